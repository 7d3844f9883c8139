package objectives

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/handover"
)

// Evidence is how well a Gaussian process on the codes explains the labels: its log marginal likelihood for each entry
// of the centred one-hot labels Z, with the amplitude solved for. With d² the squared distances over the codes' total variance,
//
//	K = Matern(s²·d²) + (λ + 0.0003)·I,   evidence = −½·log tr(ZᵀK⁻¹Z) − log det K / 2N
//
// It learns s and λ, as "gp-kernel", and the classifier gp takes them over.
// K is N×N, so it asks for mini-batches of 1000.
func Evidence() Objective {
	evidence := supervised("evidence", nil, func(g *graph.Graph, _ Values) graph.Expr {
		moves := g.Learned(handover.Kernel, g.Constant(mat.NewDense(1, 2, nil))).Scale(handover.KernelPace)
		scale := moves.Column(0).AddConst(handover.FirstLogScale).Exp()
		noise := moves.Column(1).AddConst(handover.FirstLogNoise).Exp().AddConst(handover.LeastNoise)

		x := g.Codes()
		squared := x.SquaredDistances(x)
		variance := squared.Mean().Scale(0.5).AddConst(tiny)
		k := squared.MulElem(scale.Square().DivElem(variance)).Matern().AddDiagonal(noise)

		z := g.OneHot().Centered()
		misfit := z.MulElem(k.Solve(z)).Sum().AddConst(tiny)
		return misfit.Log().Add(k.LogDet().Scale(1 / float64(g.Samples()))).Scale(-0.5)
	})
	return Declare(evidence, Needs{Batch: 1000})
}
