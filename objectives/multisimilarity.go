package objectives

import (
	"math"

	"github.com/itdl-go/itdl/graph"
)

// MultiSimilarity is minus the multi-similarity loss. With s the cosine between centred codes,
//
//	−mean over i of:  log(1 + Σ exp(−α(s − base)))/α over the positives
//	               + log(1 + Σ exp(β(s − base)))/β over the negatives
//
// Mining keeps the positives below the largest negative plus ε, and the negatives above the smallest positive less ε.
func MultiSimilarity() Objective {
	parameters := []Parameter{
		{Name: "alpha", Default: 2, Min: 0.01, Max: 300}, {Name: "beta", Default: 50, Min: 0.01, Max: 300},
		{Name: "base", Default: 0.5, Min: -1, Max: 1}, {Name: "epsilon", Default: 0.1, Max: 2},
	}
	return supervised("multi-similarity", parameters, func(g *graph.Graph, value Values) graph.Expr {
		z, epsilon := g.Codes().Centered().UnitRows(), value("epsilon")
		return graph.Strips(z, z, func(s *graph.Strip) graph.Expr {
			cosine, positive, negative := s.InnerProducts(), s.SameClass().MulElem(s.NotItself()), s.OtherClass()
			hardPositive := cosine.Less(cosine.Where(negative, math.Inf(-1)).RowMax().AddConst(epsilon)).
				MulElem(positive)
			hardNegative := cosine.Greater(cosine.Where(positive, math.Inf(1)).RowMin().AddConst(-epsilon)).
				MulElem(negative)
			softMax := func(scale float64, mined graph.Expr) graph.Expr {
				return cosine.AddConst(-value("base")).Scale(scale).Exp().MulElem(mined).RowSums().AddConst(1).Log().
					Scale(1 / math.Abs(scale))
			}
			return softMax(-value("alpha"), hardPositive).Add(softMax(value("beta"), hardNegative))
		}).Mean().Scale(-1)
	})
}
