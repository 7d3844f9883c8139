package main

import "github.com/itdl-go/itdl/graph"

// barlowTwins is minus the Barlow Twins loss, which brings the correlation matrix between two views' codes
// near the identity. It reads no labels, and needs copies of the samples, such as those of --augment.
func barlowTwins(g *graph.Graph) graph.Expr {
	const lambda = 0.005
	standardized := func(x graph.Expr) graph.Expr {
		return x.Centered().DivElem(x.Centered().Square().ColumnMeans().AddConst(1e-5).Sqrt())
	}
	first, second := g.Views(g.Codes())
	pairs, _ := first.Dims()
	correlations := standardized(first).T().Mul(standardized(second)).Scale(1 / float64(pairs))
	diagonal := correlations.Diagonal()
	invariance := diagonal.AddConst(-1).Square().Sum()
	redundancy := correlations.Square().Sum().Sub(diagonal.Square().Sum())
	return invariance.Add(redundancy.Scale(lambda)).Scale(-1)
}
