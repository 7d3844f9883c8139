package update_test

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/update"
)

func someDigits() update.Problem {
	digits := dataset.Digits()
	_, labels := digits.Classes()
	return update.Problem{Signals: digits.X.Slice(0, 300, 0, 64), Labels: labels[:300], Atoms: digits.X.Slice(0, 3, 0, 64)}
}

func counted(old graph.Expr) graph.Expr { return old.AddConst(1) }

// changing has no gradient in its first step.
var changing = objectives.New("changing", func(g *graph.Graph) graph.Expr {
	g.Output("count", g.State("count", g.Scalar(0), counted))
	g.Output("draw", g.Random(1, 1))
	return objectives.Fisher().Build(g).MulElem(g.Output("progress", g.Progress()))
})

func TestEachStepAdvancesOnce(t *testing.T) {
	const steps = 8
	for name, settings := range map[string]update.Settings{
		"by default":   {},
		"mini-batches": {Batch: 50},
		"annealed":     {Anneal: true},
		"fixed steps":  {Optimizer: update.FixedStep, Step: 0.1},
		"validated":    {Validation: 0.3},
	} {
		settings.Objective, settings.Iterations = changing, steps
		result, err := update.Shared(t.Context(), someDigits(), settings)
		if err != nil {
			t.Fatal(name, err)
		}
		outputs, draws := result.Trace.Outputs, map[float64]bool{}
		for step := range steps + 1 {
			draws[outputs["draw"][step]] = true
			if outputs["count"][step] != float64(step) || outputs["progress"][step] != float64(step)/steps {
				t.Fatalf("%s: step %d of %v", name, step, outputs)
			}
		}
		if count := result.Learned["count"].At(0, 0); count != float64(result.Trace.Kept) || count == 0 || len(draws) != steps+1 {
			t.Errorf("%s: step %d was kept with the state %v, after %d different draws", name, result.Trace.Kept, count, len(draws))
		}
	}
}

func TestEarlyStoppingKeepsTheStateOfItsStep(t *testing.T) {
	falling := objectives.New("falling", func(g *graph.Graph) graph.Expr {
		return objectives.Fisher().Build(g).Sub(g.State("count", g.Scalar(0), counted).AddConst(-3).Square())
	})
	result, err := update.Shared(t.Context(), someDigits(), update.Settings{Objective: falling, Validation: 0.3, Patience: 4})
	if err != nil || result.Trace.Kept != 3 || result.Learned["count"].At(0, 0) != 3 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestAnOptimizerThatCannotFollowIsRefused(t *testing.T) {
	for _, optimizer := range []update.Optimizer{update.LineSearch, update.LBFGS, update.FixedStep} {
		_, err := update.Shared(t.Context(), someDigits(), update.Settings{Objective: changing, Optimizer: optimizer})
		if !strings.Contains(fmt.Sprint(err), "use adam") {
			t.Errorf("%s: got %v", optimizer, err)
		}
	}
	started := objectives.New("started", func(g *graph.Graph) graph.Expr {
		return objectives.Fisher().Build(g).Sub(g.Learned("w", g.Random(2, 2)).Square().Sum())
	})
	if optimizer := (update.Settings{Objective: started}).WithDefaults(300, 3, false).Optimizer; optimizer != update.LineSearch {
		t.Errorf("a random start makes %s the default", optimizer)
	}
}

func TestNoiseDependsOnTheSeedAndNotOnTheThreads(t *testing.T) {
	dropout := encoders.New("dropout", func(e *graph.Encoding) graph.Expr {
		e.State("count", e.Scalar(0), counted)
		return e.Signals().Add(e.Random(e.Signals().Dims())).Mul(e.Atoms().T())
	})
	run := func(threads int, seed uint64) *update.Result {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		result, err := update.Shared(t.Context(), someDigits(), update.Settings{Encoder: dropout, Iterations: 5, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	one := run(1, 1)
	if !reflect.DeepEqual(one, run(4, 1)) || mat.Equal(one.Phi, run(1, 2).Phi) || one.Learned["encoder.count"].At(0, 0) != 5 {
		t.Errorf("the result follows the threads, or not the seed, or has the state %v", one.Learned["encoder.count"])
	}
}

func TestTheTermsOfASumAreTraced(t *testing.T) {
	sum, _ := objectives.Parse("nca + 0.5*fisher")
	for _, optimizer := range []update.Optimizer{update.LineSearch, update.LBFGS, update.Adam} {
		result, err := update.Shared(t.Context(), someDigits(), update.Settings{Objective: sum, Optimizer: optimizer, Iterations: 12})
		if err != nil {
			t.Fatal(err)
		}
		for step, value := range result.Trace.Values {
			if terms := result.Trace.Outputs; terms["nca"][step]+0.5*terms["fisher"][step] != value {
				t.Errorf("%s, step %d: the terms %v do not add up to %v", optimizer, step, terms, value)
			}
		}
	}
}

// The fault appears only on more rows than the first check takes.
func TestTheProgramThatTrainsIsChecked(t *testing.T) {
	identity := graph.Custom{
		Forward: func(in []*mat.Dense) (*mat.Dense, error) { return in[0], nil },
		Backward: func(_ []*mat.Dense, _, upstream *mat.Dense) ([]*mat.Dense, error) {
			if rows, _ := upstream.Dims(); rows > 200 {
				upstream.Scale(1.01, upstream)
			}
			return []*mat.Dense{upstream}, nil
		},
	}
	large := objectives.New("large", func(g *graph.Graph) graph.Expr { return identity.Apply(g.Codes()).Centered().Square().Mean() })
	for _, settings := range []update.Settings{{}, {Prechecked: true}, {Batch: 250}, {Batch: 150}, {SkipCheck: true}} {
		settings.Objective, settings.Iterations = large, 2
		_, err := update.Shared(t.Context(), someDigits(), settings)
		if passes := settings.Batch == 150 || settings.SkipCheck; passes && err != nil || !passes && !errors.Is(err, graph.ErrWrongGradient) {
			t.Errorf("%+v: got %v", settings, err)
		}
	}
}

func TestANoteNamesAGradientThatStaysZero(t *testing.T) {
	dead := objectives.New("dead", func(g *graph.Graph) graph.Expr {
		return objectives.Fisher().Build(g).Add(g.Learned("gate", g.Scalar(-1)).ReLU())
	})
	result, err := update.Shared(t.Context(), someDigits(), update.Settings{Objective: dead, Iterations: 3})
	if err != nil || !strings.HasPrefix(result.Note, `the gradient by the learned "gate" was zero`) {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestNoiseHidesNoWrongGradientFromTraining(t *testing.T) {
	noisy := encoders.New("noisy", func(e *graph.Encoding) graph.Expr {
		width := graph.Custom{
			Forward:  func(in []*mat.Dense) (*mat.Dense, error) { return in[0], nil },
			Backward: func([]*mat.Dense, *mat.Dense, *mat.Dense) ([]*mat.Dense, error) { return []*mat.Dense{nil}, nil },
		}.Apply(e.Learned("width", e.Scalar(1)))
		return e.Signals().Add(e.Noise().MulElem(width)).Mul(e.Atoms().T())
	})
	if _, err := update.Shared(t.Context(), someDigits(), update.Settings{Encoder: noisy}); !errors.Is(err, graph.ErrWrongGradient) {
		t.Errorf("got %v", err)
	}
}
