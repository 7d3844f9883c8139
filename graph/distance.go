package graph

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// UnitRows is e with each row scaled to length 1. A row of zeros stays so, and has no gradient.
func (e Expr) UnitRows() Expr {
	norms := e.Square().RowSums()
	return e.MulElem(norms.InverseSqrt().Where(norms, 0))
}

// SquaredDistances is ‖eᵢ − bⱼ‖², for each row of e against each row of b. For all samples against all, use [Strips].
func (e Expr) SquaredDistances(b Expr) Expr {
	if e.Err() == nil && e.node == b.node && e.g.engine == Fused && e.g.strip == nil {
		_, columns := e.Dims()
		centre := primitive{
			name:  "centre",
			shape: shape{1, columns},
			fill: func(mean *mat.Dense, in []*mat.Dense) error {
				mean.SetRow(0, linalg.ColumnMeans(in[0]))
				return nil
			},
		}
		return e.Sub(centre.apply(e)).selfDistances() // The centre cancels, so it needs no gradient.
	}
	squared, _ := e.squaredDistances(b)
	return squared
}

// selfDistances uses the symmetry, which halves the work both ways. With S = G + Gᵀ, ∂eᵢ = 2·Σⱼ Sᵢⱼ(eᵢ − eⱼ).
func (e Expr) selfDistances() Expr {
	rows, _ := e.Dims()
	laplacian := primitive{
		name:  "distances",
		shape: shape{rows, rows},
		fill: func(l *mat.Dense, in []*mat.Dense) error {
			floats.ScaleTo(linalg.Entries(l), -2, linalg.Entries(in[0]))
			linalg.AddTranspose(l)
			for i := range rows {
				row := l.RawRowView(i)
				row[i] = 0
				row[i] = -floats.Sum(row)
			}
			return nil
		},
	}
	return primitive{
		name: "distances", shape: shape{rows, rows},
		fill: func(squared *mat.Dense, in []*mat.Dense) error {
			linalg.SelfDistancesTo(squared, in[0])
			return nil
		},
		backward: func(_, upstream Expr) []Expr { return []Expr{laplacian.apply(upstream).Mul(e)} },
	}.apply(e)
}

// Distances is ‖eᵢ − bⱼ‖. Where two rows are equal up to rounding, it is 0 and has no gradient.
func (e Expr) Distances(b Expr) Expr { return safeRoot(e.squaredDistances(b)) }

// squaredDistances is ‖u‖² + ‖v‖² − 2u·v, and the column ‖u‖². Centring keeps the digits of data far from the origin.
func (e Expr) squaredDistances(b Expr) (squared, norms Expr) {
	_, columns := e.Dims()
	if _, bColumns := b.Dims(); e.Err() == nil && b.Err() == nil && columns != bColumns {
		return e.misfit("distances", b), e
	}
	centre := b.ColumnMeans()
	u, v := e.Sub(centre), b.Sub(centre)
	norms = u.Square().RowSums()
	return u.Mul(v.T().Scale(-2)).Add(norms).Add(v.Square().RowSums().T()).notNegative(), norms
}

// notNegative lifts to 0 what only rounding has put below it, and leaves the gradient as it is.
func (e Expr) notNegative() Expr {
	return e.unary("distances", simd.AtLeast, nil, func(_, upstream Expr) Expr { return upstream })
}

// safeRoot is the root of squared distances.
// Their rounding error is a few units in the last place of the rows' squared norms.
func safeRoot(squared, norms Expr) Expr {
	apart := squared.Less(norms.Scale(0x1p-44).AddConst(smallest)).not()
	return squared.Where(apart, 0).root() // Where also stops the root's infinite slope at 0.
}

// lifted is [u, 1, ‖u‖²] for each row u of x − centre. A squared distance is a bilinear form of two such rows,
// in which the centre cancels, so it needs no gradient. With G = [Gᵤ, G₁, Gₙ], ∂x = Gᵤ + 2Gₙ·u.
func lifted(x, centre Expr) Expr {
	rows, dims := x.Dims()
	byX := primitive{
		name:  "lift by x",
		shape: shape{rows, dims},
		forward: eachRow(dims, func(out []float64, in ...[]float64) {
			floats.AddScaledTo(out, in[1][:dims], 2*in[1][dims+1], in[0][:dims])
		}),
	}
	return primitive{
		name: "distances", shape: shape{rows, dims + 2}, constants: []int{1},
		forward: func(in []*mat.Dense) (*mat.Dense, error) {
			return eachRow(dims+2, func(out []float64, x ...[]float64) {
				u := floats.SubTo(out[:dims], x[0], linalg.Entries(in[1]))
				out[dims], out[dims+1] = 1, simd.Dot(u, u)
			})(in[:1])
		},
		backward: func(output, upstream Expr) []Expr { return []Expr{byX.apply(output, upstream), {}} },
	}.apply(x, centre)
}

// distanceForm is the matrix F with lifted(a)·F·lifted(b)ᵀ = ‖a − b‖².
func distanceForm(dims int) *mat.Dense {
	form := mat.NewDense(dims+2, dims+2, nil)
	for i := range dims {
		form.Set(i, i, -2)
	}
	form.Set(dims, dims+1, 1)
	form.Set(dims+1, dims, 1)
	return form
}
