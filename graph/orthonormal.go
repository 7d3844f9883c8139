package graph

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Orthonormal makes the formula see Φ(ΦᵀΦ)^(−1/2), the nearest matrix with orthonormal
// columns, in place of Φ. Any optimiser then keeps the constraint without knowing of it.
// Other terms of the same graph still see Φ itself.
func Orthonormal(formula Formula) Formula {
	return func(g *Graph) Expr {
		if g.data.Unprojected {
			return formula(g)
		}
		defer func(phi, codes Expr) { g.phi, g.codes = phi, codes }(g.phi, g.codes)
		g.phi = g.phi.Mul(inverseRoot(g.phi.T().Mul(g.phi), "Φ has dependent columns"))
		g.codes = g.responses.Mul(g.phi)
		return formula(g)
	}
}

// MatrixInverseSqrt is the symmetric matrix e^(−1/2) of a positive definite e,
// which whitens data whose covariance is e.
// Its gradient stays finite where eigenvalues repeat. The product of e and this is the square root of e.
func (e Expr) MatrixInverseSqrt() Expr {
	return e.square("MatrixInverseSqrt", func(int) Expr {
		symmetric := e.Add(e.T()).Scale(0.5)
		return inverseRoot(symmetric, "MatrixInverseSqrt needs a positive definite matrix; add a multiple of Identity")
	})
}

// inverseRoot is S^(−1/2) for a positive definite S = Vᵀ·diag(r²)·V.
// Its gradient is Vᵀ·((V·G·Vᵀ) ∘ F)·V, where Fᵢⱼ = −1/(rᵢrⱼ(rᵢ + rⱼ)).
func inverseRoot(s Expr, ifSingular string) Expr {
	var values []float64
	var vectors *mat.Dense
	return primitive{
		name: "inverseRoot", shape: matrixShape(s),
		forward: func(in []*mat.Dense) (_ *mat.Dense, err error) {
			values, vectors, err = linalg.PositiveEigen(in[0])
			if err != nil {
				return nil, fmt.Errorf("%w: %s", ErrNotFinite, ifSingular)
			}
			return linalg.InverseRoot(values, vectors), nil
		},
		backward: func(output, upstream Expr) []Expr {
			return []Expr{primitive{
				name:  "inverseRoot by s",
				shape: matrixShape(s),
				forward: func(in []*mat.Dense) (*mat.Dense, error) {
					rotated := linalg.Mul(linalg.Mul(vectors, in[0]), vectors.T())
					rotated.Apply(func(i, j int, v float64) float64 {
						ri, rj := math.Sqrt(values[i]), math.Sqrt(values[j])
						return -v / (ri * rj * (ri + rj))
					}, rotated)
					return linalg.Mul(linalg.Mul(vectors.T(), rotated), vectors), nil
				},
			}.apply(upstream, output)}
		},
	}.apply(s)
}
