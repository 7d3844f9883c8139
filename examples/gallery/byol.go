package main

import (
	"math"

	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph"
)

// byol is minus the loss of BYOL: from one view's code, a small network predicts the other view's code under a
// moving average of Φ. It reads no labels, and needs copies of the samples, such as those of --augment.
func byol(g *graph.Graph) graph.Expr {
	const hidden, firstRate = 64, 0.04
	rate := g.Progress().Scale(math.Pi).Apply(gorgonia.Cos).AddConst(1).Scale(firstRate / 2) // falls to 0
	average := g.State("target", g.Phi(), func(old graph.Expr) graph.Expr {
		return old.Add(g.Phi().Sub(old).MulElem(rate))
	})
	standardized := func(x graph.Expr) graph.Expr {
		return x.Centered().DivElem(x.Centered().Square().ColumnMeans().AddConst(1e-5).Sqrt())
	}
	_, dims := g.Codes().Dims()
	inner := standardized(g.Codes().Mul(g.Learned("hidden", g.Random(dims, hidden)))).ReLU()
	predictions := inner.Mul(g.Learned("predictor", g.Random(hidden, dims))).UnitRows()
	targets := standardized(g.Responses().Mul(average)).UnitRows()

	first, second := g.Views(predictions)
	firstTarget, secondTarget := g.Views(targets)
	return first.Sub(secondTarget).Square().Add(second.Sub(firstTarget).Square()).RowSums().Mean().Scale(-1)
}
