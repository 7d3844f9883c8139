// Package figure draws charts of plain data as SVG and PNG, in colours that colour-blind
// readers can tell apart. The same data always give the same bytes, and labels stay text.
//
// Describe each chart by its struct, and pass one or more to New or Grid.
package figure

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lengths are in points.
const (
	margin      = 10
	gutter      = 20
	titleHeight = 24
	noteHeight  = 15
	maxSide     = 6000
)

// A Chart is a Lines, Scatter, Bars, Confusion or Gallery.
type Chart interface {
	// layout checks the data and copies what it needs of them.
	layout() (panel, error)
}

// A panel is a chart that is ready to draw. Its size leaves out the title, note and legend.
type panel struct {
	title         string
	note          string // says what was left out
	width, height vg.Length
	legend        legend
	draw          func(c draw.Canvas)
}

// A Figure is one chart, or several side by side.
type Figure struct {
	panels        []panel
	columns       int
	widths        []vg.Length // of each column
	heights       []vg.Length // of each row
	top, bottom   vg.Length   // room for a panel's title and note
	shared        legend
	width, height vg.Length
}

// New sets charts side by side.
func New(charts ...Chart) (*Figure, error) { return Grid(len(charts), charts...) }

// Grid sets charts in rows of the given length. A legend that they all have is drawn once.
func Grid(columns int, charts ...Chart) (*Figure, error) {
	if columns < 1 || len(charts) == 0 || slices.Contains(charts, nil) {
		return nil, errors.New("a figure needs a column and a chart, and no chart may be nil")
	}
	f := &Figure{columns: min(columns, len(charts))}
	for i, chart := range charts {
		p, err := chart.layout()
		if err != nil {
			return nil, fmt.Errorf("chart %d %q: %w", i+1, p.title, err)
		}
		f.panels = append(f.panels, p)
	}
	f.shareLegend()
	f.measure()
	if max(f.width, f.height) > maxSide {
		return nil, fmt.Errorf("the figure would be %.0f×%.0f points, over the limit of %d a side: draw less in it",
			f.width, f.height, maxSide)
	}
	return f, nil
}

func (f *Figure) shareLegend() {
	first := f.panels[0].legend
	if slices.ContainsFunc(f.panels, func(p panel) bool { return !slices.Equal(p.legend, first) }) {
		return
	}
	f.shared = first
	for i := range f.panels {
		f.panels[i].legend = nil
	}
}

func (f *Figure) measure() {
	f.widths, f.heights = make([]vg.Length, f.columns), make([]vg.Length, (len(f.panels)+f.columns-1)/f.columns)
	for i, p := range f.panels {
		f.widths[i%f.columns] = max(f.widths[i%f.columns], p.width+p.legend.width(p.height))
		f.heights[i/f.columns] = max(f.heights[i/f.columns], p.height)
		if p.title != "" {
			f.top = titleHeight
		}
		if p.note != "" {
			f.bottom = noteHeight
		}
	}
	f.width, f.height = 2*margin-gutter+f.shared.width(f.heights[0]), 2*margin-gutter
	for _, width := range f.widths {
		f.width += width + gutter
	}
	for _, height := range f.heights {
		f.height += f.top + height + f.bottom + gutter
	}
}

func (f *Figure) render(canvas vg.Canvas) {
	c := draw.NewCanvas(canvas, f.width, f.height)
	fill(c, paper, c.Rectangle)
	x, y := vg.Length(margin), f.height-margin
	f.shared.draw(c, f.width-margin-f.shared.width(f.heights[0]), y-f.top, f.heights[0])
	for i, p := range f.panels {
		width, top := f.widths[i%f.columns], y-f.top
		titleFont.write(c, x, y-7, draw.XLeft, titleFont.fit(p.title, width))
		p.draw(draw.Canvas{Canvas: canvas, Rectangle: box(x, top-p.height, p.width, p.height)})
		p.legend.draw(c, x+p.width, top, p.height)
		smallFont.write(c, x, top-p.height-11, draw.XLeft, smallFont.fit(p.note, width))
		x += width + gutter
		if (i+1)%f.columns == 0 {
			x, y = margin, top-f.heights[i/f.columns]-f.bottom-gutter
		}
	}
}

func box(x, y, width, height vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: x, Y: y}, Max: vg.Point{X: x + width, Y: y + height}}
}
