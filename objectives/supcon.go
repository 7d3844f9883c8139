package objectives

import (
	"math"

	"github.com/itdl-go/itdl/graph"
)

// SupCon is minus the supervised contrastive loss. With sᵢⱼ the cosine between centred codes over the temperature,
//
//	mean over i of:  mean of sᵢⱼ over the others j of i's class − log Σ exp(sᵢₖ) over all k ≠ i
//
// A sample that is alone in its class counts as 0.
func SupCon() Objective {
	parameters := []Parameter{{Name: "temperature", Default: 0.1, Min: 1e-3, Max: 1e3}}
	return supervised("supcon", parameters, func(g *graph.Graph, value Values) graph.Expr {
		z, h := g.Codes().Centered().UnitRows(), g.OneHot()
		classmates := h.MulElem(h.ColumnSums()).RowSums().AddConst(-1)
		terms := graph.Strips(z.Scale(1/value("temperature")), z, func(s *graph.Strip) graph.Expr {
			similarity, count := s.InnerProducts(), s.Rows(classmates)
			own := similarity.MulElem(s.SameClass().MulElem(s.NotItself())).RowSums().DivElem(count.AddConst(tiny))
			all := similarity.Where(s.NotItself(), math.Inf(-1)).RowLogSumExp()
			return own.Sub(all).Where(count, 0)
		})
		return weighed(g, terms).Mean()
	})
}
