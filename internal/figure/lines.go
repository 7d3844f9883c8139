package figure

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	markerRadius = 2.6
	maxMarkers   = 16 // a longer series is a bare line
)

// Lines is a line chart. A value that is not finite, or not positive on
// a logarithmic axis, leaves a gap and is counted in a note.
type Lines struct {
	Title, XLabel, YLabel string
	Series                []Series
	LogX, LogY            bool
}

// A Series is one line.
type Series struct {
	Name string    // "" keeps it out of the legend
	X    []float64 // nil: 0, 1, 2, …
	Y    []float64
}

func (l Lines) layout() (panel, error) {
	p := panel{title: l.Title, width: 330, height: 215}
	var allX, allY []float64
	series, kind, gaps := make([]Series, len(l.Series)), markedLineKey, 0
	for i, s := range l.Series {
		if s.X != nil && len(s.X) != len(s.Y) {
			return p, fmt.Errorf("series %d has %d x values but %d y values", i+1, len(s.X), len(s.Y))
		}
		series[i] = l.transform(s)
		for j, y := range series[i].Y {
			if x := series[i].X[j]; drawable(x) && drawable(y) {
				allX, allY = append(allX, x), append(allY, y)
			} else {
				gaps++
			}
		}
		if len(s.Y) > maxMarkers {
			kind = lineKey
		}
	}
	if len(allY) == 0 {
		return p, errNoData
	}
	for i, s := range series {
		if s.Name != "" {
			p.legend = append(p.legend, legendEntry{s.Name, mark(i), kind})
		}
	}
	if gaps > 0 {
		p.note = fmt.Sprintf("%d of %d values cannot be shown on these axes", gaps, gaps+len(allY))
	}
	x, y := newAxis(l.XLabel, allX, l.LogX), newAxis(l.YLabel, allY, l.LogY)
	p.draw = func(c draw.Canvas) {
		at := drawAxes(c, x, y)
		for i, s := range series {
			for _, run := range runs(s.X, s.Y, at) {
				c.StrokeLines(mark(i).line(), run)
				if kind == markedLineKey || len(run) == 1 {
					mark(i).stamp(c, markerRadius, 1, run...)
				}
			}
		}
	}
	return p, nil
}

func newAxis(label string, values []float64, logarithmic bool) axis {
	if logarithmic {
		return logAxis(label, values)
	}
	return linearAxis(label, values)
}

// transform returns a copy of s in the axes' units.
func (l Lines) transform(s Series) Series {
	t := Series{s.Name, slices.Clone(s.X), slices.Clone(s.Y)}
	if s.X == nil {
		t.X = indices(len(s.Y))
	}
	for i := range t.Y {
		if l.LogX {
			t.X[i] = math.Log10(t.X[i])
		}
		if l.LogY {
			t.Y[i] = math.Log10(t.Y[i])
		}
	}
	return t
}

func indices(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i)
	}
	return values
}

// runs places the stretches of a line that lie between its gaps.
func runs(x, y []float64, at projection) [][]vg.Point {
	var all [][]vg.Point
	var run []vg.Point
	for i := range len(y) + 1 {
		if i < len(y) && drawable(x[i]) && drawable(y[i]) {
			run = append(run, at(x[i], y[i]))
		} else if run != nil {
			all, run = append(all, simplify(run)), nil
		}
	}
	return all
}

// simplify keeps the lowest and highest of the points that follow one another within a point's width.
func simplify(points []vg.Point) []vg.Point {
	if len(points) <= maxMarkers {
		return points
	}
	var kept []vg.Point
	for start, end := 0, 0; start < len(points); start = end {
		low, high := start, start
		for ; end < len(points) && math.Abs(float64(points[end].X-points[start].X)) < 1; end++ {
			if points[end].Y < points[low].Y {
				low = end
			}
			if points[end].Y >= points[high].Y {
				high = end
			}
		}
		kept = append(kept, points[min(low, high)], points[max(low, high)])
	}
	return slices.Compact(kept)
}
