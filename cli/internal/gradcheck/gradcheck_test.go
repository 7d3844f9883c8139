package gradcheck

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/objectives"
)

func TestOnlyAgreementPasses(t *testing.T) {
	// behindNoise squares the codes through an identity, whose gradient it multiplies by the slope.
	behindNoise := func(slope float64) objectives.Objective {
		identity := graph.Custom{
			Forward: func(in []*mat.Dense) (*mat.Dense, error) { return in[0], nil },
			Backward: func(_ []*mat.Dense, _, upstream *mat.Dense) ([]*mat.Dense, error) {
				upstream.Scale(slope, upstream)
				return []*mat.Dense{upstream}, nil
			},
		}
		return objectives.New("noisy", func(g *graph.Graph) graph.Expr {
			return identity.Apply(g.Codes()).MulElem(g.Random(g.Codes().Dims())).Square().Mean().MulElem(g.Progress())
		})
	}
	for _, c := range []struct {
		objective     objectives.Objective
		sigma, offset float64
		want          Verdict
	}{
		{objectives.QMI(), 0, 0, Agrees}, {objectives.QMI(), 0, 1e6, Agrees}, {objectives.QMI(), 1e-4, 0, Inconclusive},
		{behindNoise(1), 0, 0, Agrees}, {behindNoise(1.01), 0, 0, Mismatch},
	} {
		data := dataset.Digits().Subset([]int{0, 1, 2, 10, 11, 20, 30, 36})
		floats.AddConst(c.offset, data.X.RawMatrix().Data)
		_, labels := data.Classes()
		problem, err := Problem{Objective: c.objective, Signals: data.X, Labels: labels, Dims: 2, Sigma: c.sigma}.Complete()
		if err != nil {
			t.Fatal(err)
		}
		result, err := Run(problem)
		if err != nil {
			t.Fatal(err)
		}
		if result.Comparisons[0].Verdict != c.want || (result.Err() == nil) != (c.want == Agrees) {
			t.Errorf("%s at σ = %v: got %+v, want %s", c.objective.Name(), c.sigma, result.Comparisons, c.want)
		}
	}
}

func TestKinksAndFlatObjectivesAreNoMismatch(t *testing.T) {
	data := dataset.Digits()
	_, labels := data.Classes()
	signals := mat.DenseCopyOf(data.X.Slice(0, 150, 18, 30))
	for _, objective := range []objectives.Objective{objectives.Triplet(), objectives.MultiSimilarity(), objectives.SupCon()} {
		for dims, want := range map[int]Verdict{1: "", 2: Agrees} {
			problem, err := Problem{Objective: objective, Signals: signals, Labels: labels[:150], Dims: dims}.Complete()
			if err != nil {
				t.Fatal(err)
			}
			result, err := Run(problem)
			if err != nil {
				t.Fatal(err)
			}
			if result.Comparisons[0].Verdict == Mismatch || want != "" && result.Comparisons[0].Verdict != want {
				t.Errorf("%s at T = %d: got %+v", objective.Name(), dims, result.Comparisons)
			}
		}
	}
}

func TestCopiesAndUnlabeledSamples(t *testing.T) {
	data := dataset.Digits()
	_, labels := data.Classes()
	signals, labels := linalg.Dense(data.X.Slice(0, 320, 18, 22)), labels[:320]
	for row := 40; row < len(labels); row++ {
		labels[row] = graph.Unlabeled
	}
	for _, problem := range []Problem{
		{Objective: objectives.InfoNCE()}, {Objective: objectives.InfoMax(), Labels: labels}, {Objective: objectives.QMI(), Labels: labels},
	} {
		problem.Signals, problem.Dims = signals, 2
		problem, err := problem.Complete()
		if err != nil {
			t.Fatal(err)
		}
		result, err := Run(problem)
		if err != nil || result.Comparisons[0].Verdict == Mismatch || result.Comparisons[0].Verdict != Agrees {
			t.Errorf("%s: %+v, %v", problem.Objective.Name(), result, err)
		}
	}
}
