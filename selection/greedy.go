package selection

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/internal/linalg"
)

// choose runs the greedy loop of Algorithms 1 and 2, avoiding the taken atoms while it can.
func (j *job) choose(ctx context.Context, task *Task, taken []bool, progress func(done int)) (*Result, error) {
	criteria := j.Selector.Criteria
	result := &Result{Terms: make([]Term, len(criteria))}
	scorers, gains := make([]Scorer, len(criteria)), make([][]float64, len(criteria))
	for c, criterion := range criteria {
		var err error
		scorers[c], err = criterion.Start(task)
		if err != nil {
			return nil, fmt.Errorf("selection: criterion %q: %w", criterion.Name(), err)
		}
		if scorers[c] == nil {
			return nil, fmt.Errorf("selection: criterion %q: Start returned no scorer", criterion.Name())
		}
		result.Terms[c].Name, gains[c] = criterion.Name(), make([]float64, j.atoms.RawMatrix().Rows)
	}

	var weights []float64
	for step := range j.Count {
		candidates := preferUntaken(task.span.outside(), taken)
		if len(candidates) == 0 {
			progress(j.Count)
			break
		}
		for c, scorer := range scorers {
			if err := score(ctx, scorer, result.Atoms, candidates, gains[c]); err != nil {
				return nil, fmt.Errorf("selection: criterion %q, step %d: %w", result.Terms[c].Name, step+1, err)
			}
		}
		if step == 0 {
			weights = j.Selector.weigh(gains, candidates)
		}
		best, err := bestCandidate(candidates, weights, gains)
		if err != nil {
			return nil, err
		}
		result.Atoms = append(result.Atoms, best)
		for c := range result.Terms {
			term := &result.Terms[c]
			term.Weight, term.Gains = weights[c], append(term.Gains, gains[c][best])
		}
		task.span.add(best)
		progress(step + 1)
	}
	return result, nil
}

// preferUntaken drops the taken candidates, unless that is all of them.
func preferUntaken(candidates []int, taken []bool) []int {
	if taken == nil {
		return candidates
	}
	if untaken := slices.DeleteFunc(slices.Clone(candidates), func(k int) bool { return taken[k] }); len(untaken) > 0 {
		return untaken
	}
	return candidates
}

// score calls a scorer and holds it to its contract.
func score(ctx context.Context, scorer Scorer, chosen, candidates []int, gains []float64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	clear(gains)
	if err := scorer(ctx, slices.Clone(chosen), gains); err != nil {
		return err
	}
	for _, k := range candidates {
		if !linalg.IsFinite(gains[k]) {
			return fmt.Errorf("gains[%d] is %v", k, gains[k])
		}
	}
	return nil
}

// bestCandidate returns the first candidate with the largest weighted sum of gains.
func bestCandidate(candidates []int, weights []float64, gains [][]float64) (int, error) {
	best, largest := -1, 0.0
	for _, k := range candidates {
		sum := 0.0
		for c, weight := range weights {
			sum += weight * gains[c][k]
		}
		if !linalg.IsFinite(sum) {
			return 0, errors.New("selection: the weighted gains overflow; use smaller weights")
		}
		if best < 0 || sum > largest {
			best, largest = k, sum
		}
	}
	return best, nil
}
