package main

import (
	"math"

	"github.com/itdl-go/itdl/graph"
)

// arcFace is minus the ArcFace loss: a softmax of the cosines to a learned direction for each class,
// with a margin added to the angle θ of the sample's own class.
func arcFace(g *graph.Graph) graph.Expr {
	const scale, margin = 16, 0.5
	z, h := g.Codes().Centered().UnitRows(), g.OneHot()
	cosines := z.Mul(g.Learned("directions", h.T().Mul(z).UnitRows()).UnitRows().T())
	cos := cosines.MulElem(h).RowSums()
	sin := cos.Square().Scale(-1).AddConst(1 + 1e-6).Sqrt()             // The 1e-6 bounds the slope at θ = 0.
	own := cos.Scale(math.Cos(margin)).Sub(sin.Scale(math.Sin(margin))) // cos(θ + margin)
	// Past θ + margin = π that would rise again, so there the margin is taken off the cosine.
	past := cos.Less(g.Scalar(math.Cos(math.Pi - margin)))
	own = own.Add(cos.AddConst(-margin*math.Sin(margin)).Sub(own).Where(past, 0))
	logits := cosines.Add(h.MulElem(own.Sub(cos))).Scale(scale)
	return own.Scale(scale).Sub(logits.RowLogSumExp()).Mean()
}
