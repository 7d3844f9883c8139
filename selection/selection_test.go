package selection_test

import (
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/selection"
)

func TestWeights(t *testing.T) {
	problem := clusters(3, 3, 5, 5)
	first, second, useless := fixed{2, 1.2, 0}, fixed{0, 0.4, 0.5}, fixed{-1, -1, -1}
	for _, c := range []struct {
		name     string
		selector selection.Selector
		weights  []float64
		atoms    []int
	}{
		{"paper", selection.Selector{Criteria: using(first, second).Criteria, Weighting: selection.Paper}, []float64{1, 0.25}, []int{0, 1, 2}},
		{"balanced, the default", using(first, second), []float64{1, 4}, []int{1, 0, 2}},
		{"explicit", selection.Selector{Criteria: using(first, second).Criteria, Weights: []float64{0, 3}}, []float64{0, 3}, []int{2, 1, 0}},
		{"no positive gain", using(useless, second), []float64{1, 1}, []int{2, 1, 0}},
	} {
		result := must(selection.Shared(t.Context(), problem, selection.Settings{Selector: c.selector}))
		weights := []float64{result.Terms[0].Weight, result.Terms[1].Weight}
		gains := []float64{second[c.atoms[0]], second[c.atoms[1]], second[c.atoms[2]]}
		if !slices.Equal(weights, c.weights) || !slices.Equal(result.Atoms, c.atoms) || !slices.Equal(result.Terms[1].Gains, gains) {
			t.Errorf("%s: got %+v, want the atoms %v and the weights %v", c.name, result, c.atoms, c.weights)
		}
	}
}

func TestResultJSON(t *testing.T) {
	result := must(selection.Shared(t.Context(), clusters(3, 3, 5, 5), selection.Settings{Count: 2, Selector: using(fixed{1, 3, 2})}))
	if got, want := string(must(json.Marshal(result))), `{"atoms":[1,2],"terms":[{"name":"fixed","weight":1,"gains":[3,2]}]}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDedicatedTasks(t *testing.T) {
	problem := selection.Problem{Signals: gaussian(4, 2, 1), Atoms: gaussian(3, 2, 2), Labels: []int{1, 0, 2, 1}}
	r := &recorder{Criterion: fixed{}}
	must(selection.Dedicated(t.Context(), problem, selection.Settings{Count: 1, Selector: using(r)}))
	if task := r.steps[1].task; !slices.Equal(task.Rows, []int{0, 3}) || !slices.Equal(task.Labels, []int{1, 0, 0, 1}) {
		t.Errorf("class 1 has the rows %v and the labels %v", task.Rows, task.Labels)
	}
}

func TestDistinct(t *testing.T) {
	problem := clusters(4, 5, 5, 5, 5)
	for distinct, want := range map[bool][]int{false: {0, 1, 0, 1, 0, 1}, true: {0, 1, 2, 3, 4, 0}} {
		settings := selection.Settings{Count: 2, Selector: using(fixed{5, 4, 3, 2, 1}), Distinct: distinct}
		results := must(selection.Dedicated(t.Context(), problem, settings))
		if got := slices.Concat(results[0].Atoms, results[1].Atoms, results[2].Atoms); !slices.Equal(got, want) {
			t.Errorf("Distinct %v: got %v, want %v", distinct, got, want)
		}
	}
}

func TestDegenerateProblems(t *testing.T) {
	type problem = selection.Problem
	signals, atoms, labels := gaussian(8, 5, 1), gaussian(9, 5, 2), []int{0, 1, 0, 1, 0, 1, 0, 1}
	flat := linalg.Mul(gaussian(9, 3, 3), gaussian(3, 5, 4))
	clear(flat.RawRowView(0))
	flat.SetRow(2, flat.RawRowView(1))
	zeroClass, distant := mat.DenseCopyOf(signals), mat.DenseCopyOf(signals)
	zeroClass.Apply(func(i, _ int, v float64) float64 { return v * float64(labels[i]) }, signals)
	distant.Apply(func(_, _ int, v float64) float64 { return v + 1e9 }, signals)
	for _, c := range []struct {
		name    string
		problem problem
		rank    int
	}{
		{"count above the features", problem{Signals: signals, Atoms: atoms, Labels: labels}, 5},
		{"count above the atoms", problem{Signals: signals, Atoms: gaussian(2, 5, 2), Labels: labels}, 2},
		{"zero, repeated and dependent atoms", problem{Signals: signals, Atoms: flat, Labels: labels}, 3},
		{"one atom", problem{Signals: signals, Atoms: gaussian(1, 5, 2), Labels: labels}, 1},
		{"all rows equal", problem{Signals: linalg.Rows(signals, make([]int, 8)), Atoms: atoms, Labels: labels}, 5},
		{"one class", problem{Signals: signals, Atoms: atoms, Labels: make([]int, 8)}, 5},
		{"classes of one", problem{Signals: signals, Atoms: atoms, Labels: []int{0, 1, 2, 3, 4, 5, 6, 7}}, 5},
		{"one signal", problem{Signals: gaussian(1, 5, 1), Atoms: atoms, Labels: []int{0}}, 5},
		{"a class of zeros", problem{Signals: zeroClass, Atoms: atoms, Labels: labels}, 5},
		{"far from the origin", problem{Signals: distant, Atoms: atoms, Labels: labels}, 5},
		{"no atom in use", problem{Signals: mat.NewDense(2, 2, []float64{1, 0, 2, 0}), Atoms: mat.NewDense(1, 2, []float64{0, 1}), Labels: []int{0, 1}}, 1},
	} {
		for _, name := range selection.Names() {
			t.Run(c.name+"/"+name, func(t *testing.T) {
				finished := false
				settings := selection.Settings{Selector: selection.Selector{Name: name}, Progress: func(done, total int) { finished = done == total }}
				results := append(must(selection.Dedicated(t.Context(), c.problem, settings)), must(selection.Shared(t.Context(), c.problem, settings)))
				if _, err := json.Marshal(results); err != nil || !finished {
					t.Errorf("saving: %v; progress finished: %v", err, finished)
				}
				for _, result := range results {
					chosen := linalg.Rows(linalg.Dense(c.problem.Atoms), result.Atoms)
					if len(result.Atoms) != c.rank || len(result.Terms[0].Gains) != c.rank || !(mat.Det(linalg.Mul(chosen, chosen.T())) > 1e-9) {
						t.Errorf("got %+v, want %d independent atoms", result, c.rank)
					}
				}
			})
		}
	}
}

func TestResultsDependOnTheSeedAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	problem := clusters(20, 40, 700, 400, 30)
	views := problem
	views.Signals = mat.DenseCopyOf(problem.Signals.T()).T()
	var wide mat.Dense
	wide.Augment(problem.Atoms, problem.Atoms)
	views.Atoms = wide.Slice(0, 40, 20, 40)
	for _, name := range selection.Names() {
		run := func(problem selection.Problem, threads int, seed uint64) []*selection.Result {
			runtime.GOMAXPROCS(threads)
			settings := selection.Settings{Count: 4, Selector: selection.Selector{Name: name}, Probes: 150, Seed: seed}
			return append(must(selection.Dedicated(t.Context(), problem, settings)), must(selection.Shared(t.Context(), problem, settings)))
		}
		want := run(problem, 1, 1)
		if !reflect.DeepEqual(run(problem, 2, 1), want) || !reflect.DeepEqual(run(views, 7, 1), want) {
			t.Errorf("%s: the threads or the layout change the bits", name)
		}
		seeded := slices.Contains([]string{"itds", "itds-projection", "discrimination", "projection", "random"}, name)
		if reflect.DeepEqual(run(problem, 2, 2), want) == seeded {
			t.Errorf("%s: the seed should matter: %v", name, seeded)
		}
	}
	if !reflect.DeepEqual(problem, clusters(20, 40, 700, 400, 30)) {
		t.Error("the problem changed")
	}
}

func TestScaleChangesNothing(t *testing.T) {
	problem := clusters(8, 20, 60, 40)
	problem.Codes = nil
	for _, name := range selection.Names() {
		settings := selection.Settings{Count: 4, Selector: selection.Selector{Name: name}}
		want := must(selection.Shared(t.Context(), problem, settings))
		for _, factor := range []float64{1e-9, 1e6} {
			var signals mat.Dense
			signals.Scale(factor, problem.Signals)
			got := must(selection.Shared(t.Context(), selection.Problem{Signals: &signals, Atoms: problem.Atoms, Labels: problem.Labels}, settings))
			if !slices.Equal(got.Atoms, want.Atoms) || !floats.EqualApprox(got.Terms[0].Gains, want.Terms[0].Gains, 1e-9) {
				t.Errorf("%s at scale %g: got %+v, want %+v", name, factor, got, want)
			}
		}
	}
}

func TestProgressUntilCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var calls [][2]int
	_, err := selection.Dedicated(ctx, clusters(5, 8, 9, 9, 9), selection.Settings{Count: 2, Progress: func(done, total int) {
		if calls = append(calls, [2]int{done, total}); done == 3 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || !slices.Equal(calls, [][2]int{{1, 6}, {2, 6}, {3, 6}}) {
		t.Errorf("got %v after the calls %v", err, calls)
	}
}
