package objectives

import (
	"math"

	"github.com/itdl-go/itdl/graph"
)

// Circle is minus the circle loss. With s the cosine between centred codes, the margin m and the scale γ,
//
//	−mean over i of log(1 + Σ exp(γ·αₙ(s − m)) over the negatives · Σ exp(−γ·αₚ(s − 1 + m)) over the positives)
//
// The weights αₙ = max(0, s + m) and αₚ = max(0, 1 + m − s) carry no gradient.
// A sample that is alone in its class counts as 0.
func Circle() Objective {
	parameters := []Parameter{{Name: "margin", Default: 0.4, Max: 1}, {Name: "scale", Default: 80, Min: 0.01, Max: 1e3}}
	return supervised("circle", parameters, func(g *graph.Graph, value Values) graph.Expr {
		z := g.Codes().Centered().UnitRows()
		margin, scale := value("margin"), value("scale")
		return graph.Strips(z, z, func(s *graph.Strip) graph.Expr {
			// A gap is what a pair lacks of its goal, a cosine of 0 or of 1. In those terms both sums have one form.
			logSum := func(gap, mask graph.Expr) graph.Expr {
				weight := gap.AddConst(margin).ReLU().Detach()
				return gap.AddConst(-margin).MulElem(weight).Scale(scale).Where(mask, math.Inf(-1)).RowLogSumExp()
			}
			cosine := s.InnerProducts()
			negatives := logSum(cosine, s.OtherClass())
			positives := logSum(cosine.Scale(-1).AddConst(1), s.SameClass().MulElem(s.NotItself()))
			return negatives.Add(positives).Softplus()
		}).Mean().Scale(-1)
	})
}
