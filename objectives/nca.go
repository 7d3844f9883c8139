package objectives

import "github.com/itdl-go/itdl/graph"

// NCA is the objective of neighbourhood components analysis: the chance that a
// neighbour, drawn with weight exp(−4‖xᵢ − xⱼ‖²/σ²), has the sample's own class.
// The kernel is a quarter as wide as I_Q's, so that the near neighbours decide.
func NCA() Objective {
	return New("nca", func(g *graph.Graph) graph.Expr {
		posterior, _ := ownClassPosterior(g, g.Sigma().Scale(0.25))
		return posterior.Mean()
	})
}
