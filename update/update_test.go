package update_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/update"
)

var optimizers = []update.Optimizer{update.FixedStep, update.LineSearch, update.LBFGS, update.Adam}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// blobs has three classes, which lie so far apart in their first features, and two random atoms.
func blobs(samples, features int, apart float64) update.Problem {
	random := rand.New(rand.NewPCG(1, 2))
	signals, atoms, labels := mat.NewDense(samples, features, nil), mat.NewDense(2, features, nil), make([]int, samples)
	for _, m := range []*mat.Dense{signals, atoms} {
		m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	}
	for i := range labels {
		labels[i] = i % 3
		signals.RawRowView(i)[i%3] += apart
	}
	return update.Problem{Signals: signals, Atoms: atoms, Labels: labels}
}

func TestInputsAreUnchangedAndTheirLayoutIsFree(t *testing.T) {
	for _, optimizer := range optimizers {
		for _, constraint := range []update.Constraint{update.Orthonormal, update.Free} {
			problem, views, steps := blobs(60, 5, 4), blobs(60, 5, 4), 0
			views.Signals, views.Atoms = mat.DenseCopyOf(views.Signals.T()).T(), mat.DenseCopyOf(views.Atoms.T()).T()
			settings := update.Settings{Optimizer: optimizer, Constraint: constraint, Iterations: 4, Validation: 0.2, Progress: func(done, _ int) { steps = done }}
			result := must(update.Dedicated(t.Context(), problem, 2, settings))
			if values := result.Trace.Values; steps != 4 || values[4] <= values[0] {
				t.Errorf("%s, %s: %d steps, %v", optimizer, constraint, steps, values)
			}
			if !reflect.DeepEqual(must(update.Dedicated(t.Context(), views, 2, settings)), result) || !reflect.DeepEqual(problem, blobs(60, 5, 4)) {
				t.Errorf("%s, %s: the layout matters, or the problem changed", optimizer, constraint)
			}
		}
	}
}

func TestConvergedMeansASmallGradient(t *testing.T) {
	problem := blobs(60, 5, 4)
	kinked := objectives.New("kinked", func(g *graph.Graph) graph.Expr { return g.Codes().Apply(gorgonia.Abs).Mean().Scale(-1) })
	for _, optimizer := range optimizers[1:3] {
		for _, c := range []struct {
			objective objectives.Objective
			want      update.Stop
		}{{objectives.QMI(), update.Converged}, {objectives.Fisher(), update.Converged}, {kinked, update.Stalled}} {
			result := must(update.Shared(t.Context(), problem, update.Settings{Objective: c.objective, Optimizer: optimizer, Iterations: 5000}))
			trace := result.Trace
			program := must(graph.Compile(graph.Orthonormal(c.objective.Build), graph.Data{Signals: problem.Signals, Labels: problem.Labels}, 2, graph.Dense))
			value, gradient, err := program.Gradient(result.Phi, trace.Sigmas[0])
			program.Close()
			slope := mat.Norm(must(gradient, err), 2) * mat.Norm(result.Phi, 2) / (value - trace.Values[0])
			if trace.Stop != c.want || (slope <= math.Sqrt(1e-5)) != (c.want == update.Converged) || !slices.IsSorted(trace.Values) {
				t.Errorf("%s, %s: %s after %d steps, at a relative slope of %g", optimizer, c.objective.Name(), trace.Stop, trace.Kept, slope)
			}
		}
	}
}

// A linear objective has no step that meets Wolfe's conditions, so gonum's first search fails.
func TestLBFGSGoesOnWhereItsSearchFails(t *testing.T) {
	linear := objectives.New("linear", func(g *graph.Graph) graph.Expr { return g.Codes().Mean() })
	settings := update.Settings{Objective: linear, Optimizer: update.LBFGS, Constraint: update.Free, Iterations: 5}
	if trace := must(update.Shared(t.Context(), blobs(30, 4, 4), settings)).Trace; trace.Stop != update.IterationLimit || trace.Values[5] <= trace.Values[0] {
		t.Errorf("trace %+v", trace)
	}
}

func TestEachPhaseHasItsOwnPatience(t *testing.T) {
	settings := update.Settings{Anneal: true, Validation: 0.3, Patience: 4, Iterations: 400}
	trace := must(update.Shared(t.Context(), blobs(60, 50, 0), settings)).Trace // noise, so the held-out objective soon falls
	steps := map[float64]int{}
	for _, sigma := range trace.Sigmas[1:] {
		steps[sigma]++
	}
	for sigma, count := range steps {
		if len(steps) != 4 || count < settings.Patience || trace.Stop != update.StoppedEarly {
			t.Errorf("%d steps at σ = %g, one of %d; %s", count, sigma, len(steps), trace.Stop)
		}
	}
}

// With each signal four times over, a copy left in the ascent would teach it the held-out noise.
func TestGroupsNeverStraddleTheSplit(t *testing.T) {
	problem := blobs(45, 60, 0)
	var twice, copies mat.Dense
	twice.Stack(problem.Signals, problem.Signals)
	copies.Stack(&twice, &twice)
	problem.Signals, problem.Labels = &copies, slices.Repeat(problem.Labels, 4)
	rise := func() float64 {
		held := must(update.Shared(t.Context(), problem, update.Settings{Validation: 0.3})).Trace.Validation
		return slices.Max(held) - held[0]
	}
	leaked := rise()
	for i := range problem.Labels {
		problem.Groups = append(problem.Groups, i%45-7)
	}
	if honest := rise(); honest > leaked/3 {
		t.Errorf("the held-out objective rose by %g with groups, and by %g without", honest, leaked)
	}
	for i := range problem.Groups { // each class is one group, so none can be spared
		problem.Groups[i] = problem.Labels[i]
	}
	if held := must(update.Shared(t.Context(), problem, update.Settings{Validation: 0.5, Iterations: 1})).Trace.Validation; held != nil {
		t.Errorf("a whole class was held out: %v", held)
	}
}

func TestCancellation(t *testing.T) {
	for _, optimizer := range optimizers {
		ctx, cancel := context.WithCancel(t.Context())
		steps := 0
		_, err := update.Shared(ctx, blobs(30, 4, 4), update.Settings{Optimizer: optimizer, Progress: func(int, int) { steps++; cancel() }})
		if cancel(); !errors.Is(err, context.Canceled) || steps != 1 {
			t.Errorf("%s: got %v after %d steps", optimizer, err, steps)
		}
	}
}

func TestBadInput(t *testing.T) {
	type input struct {
		update.Problem
		update.Settings
		class int
	}
	wrong := objectives.New("wrong", func(g *graph.Graph) graph.Expr { return g.Codes().Square().Apply(gorgonia.InverseSqrt).Mean() })
	for want, spoil := range map[string]func(*input){
		"signals: the matrix is empty":    func(in *input) { in.Signals = nil },
		"atoms: row 2, column 3 is NaN":   func(in *input) { in.Atoms.(*mat.Dense).Set(1, 2, math.NaN()) },
		"4 features but the atoms have 2": func(in *input) { in.Atoms = in.Atoms.T() },
		"are not linearly independent":    func(in *input) { in.Atoms = mat.NewDense(2, 4, []float64{1, 2, 3, 4, 2, 4, 6, 8}) },
		"0 labels for 30 signals":         func(in *input) { in.Labels = []int{} },
		"labels from -2 to 2":             func(in *input) { in.Labels[0] = -2 },
		"labels from 0 to 9":              func(in *input) { in.Labels[0] = 9 },
		"1 group numbers for 30 signals":  func(in *input) { in.Groups = []int{1} },
		"need signals with the label 3":   func(in *input) { in.class = 3 },
		`--optimizer is "newton"`:         func(in *input) { in.Optimizer = "newton" },
		"--batch is -1":                   func(in *input) { in.Batch = -1 },
		"--step needs --optimizer fixed":  func(in *input) { in.Step = 1 },
		`the gradient is wrong`:           func(in *input) { in.Objective = wrong },
	} {
		in := input{Problem: blobs(30, 4, 4)}
		spoil(&in)
		if _, err := update.Dedicated(t.Context(), in.Problem, in.class, in.Settings); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

// Each atom is well outside the span of those before it, which is all that selection asks. Together they are nearly dependent.
func TestNearlyDependentAtomsAreAccepted(t *testing.T) {
	problem := blobs(60, 6, 4)
	problem.Atoms = mat.NewDense(4, 6, []float64{
		1, 0, 0, 0, 0, 0,
		1, 1e-4, 0, 0, 0, 0,
		0, 1, 1e-4, 0, 0, 0,
		0, 0, 1, 1e-4, 0, 0,
	})
	for _, constraint := range []update.Constraint{update.Orthonormal, update.Free} {
		settings := update.Settings{Constraint: constraint, Iterations: 3}
		start := must(update.Start(problem, settings))
		var projection, projected mat.Dense
		projection.Mul(start.Phi, start.Atoms)
		projected.Mul(problem.Atoms, &projection)
		if off := graph.RelativeError(&projected, problem.Atoms); off > 1e-12 {
			t.Errorf("%s: the start misses the atoms' span by %g", constraint, off)
		}
		if values := must(update.Shared(t.Context(), problem, settings)).Trace.Values; values[3] <= values[0] {
			t.Errorf("%s: %v", constraint, values)
		}
	}
}
