package train

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/update"
)

// updateAtoms runs ITDU (Algorithm 3) on each set of atoms. Started is nil if no start was asked for.
func updateAtoms(
	ctx context.Context, j *job, signals *samples, selected, started atomSets, needs formulaNeeds,
) (atomSets, error) {
	selected = selected.orUnselected()
	updated := make([]updatedSet, len(selected))
	var turn sync.Mutex
	err := parallel.Try(ctx, len(selected), func(i int) (err error) {
		if needs.note != "" { // It may be of N×N matrices, whose memory was checked for one set.
			turn.Lock()
			defer turn.Unlock()
		}
		reported := 0
		advance := func(done, _ int) {
			j.progress.advance(done-reported, len(selected)*j.Update.Iterations)
			reported = done
		}
		updated[i], err = durablePart(j, fmt.Sprint("set ", i), func() (updatedSet, error) {
			return updateSet(ctx, j, signals, selected[i], i, advance)
		})
		if err == nil {
			advance(j.Update.Iterations, 0)
		}
		return err
	})
	if err != nil {
		return nil, err
	}

	var sets atomSets
	for _, u := range updated {
		sets = append(sets, u.atomSet)
	}
	if started != nil && started[0].Start != nil {
		sets[0].Start = started[0].Start.resized(sets[0])
		if hasDecoder(j.Encoder) { // Its atoms only rebuild signals, which no baseline does.
			sets[0].Start.Atoms = sets[0].Atoms
		}
	}
	batch := updated[0].Batch
	isUsual := j.Encoder.Formula() != nil
	if batch > 0 && max(batch, j.Update.Batch) < signals.count() && !isUsual {
		j.note(fmt.Sprintf("the update learns from all %d samples, in mini-batches of %d a step",
			signals.count(), batch))
	}
	if at := slices.IndexFunc(updated, func(u updatedSet) bool { return u.Note != needs.note }); at >= 0 {
		j.noteOnObjective(updated[at].Note)
	}
	noteUnvalidated(j, sets)
	return sets, noteHarm(ctx, j, signals, started, sets)
}

// updatedSet is a set of atoms, the size of the mini-batches that improved it, and any advice on the formula.
type updatedSet struct {
	atomSet
	Batch int    `json:"batch"`
	Note  string `json:"note,omitempty"`
}

// updateSet improves the shared set, or that of one class.
func updateSet(
	ctx context.Context, j *job, signals *samples, set atomSet, class int, progress func(done, total int),
) (updatedSet, error) {
	problem := set.problem(j, signals)
	settings := j.Update.settings(j.Encoder)
	settings.Prechecked = true // by the review
	settings.Seed = j.Seed
	settings.Progress = progress

	var result *update.Result
	var err error
	if j.Mode == Dedicated {
		result, err = update.Dedicated(ctx, problem, class, settings)
	} else {
		result, err = update.Shared(ctx, problem, settings)
	}
	if err != nil {
		return updatedSet{}, err
	}
	set.take(result)
	return updatedSet{set, result.Batch, result.Note}, nil
}

func noteUnvalidated(j *job, sets atomSets) {
	count := 0
	for _, set := range sets {
		if j.Update.Validation > 0 && set.Trace.Validation == nil {
			count++
		}
	}
	if count > 0 {
		j.note(fmt.Sprintf("%d of %d sets of atoms had too few samples to hold any out, "+
			"and did not stop early", count, len(sets)))
	}
}
