package selection

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/internal/stratify"
)

// needs says which of a task's optional fields a criterion reads.
type needs struct{ codes, labels, blocks bool }

// start begins a built-in criterion. Those rely on the state that the greedy loop keeps in its own
// tasks, so for one that was made or copied by hand, the scorer keeps that state itself.
func (t *Task) start(n needs, begin func(*Task) (Scorer, error)) (Scorer, error) {
	if t != nil && t.Blocks != nil && n.labels && !n.blocks {
		return nil, errNoClasses
	}
	if t != nil && t.original == t {
		return begin(t)
	}
	task, err := t.completed(n)
	if err != nil {
		return nil, err
	}
	scorer, err := begin(task)
	if err != nil {
		return nil, err
	}
	var before []int
	calls := 0
	return func(ctx context.Context, chosen []int, gains []float64) error {
		switch atoms := len(task.span.squares); {
		case len(gains) != atoms:
			return fmt.Errorf("selection: %d gains for %d atoms", len(gains), atoms)
		case len(chosen) != calls || !slices.Equal(chosen[:len(before)], before):
			return fmt.Errorf("selection: call %d has the atoms %v; "+
				"a scorer takes none first, and then one more each time", calls+1, chosen)
		case calls > 0 && !slices.Contains(task.span.outside(), chosen[calls-1]):
			return fmt.Errorf("selection: atom %d is not among the %d, or lies in the span of those before it",
				chosen[calls-1], atoms)
		case calls > 0:
			task.span.add(chosen[calls-1])
		}
		before, calls = slices.Clone(chosen), calls+1
		clear(gains)
		if len(task.span.outside()) == 0 {
			return nil
		}
		return scorer(ctx, chosen, gains)
	}, nil
}

// completed returns a checked copy of t, with state of its own.
func (t *Task) completed(n needs) (*Task, error) {
	switch {
	case t == nil || t.Signals == nil || t.Atoms == nil:
		return nil, errors.New("selection: the task needs Signals and Atoms")
	case n.codes && t.Codes == nil:
		return nil, errors.New("selection: this criterion needs the task's Codes, which sparse.OMP gives")
	}
	task, rows := *t, t.Signals.RawMatrix().Rows
	if !n.labels {
		task.Labels = make([]int, rows)
	}
	if len(t.Rows) == 0 {
		task.Rows = stratify.Complement(nil, rows)
	} else if slices.Min(t.Rows) < 0 || slices.Max(t.Rows) >= rows {
		return nil, fmt.Errorf("selection: the task's Rows run from %d to %d, but there are %d signals",
			slices.Min(t.Rows), slices.Max(t.Rows), rows)
	}
	var settings Settings
	if t.job != nil {
		settings.Probes = t.job.Probes
	}
	var err error
	problem := Problem{Signals: t.Signals, Atoms: t.Atoms, Codes: t.Codes, Labels: task.Labels, Blocks: t.Blocks}
	task.job, err = checkedJob(problem, settings)
	if err != nil {
		return nil, err
	}
	task.Signals, task.Atoms, task.span = task.job.signals, task.job.atoms, newSpan(task.job.atoms)
	return &task, nil
}
