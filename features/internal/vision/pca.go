package vision

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

const (
	// nullVariance is the share of the largest variance below which one is rounding error.
	nullVariance = 1e-12
	// slabSize rows or columns are centred at a time, which spares a copy of the data.
	slabSize = 2048
)

// Components are principal components, largest first.
type Components struct {
	Mean       []float64
	Axes       *mat.Dense // orthonormal rows, or zero where the data has no variance left
	Deviations []float64  // the root mean square along each axis
}

// PrincipalComponents returns the leading count components of the rows of x.
// It decomposes the smaller of XᵀX and XXᵀ, whose size count must not exceed.
func PrincipalComponents(ctx context.Context, x *mat.Dense, count int) (*Components, error) {
	rows, columns := x.Dims()
	c := &Components{
		Mean:       linalg.ColumnMeans(x),
		Axes:       mat.NewDense(count, columns, nil),
		Deviations: make([]float64, count),
	}
	data := centred{x: x, mean: c.Mean}
	data.scale = data.largest()
	if !linalg.IsFinite(data.scale) {
		return nil, errors.New("the values are too large")
	} else if data.scale < 1e-300 {
		return c, nil
	}
	values, err := data.decompose(ctx, c.Axes)
	if err != nil {
		return nil, err
	}
	for i, value := range values {
		if axis := c.Axes.RawRowView(i); value > nullVariance*values[0] {
			linalg.Normalize(axis)
			c.Deviations[i] = data.scale * math.Sqrt(value/float64(rows))
		} else {
			clear(axis)
		}
	}
	return c, nil
}

// centred is the matrix X = (x − mean)/scale. The scale keeps its squares in range.
type centred struct {
	x     *mat.Dense
	mean  []float64
	scale float64
}

func (c centred) largest() float64 {
	largest, difference := 0.0, make([]float64, len(c.mean))
	for i := range c.x.RawMatrix().Rows {
		floats.SubTo(difference, c.x.RawRowView(i), c.mean)
		if linalg.FirstNonFinite(difference) >= 0 {
			return math.Inf(1)
		}
		largest = max(largest, math.Abs(difference[simd.MaxAbsIndex(difference)]))
	}
	return largest
}

func (c centred) isWide() bool { return c.x.RawMatrix().Cols > c.x.RawMatrix().Rows }

// eachSlab visits X in pieces along its longer side. A piece starts at column left.
func (c centred) eachSlab(ctx context.Context, visit func(left int, slab *mat.Dense)) error {
	rows, columns := c.x.Dims()
	var buffer []float64
	for start := 0; start < max(rows, columns); start += slabSize {
		if err := ctx.Err(); err != nil {
			return err
		}
		top, left, height, width := start, 0, min(slabSize, rows-start), columns
		if c.isWide() {
			top, left, height, width = 0, start, rows, min(slabSize, columns-start)
		}
		slab := mat.NewDense(height, width, zeroed(&buffer, height*width))
		for i := range height {
			row := floats.SubTo(slab.RawRowView(i), c.x.RawRowView(top + i)[left:][:width], c.mean[left:][:width])
			floats.Scale(1/c.scale, row)
		}
		visit(left, slab)
	}
	return nil
}

// decompose returns the leading eigenvalues of XᵀX, and fills axes with their eigenvectors, of any length.
func (c centred) decompose(ctx context.Context, axes *mat.Dense) ([]float64, error) {
	size := min(c.x.Dims())
	scatter := mat.NewDense(size, size, nil)
	err := c.eachSlab(ctx, func(_ int, slab *mat.Dense) {
		if c.isWide() {
			linalg.AddUpperProduct(scatter, slab, slab.T())
		} else {
			linalg.AddUpperProduct(scatter, slab.T(), slab)
		}
	})
	if err != nil {
		return nil, err
	}
	var values []float64
	var leading *mat.Dense
	count, _ := axes.Dims()
	if err := parallel.Await(ctx, func() (err error) {
		values, leading, err = linalg.LeadingEigen(scatter, count)
		return err
	}); err != nil {
		return nil, err
	}
	if !c.isWide() {
		axes.Copy(leading)
		return values, nil
	}
	return values, c.eachSlab(ctx, func(left int, slab *mat.Dense) { // XXᵀu = λu makes Xᵀu an eigenvector
		linalg.MulTo(axes.Slice(0, count, left, left+slab.RawMatrix().Cols).(*mat.Dense), leading, slab)
	})
}
