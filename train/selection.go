package train

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/selection"
)

// selectAtoms runs ITDS. The sets have no Φ yet.
func selectAtoms(ctx context.Context, j *job, signals *samples, initial dictionary) (atomSets, error) {
	if j.learnsFromPatches() {
		return selectLayers(ctx, j, signals, initial)
	}
	count := min(j.Sparsity, signals.features()) // An encoder's code may be wider than any set of independent atoms.
	subset := signals.labeled().atMost(j.dictionarySamples(), j.Seed)
	problem := selection.Problem{Signals: subset.x, Atoms: initial.Atoms.Dense, Labels: subset.labels}
	results, err := j.Mode.choose(ctx, problem, selection.Settings{
		Count:    count,
		Selector: j.Selector,
		Probes:   j.Probes,
		Distinct: j.Distinct,
		Seed:     j.Seed,
		Progress: j.progress.set,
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
	if j.Encoder.Formula() != nil {
		sets[0].takeWhole(j, initial.Atoms.Dense)
	}
	return sets, nil
}

// takeWhole gives a set the whole dictionary, for an encoder's formula.
// A code that is wider than the signals starts from as many atoms as it needs.
func (s *atomSet) takeWhole(j *job, dictionary *mat.Dense) {
	count, features := dictionary.Dims()
	if j.Sparsity > features {
		s.Selected.Dense = linalg.Rows(dictionary, s.origins(j.Sparsity))
	}
	s.KeepsOrder = j.Init == InitGiven
	s.Atoms.Dense = linalg.Rows(dictionary, s.origins(count))
}

// origins gives each of the set's atoms, of which there are so many, its row in the initial dictionary.
func (s atomSet) origins(count int) []int {
	if s.KeepsOrder {
		return stratify.Complement(nil, count)
	}
	chosen := s.Selection.Atoms
	if chosen == nil {
		return nil
	}
	rest := stratify.Complement(slices.Sorted(slices.Values(chosen)), max(count, slices.Max(chosen)+1))
	return slices.Concat(chosen, rest)[:count]
}

func (m Mode) choose(
	ctx context.Context, problem selection.Problem, settings selection.Settings,
) ([]*selection.Result, error) {
	if m == Dedicated {
		return selection.Dedicated(ctx, problem, settings)
	}
	result, err := selection.Shared(ctx, problem, settings)
	return []*selection.Result{result}, err
}
