package objectives

import (
	"math"
	"slices"

	"github.com/itdl-go/itdl/graph"
)

// InfoNCE is minus the contrastive loss between copies, as SimCLR uses it. It reads no labels.
// With sᵢⱼ the cosine between centred codes over the temperature,
//
//	mean over i of:  mean of sᵢⱼ over the other copies j of i's original − log Σ exp(sᵢₖ) over all k ≠ i
//
// A sample without a copy counts as 0.
func InfoNCE() Objective {
	parameters := []Parameter{{Name: "temperature", Default: 0.1, Min: 1e-3, Max: 1e3}}
	return Tunable("infonce", parameters, func(g *graph.Graph, value Values) graph.Expr {
		if slices.Max(g.Copies()) == g.Samples()-1 { // Every row is an original of its own.
			return g.Wrap(nil, graph.ErrNoCopies)
		}
		z := g.Codes().Centered().UnitRows()
		return graph.Strips(z.Scale(1/value("temperature")), z, func(s *graph.Strip) graph.Expr {
			similarity := s.InnerProducts()
			copies := s.SameOriginal().MulElem(s.NotItself())
			all := similarity.Where(s.NotItself(), math.Inf(-1)).RowLogSumExp()
			return meanOver(copies, similarity).Sub(all).Where(copies.RowSums(), 0)
		}).Mean()
	})
}
