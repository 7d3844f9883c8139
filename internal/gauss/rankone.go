package gauss

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// rankOne is the matrix z·mixᵀ, such as the centred labels of two classes.
//
// Its weights are vᵢ·vⱼ = ‖mix‖²·zᵢ·zⱼ, so the one product K·(z ∘ [u, 1]) holds
// both K·z and the gradient's moments, and K is never multiplied by weights.
type rankOne struct{ z, mix []float64 }

// asRankOne reports whether each column of v is a multiple of the first.
func asRankOne(v *mat.Dense) (rankOne, bool) {
	_, width := v.Dims()
	r, column := rankOne{mat.Col(nil, 0, v), make([]float64, width)}, []float64(nil)
	for c := range width {
		var ok bool
		column = mat.Col(column, c, v)
		r.mix[c], ok = linalg.Multiple(column, r.z)
		if !ok {
			return r, false
		}
	}
	// A first column far smaller than another would take the mix's square out of range.
	return r, simd.Dot(r.mix, r.mix) < 1e16
}

// product returns K·z·mixᵀ, and the sums K·(z ∘ [u, 1]) from the given column on.
func (r rankOne) product(k *Kernel, first int) (*mat.Dense, simd.Rows) {
	width := k.dims + 1 - first
	sums := wideSum{newPadded(k.n, width), newPadded(k.n, width)}
	eachTile(k.n, func(_, start, end int) {
		for i := start; i < end; i++ {
			floats.ScaleTo(sums.v.Row(i, width), r.z[i], k.left.From(i, first).Row(0, width))
		}
	})
	k.sweep(sums)
	product := mat.NewDense(k.n, len(r.mix), nil)
	for i := range k.n {
		floats.ScaleTo(product.RawRowView(i), sums.total.Row(i, width)[width-1], r.mix)
	}
	return product, sums.total
}

func (r rankOne) productAndGradient(k *Kernel) (*mat.Dense, Gradient) {
	product, moments := r.product(k, 0)
	weight := simd.Dot(r.mix, r.mix)
	return product, k.gradientFrom(moments, func(i int) float64 { return weight * r.z[i] })
}
