package objectives

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/wellknown"
)

// Evidence is how well a Gaussian process on the codes explains the labels: its log marginal likelihood for each entry
// of the centred one-hot labels Z, with the amplitude solved for.
// With d² the squared distances over the codes' total variance,
//
//	K = Matern(s²·d²) + (λ + 0.0003)·I,   evidence = −½·log tr(ZᵀK⁻¹Z) − log det K / 2N
//
// It learns s and λ, as "gp-kernel", and the classifier gp takes them over.
// K is N×N, so it asks for mini-batches of 1000.
func Evidence() Objective {
	evidence := supervised("evidence", nil, func(g *graph.Graph, _ Values) graph.Expr {
		moves := g.Learned(wellknown.Kernel, g.Constant(mat.NewDense(1, 2, nil))).Scale(wellknown.KernelPace)
		scale := moves.Column(0).AddConst(wellknown.FirstLogScale).Exp()
		noise := moves.Column(1).AddConst(wellknown.FirstLogNoise).Exp().AddConst(wellknown.LeastNoise)

		x := g.Codes()
		squared := x.SquaredDistances(x)
		variance := squared.Mean().Scale(0.5).AddConst(tiny)
		k := squared.MulElem(scale.Square().DivElem(variance)).Matern()
		if g.Weighted() {
			return weightedEvidence(g, k, noise)
		}
		k = k.AddDiagonal(noise)

		z := g.OneHot().Centered()
		misfit := z.MulElem(k.Solve(z)).Sum().AddConst(tiny)
		return misfit.Log().Add(k.LogDet().Scale(1 / float64(g.Samples()))).Scale(-0.5)
	})
	return Declare(evidence, Needs{Batch: 1000})
}

// weightedEvidence counts a light sample as that part of an observation, whose noise is λ over its weight. A heavy one
// counts once: as several equal observations, it would be evidence of no noise at all.
func weightedEvidence(g *graph.Graph, k, noise graph.Expr) graph.Expr {
	parts := g.Weights().Sub(g.Weights().AddConst(-1).ReLU())
	roots, count := parts.Sqrt(), parts.Sum()
	k = k.MulElem(roots).MulElem(roots.T()).AddDiagonal(noise)
	h := g.OneHot()
	z := h.Sub(h.MulElem(parts).ColumnSums().DivElem(count)).MulElem(roots)
	misfit := z.MulElem(k.Solve(z)).Sum().AddConst(tiny)
	volume := k.LogDet().Add(count.AddConst(-float64(g.Samples())).MulElem(noise.Log()))
	return misfit.Log().Add(volume.DivElem(count)).Scale(-0.5)
}
