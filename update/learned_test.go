package update_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/update"
)

// withRareClass has two classes apart along the first feature, and a third of one sample.
func withRareClass() update.Problem {
	random := rand.New(rand.NewPCG(1, 2))
	signals, labels := mat.NewDense(61, 3, nil), make([]int, 61)
	for i := range labels {
		labels[i] = i%2 + i/60*2
		signals.SetRow(i, []float64{3*float64(labels[i]) + random.NormFloat64(), random.NormFloat64(), random.NormFloat64()})
	}
	return update.Problem{Signals: signals, Labels: labels, Atoms: mat.NewDense(1, 3, []float64{1, 1, 1})}
}

// Each of two numbers, 10¹² apart in size, is best at twice its start.
func TestEveryOptimiserTrainsEachMatrixAtItsOwnScale(t *testing.T) {
	starts := map[string]float64{"small": 1e-6, "large": 1e6}
	objective := objectives.New("two scales", func(g *graph.Graph) graph.Expr {
		value := objectives.Fisher().Build(g)
		for _, name := range []string{"small", "large"} {
			value = value.Sub(g.Learned(name, g.Scalar(starts[name])).Scale(1 / starts[name]).AddConst(-2).Square())
		}
		return value
	})
	for _, optimizer := range []update.Optimizer{update.FixedStep, update.LineSearch, update.LBFGS, update.Adam} {
		result, err := update.Shared(t.Context(), withRareClass(), update.Settings{Objective: objective, Optimizer: optimizer})
		if err != nil {
			t.Fatal(err)
		}
		for name, start := range starts {
			if got := result.Learned[name].At(0, 0) / start; math.Abs(got-2) > 0.05 || math.Abs(result.Phi.At(0, 0)) < 0.8 {
				t.Errorf("%s: %s is at %v times its start, and Φ is %v", optimizer, name, got, result.Phi.RawMatrix().Data)
			}
		}
	}
}

// The rare class is absent from the held-out signals, yet has a proxy.
func TestEarlyStoppingKeepsTheLearnedMatricesOfTheBestStep(t *testing.T) {
	settings := update.Settings{Objective: objectives.ProxyNCA(), Optimizer: update.LineSearch, Validation: 0.3, Iterations: 60}
	stopped, err := update.Shared(t.Context(), withRareClass(), settings)
	if err != nil || stopped.Trace.Kept == 0 || stopped.Trace.Kept == len(stopped.Trace.Values)-1 {
		t.Fatalf("want a best step in the middle, got %+v, %v", stopped, err)
	}
	settings.Iterations = stopped.Trace.Kept
	short, err := update.Shared(t.Context(), withRareClass(), settings)
	if err != nil || !mat.Equal(short.Learned["proxies"], stopped.Learned["proxies"]) {
		t.Errorf("the proxies are not those of step %d: %v", stopped.Trace.Kept, err)
	}
}

func TestNoiseReachesOnlyMiniBatches(t *testing.T) {
	for optimizer, differs := range map[update.Optimizer]bool{update.Adam: true, update.LineSearch: false} {
		var atoms []*mat.Dense
		for _, noise := range []float64{0, 1} {
			encoder, _ := encoders.With(encoders.Threshold(), "noise", noise)
			result, err := update.Shared(t.Context(), withRareClass(), update.Settings{Encoder: encoder, Optimizer: optimizer, Iterations: 5})
			if err != nil {
				t.Fatal(err)
			}
			atoms = append(atoms, result.Atoms)
		}
		if mat.Equal(atoms[0], atoms[1]) == differs {
			t.Errorf("%s gives %v and %v", optimizer, atoms[0], atoms[1])
		}
	}
}

func TestFormulasThatCannotFollowTheRowsAreRefused(t *testing.T) {
	for want, settings := range map[string]update.Settings{
		"may not depend on the number of samples": {Objective: objectives.New("each", func(g *graph.Graph) graph.Expr {
			return g.Codes().MulElem(g.Learned("weights", g.Members())).Square().Mean()
		})},
		"depend on the other signals": {Encoder: encoders.New("centred", func(e *graph.Encoding) graph.Expr { return e.Signals().Centered() })},
		"a row for each":              {Encoder: encoders.New("atoms", (*graph.Encoding).Atoms)},
		"needs linear codes":          {Encoder: encoders.Threshold(), Objective: objectives.Sum(objectives.Term{Weight: 1, Objective: objectives.Reconstruction()})},
	} {
		if _, err := update.Shared(t.Context(), withRareClass(), settings); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
