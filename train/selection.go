package train

import (
	"context"
	"fmt"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/selection"
)

// selectAtoms runs ITDS, and starts each set at Φ = pinv(atoms), or as its encoder does.
func selectAtoms(ctx context.Context, j *job, signals *samples, initial dictionary) (atomSets, error) {
	count := min(j.Sparsity, signals.features()) // An encoder's code may be wider than any set of independent atoms.
	subset := signals.labeled().atMost(j.dictionarySamples(), j.Seed)
	problem := selection.Problem{Signals: subset.x, Atoms: initial.Atoms.Dense, Labels: subset.labels}
	results, err := j.Mode.choose(ctx, problem, selection.Settings{
		Count: count, Selector: j.Selector, Probes: j.Probes, Distinct: j.Distinct, Seed: j.Seed, Progress: j.progress.set,
	})
	if err != nil {
		return nil, fmt.Errorf("selection: %w", err)
	}
	if found := len(results[0].Atoms); found < count && count == j.Sparsity {
		j.note(fmt.Sprintf("the dictionary has rank %d, so that many atoms were selected, not %d", found, j.Sparsity))
	}

	sets := make(atomSets, len(results))
	for i, result := range results {
		sets[i].Selection = *result
		sets[i].Selected = store.Matrix{Dense: linalg.Rows(initial.Atoms.Dense, result.Atoms)}
	}
	if !j.Encoder.IsLinear() {
		sets[0], err = startEncoder(j, signals, initial, sets[0])
		if err != nil {
			return nil, err
		}
	}
	return sets.beforeUpdate()
}

func (m Mode) choose(ctx context.Context, problem selection.Problem, settings selection.Settings) ([]*selection.Result, error) {
	if m == Dedicated {
		return selection.Dedicated(ctx, problem, settings)
	}
	result, err := selection.Shared(ctx, problem, settings)
	return []*selection.Result{result}, err
}
