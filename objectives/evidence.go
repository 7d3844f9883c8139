package objectives

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
)

const (
	kernelName = "gp-kernel"
	// The logarithms of the scale and the noise start here. They are only two numbers, so they can move faster than the rest.
	firstLogScale, firstLogNoise = -0.3, -2.5
	kernelPace                   = 3.5
	leastNoise                   = 3e-4
)

// Evidence is how well a Gaussian process on the codes explains the labels: its log marginal likelihood for each entry
// of the centred one-hot labels Z, with the amplitude solved for. With d² the squared distances over the codes' total variance,
//
//	K = Matern(s²·d²) + (λ + 0.0003)·I,   evidence = −½·log tr(ZᵀK⁻¹Z) − log det K / 2N
//
// It learns s and λ, as "gp-kernel": see [EvidenceKernel]. K is N×N, so it asks for mini-batches of 1000.
func Evidence() Objective {
	evidence := supervised("evidence", nil, func(g *graph.Graph, _ Values) graph.Expr {
		moves := g.Learned(kernelName, g.Constant(mat.NewDense(1, 2, nil))).Scale(kernelPace)
		scale := moves.Column(0).AddConst(firstLogScale).Exp()
		noise := moves.Column(1).AddConst(firstLogNoise).Exp().AddConst(leastNoise)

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

// EvidenceKernel returns the s² and the whole noise that [Evidence] has learned, if it has. The classifier gp takes them over.
func EvidenceKernel(learned graph.Learned) (squaredScale, noise float64, found bool) {
	if linalg.IsEmpty(learned[kernelName]) {
		return 0, 0, false
	}
	moves := linalg.Entries(linalg.Dense(learned[kernelName]))
	if len(moves) != 2 {
		return 0, 0, false
	}
	bounded := func(log float64) float64 { return math.Exp(min(max(log, -20), 20)) }
	scale := bounded(firstLogScale + kernelPace*moves[0])
	return scale * scale, bounded(firstLogNoise+kernelPace*moves[1]) + leastNoise, true
}
