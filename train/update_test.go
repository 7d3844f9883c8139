package train_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

var optimizers = []train.Optimizer{train.FixedStep, train.LineSearch, train.LBFGS, train.Adam}

func updated(t *testing.T, data *dataset.Set, update train.Update) train.Dictionary {
	t.Helper()
	config := train.Config{
		Mode: train.Shared, Init: train.InitSamples, Atoms: 20, Sparsity: 3,
		Update: update, Classifier: train.Classifier{Kind: train.NoClassifier},
	}
	return fit(t, data, config).Dictionaries()[0]
}

func isIdentity(a, b mat.Matrix) bool {
	var product mat.Dense
	product.Mul(a, b)
	return mat.EqualApprox(&product, mat.NewDiagDense(3, []float64{1, 1, 1}), 1e-10)
}

func TestEveryOptimizerClimbsAtAnyScale(t *testing.T) {
	testkit.SkipIfShort(t)
	training, _ := digits(t)
	for _, optimizer := range optimizers {
		for _, constraint := range []train.Constraint{train.Orthonormal, train.Free} {
			t.Run(fmt.Sprint(optimizer, " ", constraint), func(t *testing.T) {
				update := train.Update{Optimizer: optimizer, Constraint: constraint, Iterations: 25}
				d := updated(t, training, update)
				values := d.Trace.Values
				if len(values) != 26 || d.Trace.Kept != 25 || d.Trace.Stop != train.IterationLimit || values[25] < 1.3*values[0] {
					t.Errorf("trace %+v", d.Trace)
				}
				if (optimizer == train.LineSearch || optimizer == train.LBFGS) && !slices.IsSorted(values) {
					t.Errorf("the objective fell: %v", values)
				}
				if !isIdentity(d.Atoms, d.Phi) || isIdentity(d.Phi.T(), d.Phi) != (constraint == train.Orthonormal) {
					t.Error("the atoms are not Φ's pseudo-inverse, or Φ breaks its constraint")
				}
				update.Objective = objectives.Sum(objectives.Term{Weight: 0x1p-70, Objective: objectives.QMI()})
				if off := graph.RelativeError(updated(t, training, update).Phi, d.Phi); off > 1e-9 {
					t.Errorf("scaling the objective moved Φ by %g", off)
				}
			})
		}
	}
}

func TestEveryObjectiveTrains(t *testing.T) {
	training, _ := digits(t)
	for _, name := range objectives.Names() {
		if name == "infonce" { // It needs copies: see TestAModelWithoutAClassifierEncodesAndNeedsNoLabels.
			continue
		}
		objective, _ := objectives.Parse(name)
		values := updated(t, training, train.Update{Objective: objective, Constraint: train.Free, Iterations: 5}).Trace.Values
		if values[len(values)-1] <= values[0] {
			t.Errorf("%s did not rise: %v", name, values)
		}
	}
}

// One fixed step is Φ + ν·gradient, with the gradient of eq. 18.
func TestFixedStepIsThePapersUpdate(t *testing.T) {
	data := blobs(50, 6, "a", "a", "b")
	config := train.Config{Mode: train.Shared, Sparsity: 2, Update: train.Update{Skip: true}}
	model := fit(t, data, config)
	signals, _ := model.Signals(t.Context(), data.X)
	_, labels := data.Classes()
	want := model.Dictionaries()[0].Phi
	form, err := objectives.Equation18(graph.Data{Signals: signals, Labels: labels}, want, 0.7)
	if err != nil {
		t.Fatal(err)
	}
	form.Gradient.Scale(3, form.Gradient)
	want.Add(want, form.Gradient)
	config.Update = train.Update{Optimizer: train.FixedStep, Constraint: train.Free, Step: 3, Sigma: 0.7, Iterations: 1}
	if off := graph.RelativeError(fit(t, data, config).Dictionaries()[0].Phi, want); off > 1e-12 {
		t.Errorf("Φ is off by %g", off)
	}
}

func TestAscentsConverge(t *testing.T) {
	data := blobs(80, 6, "a", "b", "c")
	for _, optimizer := range optimizers[1:3] {
		if trace := updated(t, data, train.Update{Optimizer: optimizer, Iterations: 5000}).Trace; trace.Stop != train.Converged || trace.Kept > 1000 {
			t.Errorf("%s: %s after %d steps", optimizer, trace.Stop, trace.Kept)
		}
	}
	for _, optimizer := range optimizers { // Three atoms already rebuild three features.
		start := updated(t, blobs(40, 3, "a", "b"), train.Update{Objective: objectives.Reconstruction(), Optimizer: optimizer})
		if start.Trace.Stop != train.Converged || start.Trace.Kept != 0 {
			t.Errorf("%s on a flat objective: %s after %d steps", optimizer, start.Trace.Stop, start.Trace.Kept)
		}
	}
}

func TestAnnealingNarrowsToSigma(t *testing.T) {
	training, _ := digits(t)
	for _, optimizer := range optimizers {
		sigmas := updated(t, training, train.Update{Optimizer: optimizer, Anneal: true, Sigma: 0.1, Iterations: 8}).Trace.Sigmas
		if widths := slices.Compact(slices.Clone(sigmas)); len(sigmas) != 9 || len(widths) != 4 || widths[0] < 0.28 || widths[3] != 0.1 {
			t.Errorf("%s: σ ran %v", optimizer, sigmas)
		}
	}
}

func TestEarlyStoppingKeepsTheBestStep(t *testing.T) {
	data := blobs(60, 50, "a", "b", "b", "a", "c") // far more features than the samples support
	update := train.Update{Objective: objectives.NCA(), Validation: 0.4, Patience: 3, Iterations: 200}
	d := updated(t, data, update)
	trace := d.Trace
	if trace.Stop != train.StoppedEarly || trace.Validation[trace.Kept] != slices.Max(trace.Validation) || len(trace.Values) != trace.Kept+4 {
		t.Fatalf("trace %+v", trace)
	}
	update.Patience = 1000
	update.Iterations = trace.Kept + 1
	if !mat.Equal(updated(t, data, update).Phi, d.Phi) {
		t.Error("the model does not hold the best step's Φ")
	}
}

func TestARunawayStepIsAnError(t *testing.T) {
	growing := objectives.New("growing", func(g *graph.Graph) graph.Expr { return g.Codes().Square().Mean() })
	update := train.Update{Objective: growing, Optimizer: train.FixedStep, Constraint: train.Free, Step: 1e30}
	_, err := train.Fit(t.Context(), blobs(40, 5, "a", "b"), train.Config{Update: update})
	wantError(t, err, "smaller --step")
}

func TestAnObjectivesNeedsCountAndItsNameDoesNot(t *testing.T) {
	for _, c := range []struct {
		objective objectives.Objective
		want      train.Constraint
	}{
		{objectives.New("mine-without-incoherence", objectives.QMI().Build), train.Orthonormal},
		{objectives.Declare(objectives.New("mine", objectives.QMI().Build), objectives.Needs{FreePhi: true}), train.Free},
		{objectives.Sum(objectives.Term{Weight: 1, Objective: objectives.QMI()}, objectives.Term{Weight: 1, Objective: objectives.Incoherence()}), train.Free},
	} {
		config := train.Config{Sparsity: 2, Update: train.Update{Objective: c.objective, Iterations: 1}}
		if got := fit(t, blobs(30, 4, "a", "b"), config).Config().Update.Constraint; got != c.want {
			t.Errorf("%s got a %s Φ", c.objective.Name(), got)
		}
	}
}

// The line search meets a saddle here, at an I_Q of 0.032.
func TestTheLineSearchPassesASaddle(t *testing.T) {
	training, _, err := dataset.Digits().Split(0.5, 1)
	if err != nil {
		t.Fatal(err)
	}
	config := train.Config{Mode: train.Shared, Sparsity: 5, Atoms: 64, KSVDIterations: 2, Update: train.Update{Iterations: 30}, Classifier: train.Classifier{C: 1}}
	if values := fit(t, training, config).Dictionaries()[0].Trace.Values; slices.Max(values) < 0.049 {
		t.Errorf("I_Q ran %.4f", values)
	}
}

func TestEarlyStoppingHoldsOutAnImageWithItsCopies(t *testing.T) {
	data := blobs(40, 64, "a", "b")
	data.Width, data.Height = 8, 8
	var sizes []int
	spy := objectives.New("spy", func(g *graph.Graph) graph.Expr {
		sizes = append(sizes, g.Samples())
		return objectives.QMI().Build(g)
	})
	fit(t, data, train.Config{Mode: train.Shared, Shifts: 1, Sparsity: 2, Update: train.Update{Objective: spy, Validation: 0.12, Iterations: 1}})
	if !slices.Contains(sizes, 4*9) || !slices.Contains(sizes, 36*9) {
		t.Errorf("the formula saw %v rows, and never four images with their copies beside the rest", sizes)
	}
}

func TestEverySettingOfTheUpdateIsKept(t *testing.T) {
	want := train.Update{
		Optimizer: train.Adam, Iterations: 4, Batch: 20, Step: 0.2, Tolerance: 0.3, Constraint: train.Free,
		Sigma: 0.4, Bandwidth: 0.5, Anneal: true, Validation: 0.25, Patience: 7,
	}
	got := fit(t, blobs(40, 4, "a", "b"), train.Config{Update: want}).Config().Update
	if got.Objective = nil; got != want {
		t.Errorf("got %+v", got)
	}
}

// apidiff does not follow an alias into another package, so this holds the moved names to the release.
func TestMovedNamesAreAsReleased(t *testing.T) {
	got := fmt.Sprint(
		[]train.Optimizer{train.FixedStep, train.LineSearch, train.LBFGS, train.Adam}, []train.Constraint{train.Orthonormal, train.Free},
		[]train.Stop{train.IterationLimit, train.Converged, train.StoppedEarly},
	)
	if got != "[fixed line-search lbfgs adam] [orthonormal free] [iteration limit converged stopped early]" {
		t.Errorf("the constants are %s", got)
	}
	trace, err := json.Marshal(train.Trace{Values: []float64{1}, Sigmas: []float64{2}, Validation: []float64{3}, Kept: int(4), Stop: train.Converged})
	if string(trace) != `{"values":[1],"sigmas":[2],"validation":[3],"kept":4,"stop":"converged"}` {
		t.Errorf("a trace is %s, %v", trace, err)
	}
}
