package main

import "github.com/itdl-go/itdl/graph"

// wda is Wasserstein discriminant analysis: the cost of transport between the classes, over that within them.
func wda(g *graph.Graph) graph.Expr {
	x := g.Codes().DivElem(g.Codes().Centered().Square().RowSums().Mean().AddConst(1e-12).Sqrt())
	classes, between, within := g.ClassRows(), g.Scalar(0), g.Scalar(1e-12)
	for c, rows := range classes {
		within = within.Add(transport(x.PickRows(rows).SquaredDistances(x.PickRows(rows))))
		for _, others := range classes[:c] {
			between = between.Add(transport(x.PickRows(rows).SquaredDistances(x.PickRows(others))))
		}
	}
	return between.DivElem(within)
}

func transport(cost graph.Expr) graph.Expr {
	plan := cost.RowMin().Sub(cost).Exp().AddConst(1e-100)
	for range 10 { // Sinkhorn's steps make the rows' sums equal, and then the columns'.
		plan = plan.DivElem(plan.RowSums())
		plan = plan.DivElem(plan.ColumnSums())
	}
	return plan.MulElem(cost).ColumnSums().Mean()
}
