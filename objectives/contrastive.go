package objectives

import "github.com/itdl-go/itdl/graph"

// Contrastive is minus the contrastive loss. With d the distance between two codes, in units of σ,
//
//	−mean over i of:  mean of d² over i's class + mean of max(0, margin − d)² over the other classes
func Contrastive() Objective {
	parameters := []Parameter{{Name: "margin", Default: 5, Max: 1e3}}
	return supervised("contrastive", parameters, func(g *graph.Graph, value Values) graph.Expr {
		x := g.Codes().DivElem(g.Sigma())
		return graph.Strips(x, x, func(s *graph.Strip) graph.Expr {
			shortfall := s.Distances().Scale(-1).AddConst(value("margin")).ReLU()
			return meanOver(s.SameClass(), s.SquaredDistances()).Add(meanOver(s.OtherClass(), shortfall.Square()))
		}).Mean().Scale(-1)
	})
}

// meanOver is the mean of each row's entries under a mask, or 0 if there are none.
func meanOver(mask, e graph.Expr) graph.Expr {
	return e.MulElem(mask).RowSums().DivElem(mask.RowSums().AddConst(tiny))
}
