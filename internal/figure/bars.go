package figure

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Bars is a chart of horizontal bars from zero, each with its value written at its end.
type Bars struct {
	Title  string
	Bars   []Bar                      // from top to bottom
	Format func(value float64) string // nil: three significant digits
}

// A Bar is one labelled value. One that is not finite is written but has no bar.
type Bar struct {
	Label string
	Value float64
	Group string // bars of a group share a colour and an entry in the legend; "": none
}

func (b Bars) layout() (panel, error) {
	const length = 250
	p, step := panel{title: b.Title}, vg.Length(22)
	if len(b.Bars) > 20 {
		step = 13
	}
	var values []float64
	var labels, texts, groups []string
	var marks []mark
	for _, bar := range b.Bars {
		if !slices.Contains(groups, bar.Group) {
			groups = append(groups, bar.Group)
			if bar.Group != "" {
				p.legend = append(p.legend, legendEntry{bar.Group, mark(len(groups) - 1), swatchKey})
			}
		}
		text := number(bar.Value, 3)
		if b.Format != nil && drawable(bar.Value) {
			text = b.Format(bar.Value)
		}
		values, marks = append(values, bar.Value), append(marks, mark(slices.Index(groups, bar.Group)))
		labels, texts = append(labels, labelFont.fit(bar.Label, 190)), append(texts, labelFont.fit(text, 90))
	}
	extent := spanOf(values...)
	if extent.empty() {
		return p, errNoData
	}
	extent = spanOf(extent.low, extent.high, 0)
	if extent.low == extent.high {
		extent.high = 1
	}
	left := labelFont.widest(labels) + 8
	p.width, p.height = left+length+5+labelFont.widest(texts), step*vg.Length(len(values))
	p.draw = func(c draw.Canvas) {
		at := func(v float64) vg.Length { return c.Min.X + left + length*vg.Length(extent.fraction(v)) }
		for i, v := range values {
			if !drawable(v) {
				v = 0
			}
			y := c.Max.Y - step*(vg.Length(i)+0.5)
			fill(c, marks[i].color(), box(at(0), y-0.34*step, at(v)-at(0), 0.68*step))
			labelFont.write(c, c.Min.X+left-8, y, draw.XRight, labels[i])
			labelFont.write(c, at(max(0, v))+5, y, draw.XLeft, texts[i])
		}
		c.StrokeLine2(hairline(axisGrey), at(0), c.Min.Y, at(0), c.Max.Y)
	}
	return p, nil
}
