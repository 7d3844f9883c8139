package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// Classes are drawn in turns, a layer at a time, so that the last does not bury the rest.
const scatterLayers = 4

// Scatter shows labelled points by their first two columns. With one column, each class gets a band of its own.
type Scatter struct {
	Title, XLabel, YLabel string
	Points                mat.Matrix // a row a point
	Labels                []int      // indices into Classes
	Classes               []string
	MaxPoints             int // about the most to draw, with every class kept; 0: 1000
}

func (s Scatter) layout() (panel, error) {
	p := panel{title: s.Title, width: 255, height: 240}
	rows, err := s.drawnRows()
	if err != nil {
		return p, err
	}
	if len(rows) < len(s.Labels) {
		p.note = fmt.Sprintf("%d of %d points shown", len(rows), len(s.Labels))
	}
	labels, xs, ys := stratify.Pick(s.Labels, rows), make([]float64, len(rows)), make([]float64, len(rows))
	_, columns := s.Points.Dims()
	for i, row := range rows {
		xs[i] = s.Points.At(row, 0)
		if columns > 1 {
			ys[i] = s.Points.At(row, 1)
		} else { // Multiples of the golden ratio spread evenly over the band.
			ys[i] = 0.6*(math.Mod(float64(i)*math.Phi, 1)-0.5) - float64(labels[i])
		}
	}
	x, y := linearAxis(s.XLabel, xs), linearAxis(s.YLabel, ys)
	if columns == 1 {
		y = axis{label: "class", span: span{0.4 - float64(len(s.Classes)), 0.6}}
	}
	for class, name := range s.Classes {
		p.legend = append(p.legend, legendEntry{name, mark(class), glyphKey})
	}
	radius := vg.Length(2)
	if len(rows) < 200 {
		radius = 3
	}
	members := stratify.Members(labels)
	p.draw = func(c draw.Canvas) {
		at := drawAxes(c, x, y)
		for layer := range scatterLayers {
			for class, own := range members {
				var points []vg.Point
				for _, i := range own[len(own)*layer/scatterLayers : len(own)*(layer+1)/scatterLayers] {
					points = append(points, at(xs[i], ys[i]))
				}
				mark(class).stamp(c, radius, 0.8, points...)
			}
		}
	}
	return p, nil
}

// drawnRows checks the data and returns a stratified sample of the finite rows.
func (s Scatter) drawnRows() ([]int, error) {
	if linalg.IsEmpty(s.Points) {
		return nil, errNoData
	}
	rows, columns := s.Points.Dims()
	if len(s.Labels) != rows {
		return nil, fmt.Errorf("there are %d points but %d labels", rows, len(s.Labels))
	}
	if at := slices.IndexFunc(s.Labels, func(label int) bool { return label < 0 || label >= len(s.Classes) }); at >= 0 {
		return nil, fmt.Errorf("point %d has label %d, but there are %d classes", at+1, s.Labels[at], len(s.Classes))
	}
	var finite []int
	for row := range rows {
		if drawable(s.Points.At(row, 0)) && drawable(s.Points.At(row, min(1, columns-1))) {
			finite = append(finite, row)
		}
	}
	if len(finite) == 0 {
		return nil, errNoData
	}
	limit := min(len(finite), cmp.Or(max(0, s.MaxPoints), 1000))
	return stratify.Pick(finite, stratify.Sample(stratify.Pick(s.Labels, finite), limit, 0)), nil
}
