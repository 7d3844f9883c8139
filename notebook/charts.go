package notebook

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/figure"
)

// Chart is a [Lines], [Scatter], [Bars], [Confusion] or [Gallery]. Its labels stay text, whatever they hold.
type Chart interface{ chart() figure.Chart }

// Lines is a line chart. A value that is not finite, or not positive on a logarithmic axis, leaves a gap.
type Lines struct {
	Title, XLabel, YLabel string
	Series                []Series
	LogX, LogY            bool
}

// Series is one line.
type Series struct {
	Name string    // "" keeps it out of the legend
	X    []float64 // nil: 0, 1, 2, …
	Y    []float64
}

func (l Lines) chart() figure.Chart {
	chart := figure.Lines{Title: l.Title, XLabel: l.XLabel, YLabel: l.YLabel, LogX: l.LogX, LogY: l.LogY}
	for _, series := range l.Series {
		chart.Series = append(chart.Series, figure.Series(series))
	}
	return chart
}

// Scatter shows about 1000 labelled points at most, by their first two columns.
// With one column, each class gets a band.
type Scatter struct {
	Title, XLabel, YLabel string
	Points                mat.Matrix // a row a point
	Labels                []int      // indices into Classes
	Classes               []string
}

func (s Scatter) chart() figure.Chart {
	return figure.Scatter{
		Title: s.Title, XLabel: s.XLabel, YLabel: s.YLabel,
		Points: s.Points, Labels: s.Labels, Classes: s.Classes,
	}
}

// Bars is a chart of horizontal bars, each with its value written at its end.
type Bars struct {
	Title  string
	Bars   []Bar                      // from top to bottom
	Format func(value float64) string // nil: three significant digits
}

// Bar is one labelled value.
type Bar struct {
	Label string
	Value float64
	Group string // bars of a group share a colour and an entry in the legend; "": none
}

func (b Bars) chart() figure.Chart {
	chart := figure.Bars{Title: b.Title, Format: b.Format}
	for _, bar := range b.Bars {
		chart.Bars = append(chart.Bars, figure.Bar(bar))
	}
	return chart
}

// Confusion is a confusion matrix, coloured by each count's share of its true class.
type Confusion struct {
	Title   string
	Counts  [][]int // by true class, then predicted class
	Classes []string
}

func (c Confusion) chart() figure.Chart { return figure.Confusion(c) }

// Gallery shows samples or atoms as small images or, if they are not images, as line profiles.
// NaN is marked as missing.
// A sample of three times Width×Height values is drawn in colour, as package dataset lays it out.
type Gallery struct {
	Title         string
	Width, Height int // of an image, whose pixels run by rows; both 0: line profiles
	Rows          []GalleryRow
}

// GalleryRow is a captioned run of tiles.
type GalleryRow struct {
	Caption string
	Samples mat.Matrix // a row a tile
	Signed  bool       // for atoms: each tile has its own scale about zero. Other rows share one scale
}

func (g Gallery) chart() figure.Chart {
	chart := figure.Gallery{Title: g.Title, Width: g.Width, Height: g.Height}
	for _, row := range g.Rows {
		chart.Rows = append(chart.Rows, figure.GalleryRow{
			Caption: row.Caption,
			Samples: row.Samples,
			Signed:  row.Signed,
		})
	}
	return chart
}
