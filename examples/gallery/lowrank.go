package main

import "github.com/itdl-go/itdl/graph"

// lowRank is the low-rank transform: the nuclear norm of all the codes, less that of each class's.
// Its maximum is 0, where the classes lie in orthogonal subspaces.
func lowRank(g *graph.Graph) graph.Expr {
	x := g.Codes()
	total := x.SingularValues().Sum()
	for _, rows := range g.ClassRows() {
		total = total.Sub(x.PickRows(rows).SingularValues().Sum())
	}
	return total
}
