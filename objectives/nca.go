package objectives

import (
	"math"

	"github.com/itdl-go/itdl/graph"
)

// ncaWidth is the width of NCA's kernel, as a share of σ.
const ncaWidth = math.Sqrt2 / 4

// NCA is the objective of neighbourhood components analysis: the chance that a
// neighbour, drawn with weight exp(−2‖xᵢ − xⱼ‖²/σ²), has the sample's own class.
// The kernel is narrower than I_Q's, so that the near neighbours decide. It takes a kernel as [QMI] does.
func NCA() Objective {
	return supervised("nca", []Parameter{kernelParameter}, func(g *graph.Graph, value Values) graph.Expr {
		posterior, _ := ownClassPosterior(g, kernelOf(g, value, g.Sigma().Scale(ncaWidth)))
		return weighed(g, posterior).Mean()
	})
}
