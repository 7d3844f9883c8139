package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// drawProfile draws values as a small line in a box, with a rule at zero and a tick under each missing value.
func drawProfile(c draw.Canvas, area vg.Rectangle, values []float64, scale span) {
	fill(c, rgb(0xf4f6f8), area)
	scale = scale.padded(0.1)
	at := func(x, y float64) vg.Point {
		across := (x + 0.5) / float64(len(values))
		return area.Min.Add(vg.Point{
			X: area.Size().X * vg.Length(across),
			Y: area.Size().Y * vg.Length(scale.fraction(y)),
		})
	}
	if scale.low < 0 && scale.high > 0 {
		c.StrokeLine2(hairline(axisGrey), area.Min.X, at(0, 0).Y, area.Max.X, at(0, 0).Y)
	}
	var line, ticks vg.Path
	var dots []vg.Point
	for _, run := range runs(indices(len(values)), values, at) {
		if len(run) == 1 {
			dots = append(dots, run[0])
			continue
		}
		line.Move(run[0])
		for _, point := range run[1:] {
			line.Line(point)
		}
	}
	for i, v := range values {
		foot := vg.Point{X: at(float64(i), scale.low).X, Y: area.Min.Y}
		if !drawable(v) && (ticks == nil || foot.X-ticks[len(ticks)-1].Pos.X > 0.5) {
			ticks.Move(foot)
			ticks.Line(foot.Add(vg.Point{Y: 3}))
		}
	}
	stroke(c, draw.LineStyle{Color: mark(0).color(), Width: 1}, line)
	stroke(c, draw.LineStyle{Color: ink, Width: 1}, ticks)
	mark(0).stamp(c, 1, 1, dots...)
}

func stroke(c draw.Canvas, style draw.LineStyle, path vg.Path) {
	if len(path) > 0 {
		c.SetLineStyle(style)
		c.Stroke(path)
	}
}
