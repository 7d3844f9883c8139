package objectives

import (
	"math"

	"github.com/itdl-go/itdl/graph"
)

// ShannonMI is the mutual information of eq. 7, in nats, from leave-one-out
// kernel densities of width σ (eq. 8-9):
//
//	mean of log(p(cᵢ | xᵢ) / p(cᵢ))
func ShannonMI() Objective {
	return New("shannon", graph.OnLabeled(func(g *graph.Graph) graph.Expr {
		posterior, prior := ownClassPosterior(g, graph.Gaussian(g.Codes(), g.Sigma().Scale(1/math.Sqrt2)))
		return weighed(g, posterior.DivElem(prior).Log()).Mean()
	}))
}

// ownClassPosterior returns the columns p(cᵢ | xᵢ), from the other samples, and p(cᵢ).
// A faint pseudo-neighbour gives an isolated sample its prior in place of 0/0.
func ownClassPosterior(g *graph.Graph, k graph.Kernel) (posterior, prior graph.Expr) {
	h := g.OneHot()
	votes := weighed(g, h)
	prior = h.MulElem(votes.ColumnMeans()).RowSums()
	kh := k.OffDiagonal().Mul(votes)
	own := h.MulElem(kh).RowSums().Add(prior.Scale(faint))
	return own.DivElem(kh.RowSums().AddConst(faint)), prior
}
