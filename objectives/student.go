package objectives

import "github.com/itdl-go/itdl/graph"

// Student is the mean of log p(cᵢ | xᵢ), where a neighbour is drawn with the heavy-tailed weight
//
//	(1 + ‖xᵢ − xⱼ‖²/νw²σ²)^(−(ν+1)/2)
//
// Its parameters are the width w and the degrees of freedom ν.
func Student() Objective {
	parameters := []Parameter{
		{Name: "width", Default: 0.25, Min: 1e-3, Max: 1e3}, {Name: "freedom", Default: 1, Min: 0.1, Max: 100},
	}
	return supervised("student", parameters, func(g *graph.Graph, value Values) graph.Expr {
		x, nu := g.Codes().DivElem(g.Sigma().Scale(value("width"))), value("freedom")
		terms := graph.Strips(x, x, func(s *graph.Strip) graph.Expr {
			k := s.SquaredDistances().Scale(1 / nu).AddConst(1).Pow(-(nu + 1) / 2).MulElem(s.NotItself())
			own := k.MulElem(s.SameClass()).RowSums()
			return own.AddConst(faint).DivElem(k.RowSums().AddConst(faint)).Log()
		})
		return weighed(g, terms).Mean()
	})
}
