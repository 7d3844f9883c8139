package objectives

import (
	"math"

	"github.com/itdl-go/itdl/graph"
)

// Triplet is minus the triplet loss, with the hardest positive and negative in the batch:
//
//	−mean over i of max(0, margin + largest d in i's class − smallest d to another class)
//
// Distances d are in units of the codes' own spread.
// In fixed units, the loss would be least for codes that are all equal.
func Triplet() Objective {
	parameters := []Parameter{{Name: "margin", Default: 0.2, Max: 1e3}}
	return supervised("triplet", parameters, func(g *graph.Graph, value Values) graph.Expr {
		x := g.Codes()
		spread := x.Centered().Square().RowSums().Mean().AddConst(tiny).Sqrt()
		return graph.Strips(x, x, func(s *graph.Strip) graph.Expr {
			positive := s.Distances().Where(s.SameClass(), 0).RowMax()
			negative := s.Distances().Where(s.OtherClass(), math.Inf(1)).RowMin()
			return positive.Sub(negative).DivElem(spread).AddConst(value("margin")).ReLU()
		}).Mean().Scale(-1)
	})
}
