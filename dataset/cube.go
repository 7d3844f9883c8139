package dataset

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/cell"
)

// bandAxis returns the axis of the bands if x is a cube and y a map of its pixels' classes, or else -1.
func bandAxis(x, y *array.Array) int {
	if len(x.Shape) != 3 || len(y.Shape) != 2 || y.IsText() || y.IsVector() ||
		holdsLabels(y, x.Shape[0]) || holdsLabels(y, x.Shape[2]) || !summaryOf(y).integers {
		return -1
	}
	if slices.Equal(x.Shape[:2], y.Shape) {
		return 2
	}
	if slices.Equal(x.Shape[1:], y.Shape) {
		return 0
	}
	return -1
}

func summaryOf(a *array.Array) summary {
	values := a.Floats()
	return summarize(len(values), func(i int) float64 { return values[i] })
}

// cubeAxis returns the axis of the bands if x is a cube, by its map of labels or by a model's width; or else -1.
func (r *reader) cubeAxis(x *array.Array, labels *labelSource) int {
	switch {
	case labels != nil && labels.array == nil:
	case labels != nil:
		return bandAxis(x, labels.array)
	case len(x.Shape) != 3 || r.Width > 0 || r.Features == 0 || x.Len()/x.Shape[0] == r.Features ||
		x.Len()/x.Shape[2] == r.Features:
	case x.Shape[2] == r.Features:
		return 2
	case x.Shape[0] == r.Features:
		return 0
	}
	return -1
}

// fillFromCube makes each pixel a sample, and leaves out those that the map gives the class 0.
func (r *reader) fillFromCube(set *Set, x *array.Array, bands int, labels *labelSource) error {
	if bands == 0 {
		x = x.ToFront(2).ToFront(2)
	}
	values, err := x.Matrix()
	if err != nil {
		return err
	}
	pixels, across, width := x.Shape[0]*x.Shape[1], x.Shape[1], x.Shape[2]
	var classes []float64
	if labels != nil {
		classes = labels.array.Floats()
	}
	keepsZeros := r.UnlabeledAs != nil && r.isUnlabeled("0")
	var kept []string
	for i := range pixels {
		if classes != nil && classes[i] == 0 && !keepsZeros {
			continue
		}
		spectrum, name := values[i*width:][:width], fmt.Sprintf("row %d column %d", i/across+1, i%across+1)
		band := slices.IndexFunc(spectrum, func(v float64) bool {
			return math.IsInf(v, 0) || math.IsNaN(v) && !r.AllowMissing
		})
		if band >= 0 {
			return fmt.Errorf("%s, band %d: %w", name, band+1, cell.Fault(cell.NumberLabel(spectrum[band]), false))
		}
		copy(values[len(set.Names)*width:], spectrum)
		set.Names = append(set.Names, name)
		if classes != nil {
			kept = append(kept, cell.NumberLabel(classes[i]))
		}
	}
	rows := len(set.Names)
	if rows == 0 {
		return errors.New("its map of labels is 0 everywhere")
	}
	set.X = mat.NewDense(rows, width, values[:rows*width])
	set.note("a cube of %d bands, whose pixels are the samples", width)
	if labels != nil {
		labels.array = array.FromText([]int{rows}, array.RowMajor, kept)
	}
	if rows < pixels {
		set.note("left out %d pixels with the label 0, which marks those without a class", pixels-rows)
	}
	return nil
}
