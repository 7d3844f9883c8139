package main

import (
	"math"

	"github.com/itdl-go/itdl/graph"
)

// mlkr is metric learning for kernel regression: minus the mean squared error with which the other samples predict
// each one's continuous target. It reads the side data "target", and no labels.
func mlkr(g *graph.Graph) graph.Expr {
	x, target := g.Codes().DivElem(g.Sigma()), g.Side("target")
	predicted := graph.Strips(x, x, func(s *graph.Strip) graph.Expr {
		logits := s.SquaredDistances().Scale(-1).Where(s.NotItself(), math.Inf(-1))
		return logits.Sub(logits.RowLogSumExp()).Exp().Mul(target)
	})
	return predicted.Sub(target).Square().Mean().Scale(-1)
}
