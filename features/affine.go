package features

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// affine is the stage y = weights·(x − mean) + offset. A nil mean or offset is zero.
type affine struct {
	mean, offset []float64
	weights      *mat.Dense
}

func (a *affine) outputs() int { return a.weights.RawMatrix().Rows }

func (a *affine) apply(_ context.Context, x *mat.Dense) (*mat.Dense, error) {
	addToRows(x, -1, a.mean)
	y := linalg.Mul(x, a.weights.T())
	addToRows(y, 1, a.offset)
	return y, nil
}

func addToRows(m *mat.Dense, factor float64, row []float64) {
	for i := range m.RawMatrix().Rows {
		simd.Axpy(factor, row, m.RawRowView(i))
	}
}

// then returns the one stage that does a and then b.
func (a *affine) then(b *affine) *affine {
	between := make([]float64, a.outputs())
	copy(between, a.offset)
	simd.Axpy(-1, b.mean, between)
	offset := make([]float64, b.outputs())
	copy(offset, b.offset)
	for i := range offset {
		offset[i] += simd.Dot(between, b.weights.RawRowView(i))
	}
	return &affine{mean: a.mean, offset: offset, weights: linalg.Mul(b.weights, a.weights)}
}

func lastAffine(stages []stage) *affine {
	if len(stages) == 0 {
		return nil
	}
	last, _ := stages[len(stages)-1].(*affine)
	return last
}

// appendStage folds consecutive affine stages into one, unless their product is larger than both together.
func appendStage(stages []stage, next stage) []stage {
	first := lastAffine(stages)
	if second, ok := next.(*affine); ok && first != nil {
		between, in := first.weights.Dims()
		if out := second.outputs(); in*out <= between*(in+out) {
			return append(stages[:len(stages)-1], first.then(second))
		}
	}
	return append(stages, next)
}
