package objectives

import (
	"math"

	"github.com/itdl-go/itdl/graph"
)

// NCA is the objective of neighbourhood components analysis: the chance that a
// neighbour, drawn with weight exp(−2‖xᵢ − xⱼ‖²/σ²), has the sample's own class.
// The kernel is narrower than I_Q's, so that the near neighbours decide. It takes a kernel as [QMI] does.
func NCA() Objective {
	return Tunable("nca", []Parameter{kernelParameter}, func(g *graph.Graph, value Values) graph.Expr {
		posterior, _ := ownClassPosterior(g, kernelOf(g, value, g.Sigma().Scale(math.Sqrt2/4)))
		return posterior.Mean()
	})
}
