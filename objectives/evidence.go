package objectives

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
)

const (
	kernelName = "gp-kernel"
	leastNoise = 3e-4
)

// Evidence is how well a Gaussian process on the codes explains the labels: its log marginal likelihood for each entry
// of the centred one-hot labels Z, with the amplitude solved for. With dᵢⱼ² the squared distances over the codes' total variance,
//
//	K = Matern(s²·d²) + (λ + 0.0003)·I,   evidence = −½·log tr(ZᵀK⁻¹Z) − log det K / 2N
//
// It learns "gp-kernel", the row [log s, log λ], which the classifier gp takes over. K is N×N, so it asks for mini-batches of 1000.
func Evidence() Objective {
	evidence := supervised("evidence", nil, func(g *graph.Graph, _ Values) graph.Expr {
		kernel := g.Learned(kernelName, g.Constant(mat.NewDense(1, 2, []float64{-0.3, -2.5}))).Exp()
		scale, noise := kernel.Column(0), kernel.Column(1).AddConst(leastNoise)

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

// EvidenceKernel returns the s² and the noise that [Evidence] has learned, if it has.
func EvidenceKernel(learned graph.Learned) (squaredScale, noise float64, found bool) {
	logs := learned[kernelName]
	if linalg.IsEmpty(logs) || len(linalg.Entries(logs)) != 2 {
		return 0, 0, false
	}
	bounded := func(log float64) float64 { return math.Exp(min(max(log, -20), 20)) }
	return bounded(2 * linalg.Entries(logs)[0]), bounded(linalg.Entries(logs)[1]) + leastNoise, true
}
