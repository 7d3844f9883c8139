package graph

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Solve is e⁻¹·b for a square e. (gorgonia.Inverse works entry by entry.)
// With S the solution, ∂b = e⁻ᵀ·G and ∂e = −∂b·Sᵀ.
func (e Expr) Solve(b Expr) Expr {
	return e.then(func() Expr {
		rows, columns := b.Dims()
		if eRows, eColumns := e.Dims(); eRows != rows || eColumns != rows {
			return e.misfit("Solve", b)
		}
		return primitive{
			name: "Solve", shape: shape{rows, columns},
			forward: func(in []*mat.Dense) (*mat.Dense, error) {
				var solution mat.Dense
				if solution.Solve(in[0], in[1]) != nil {
					return nil, fmt.Errorf("%w: Solve met a singular matrix", ErrNotFinite)
				}
				return &solution, nil
			},
			backward: func(solution, upstream Expr) []Expr {
				byB := e.T().Solve(upstream)
				return []Expr{byB.Mul(solution.T()).Scale(-1), byB}
			},
		}.apply(e, b)
	}, b)
}

// LogDet is the scalar log |det e| of a square e, whose gradient is e⁻ᵀ.
func (e Expr) LogDet() Expr {
	return e.square("LogDet", func(rows int) Expr {
		return primitive{
			name: "LogDet", shape: scalarShape,
			forward: func(in []*mat.Dense) (*mat.Dense, error) {
				value, _ := mat.LogDet(in[0])
				if math.IsInf(value, 0) {
					return nil, fmt.Errorf("%w: LogDet met a singular matrix", ErrNotFinite)
				}
				return mat.NewDense(1, 1, []float64{value}), nil
			},
			backward: func(_, upstream Expr) []Expr {
				return []Expr{e.T().Solve(e.g.Identity(rows)).MulElem(upstream)}
			},
		}.apply(e)
	})
}
