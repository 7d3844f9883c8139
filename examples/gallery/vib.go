package main

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
)

// vib is the variational information bottleneck. A sample's code is the mean of a Gaussian, from a draw of which a
// linear classifier must tell its class. The price is β times that Gaussian's divergence from the standard one.
func vib(g *graph.Graph) graph.Expr {
	const beta = 0.01
	x, h := g.Codes().Centered(), g.OneHot()
	x = x.DivElem(x.Square().Mean().AddConst(1e-12).Sqrt())
	_, dims := x.Dims()
	zeros := func(rows int) graph.Expr { return g.Constant(mat.NewDense(rows, dims, nil)) }

	mean := x.MulElem(g.Learned("gain", zeros(1).AddConst(1)))
	logVariance := x.Mul(g.Learned("spread", zeros(dims))).Scale(0.1).Add(g.Learned("base", zeros(1).AddConst(-1)))
	noise := g.Output("noise", g.Random(mean.Dims()))
	sample := mean.Add(logVariance.Scale(0.5).Exp().MulElem(noise))

	logits := sample.Mul(g.Learned("weights", mean.T().Mul(h.DivElem(h.ColumnSums()))))
	likelihood := g.Output("likelihood", logits.MulElem(h).RowSums().Sub(logits.RowLogSumExp()).Mean())
	divergence := mean.Square().Add(logVariance.Exp()).Sub(logVariance).AddConst(-1).RowSums().Mean().Scale(0.5)
	warmUp := g.Progress() // so that the classifier learns before the bottleneck closes
	return likelihood.Sub(g.Output("rate", divergence).MulElem(warmUp).Scale(beta))
}
