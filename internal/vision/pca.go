package vision

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// nullVariance is the share of the largest variance below which one is rounding error.
const nullVariance = 1e-12

// Components are principal components, largest first.
type Components struct {
	Mean       []float64
	Axes       *mat.Dense // orthonormal rows, or zero where the data has no variance left
	Deviations []float64  // the root mean square along each axis
}

// PrincipalComponents returns the leading count components of the rows of x, which it overwrites.
// It decomposes the smaller of XᵀX and XXᵀ, whose size count must not exceed.
func PrincipalComponents(ctx context.Context, x *mat.Dense, count int) (*Components, error) {
	rows, columns := x.Dims()
	c := &Components{Mean: linalg.ColumnMeans(x), Axes: mat.NewDense(count, columns, nil), Deviations: make([]float64, count)}
	for i := range rows {
		simd.Axpy(-1, c.Mean, x.RawRowView(i))
	}
	entries := linalg.Entries(x)
	if linalg.FirstNonFinite(entries) >= 0 {
		return nil, errors.New("the values are too large")
	}
	scale := math.Abs(entries[simd.MaxAbsIndex(entries)])
	if scale < 1e-300 {
		return c, nil
	}
	floats.Scale(1/scale, entries) // keeps the squares in range

	var tall mat.Matrix = x
	if columns > rows {
		tall = x.T()
	}
	values, vectors, err := eigenOfScatter(ctx, tall)
	if err != nil {
		return nil, err
	}
	if leading := linalg.Slice(vectors, 0, count); columns > rows {
		linalg.MulTo(c.Axes, leading, x) // XXᵀu = λu makes Xᵀu an axis
	} else {
		c.Axes.Copy(leading)
	}
	for i, value := range values[:count] {
		if axis := c.Axes.RawRowView(i); value > nullVariance*values[0] {
			linalg.Normalize(axis)
			c.Deviations[i] = scale * math.Sqrt(value/float64(rows))
		} else {
			clear(axis)
		}
	}
	return c, nil
}

func eigenOfScatter(ctx context.Context, tall mat.Matrix) ([]float64, *mat.Dense, error) {
	scatter := linalg.Mul(tall.T(), tall)
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	return linalg.Eigen(scatter)
}
