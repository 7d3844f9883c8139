package selection_test

import (
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/selection"
)

func TestATaskMadeByHandScoresAsTheLoopsOwn(t *testing.T) {
	problem := clusters(6, 9, 30, 20)
	for _, name := range selection.Names() {
		for _, criterion := range must(selection.Named(name)).Criteria {
			r := &recorder{Criterion: criterion}
			must(selection.Shared(t.Context(), problem, selection.Settings{Count: 6, Selector: using(r)}))
			own := r.steps[0].task
			copied := *own
			for _, task := range []*selection.Task{{Signals: own.Signals, Atoms: own.Atoms, Codes: own.Codes, Labels: own.Labels, Seed: own.Seed}, &copied} {
				scorer, gains := must(criterion.Start(task)), make([]float64, 9)
				for _, s := range r.steps {
					if err := scorer(t.Context(), s.chosen, gains); err != nil || !reflect.DeepEqual(gains, s.gains) {
						t.Errorf("%s after %v: got %v, %v; want %v", criterion.Name(), s.chosen, gains, err, s.gains)
					}
				}
			}
		}
	}
}

func TestBadTasksAndCalls(t *testing.T) {
	p := clusters(3, 5, 2, 2)
	signals, atoms := p.Signals.(*mat.Dense), p.Atoms.(*mat.Dense)
	for want, task := range map[string]*selection.Task{
		"the task needs Signals":  nil,
		"needs Signals and Atoms": {Signals: signals},
		"needs the task's Codes":  {Signals: signals, Atoms: atoms},
		"0 labels for 4 signals":  {Signals: signals, Atoms: atoms, Codes: p.Codes},
		"Rows run from 0 to 4":    {Signals: signals, Atoms: atoms, Codes: p.Codes, Labels: p.Labels, Rows: []int{0, 4}},
	} {
		_, err := selection.Discrimination{}.Start(task)
		wantError(t, err, want)
	}
	scorer, gains := must(selection.Reconstruction{}.Start(&selection.Task{Signals: signals, Atoms: atoms})), make([]float64, 5)
	wantError(t, scorer(t.Context(), nil, gains[:2]), "2 gains for 5 atoms")
	wantError(t, scorer(t.Context(), []int{1}, gains), "takes none first")
	if err := scorer(t.Context(), nil, gains); err != nil || gains[0] <= 0 {
		t.Errorf("with neither codes nor labels: %v, %v", gains, err)
	}
	wantError(t, scorer(t.Context(), []int{5}, gains), "atom 5 is not among the 5")
}
