package graph

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Matern is the Matérn kernel of smoothness 3/2, for each entry of e as a squared distance: (1 + r)·exp(−r),
// with r = √(3e).
// Its tails are heavier than a Gaussian's, which suits a Gaussian process on real data.
func (e Expr) Matern() Expr {
	return e.then(func() Expr {
		if e.g.engine == Dense || e.g.strip != nil {
			r := e.ReLU().Scale(3).Sqrt()
			return r.AddConst(1).MulElem(r.Scale(-1).Exp())
		}
		gradient := primitive{
			name:  "Matern",
			shape: shapeOf(e.node),
			fill: func(dst *mat.Dense, in []*mat.Dense) error {
				linalg.MaternGradient(linalg.Entries(dst), linalg.Entries(in[0]), linalg.Entries(in[1]))
				return nil
			},
		}
		return primitive{
			name: "Matern", shape: shapeOf(e.node),
			fill: func(dst *mat.Dense, in []*mat.Dense) error {
				linalg.Matern(linalg.Entries(dst), linalg.Entries(in[0]))
				return nil
			},
			backward: func(_, upstream Expr) []Expr { return []Expr{gradient.apply(e, upstream)} },
		}.apply(e)
	})
}
