package objectives

import "github.com/itdl-go/itdl/graph"

// Fisher is the trace ratio tr(S_between) / tr(S_total) of the codes. It lies in
// [0, 1], and has the same maximiser as the ratio to the within-class scatter.
func Fisher() Objective {
	return New("fisher", graph.OnLabeled(func(g *graph.Graph) graph.Expr {
		h, x := g.OneHot(), g.Codes().Centered()
		between := x.T().Mul(h).Square().DivElem(h.ColumnSums()).Sum()
		return between.DivElem(x.Square().Sum().AddConst(tiny))
	}))
}
