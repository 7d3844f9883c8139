package compare

import (
	"fmt"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/internal/stratify"
)

const (
	// smallData is the most samples that are cross-validated whole.
	smallData = 2500
	// On small data the cross-validation is repeated, up to maxRepeats times, until it has made enoughPredictions.
	maxRepeats        = 3
	enoughPredictions = 800
)

// split divides the data's rows into those to train on and those to hold out.
type split struct {
	dataset.Fold
	name string // for people
	seed uint64
}

func newSplit(fold dataset.Fold, number int, seed uint64) *split {
	return &split{fold, fmt.Sprintf("fold %d of seed %d", number+1, seed), seed}
}

func (s *split) key() stage.Key {
	return stage.Derive(fmt.Sprint("split with seed ", s.seed), stage.OfInts(s.Train), stage.OfInts(s.Test))
}

// round is the splits that every candidate still in a race is scored on, before any is dropped.
type round struct {
	splits []*split
	afresh bool // earlier rounds learned from fewer samples, so their results no longer count
}

// rounds is empty if the data is too small to hold anything out.
// Copies says that candidates train on about ten rows for each sample.
func (e *engine) rounds(copies bool) []round {
	samples := len(e.truth)
	var rounds []round
	add := func(splits []*split, afresh bool) {
		if len(splits) > 0 {
			rounds = append(rounds, round{splits, afresh})
		}
	}
	switch {
	case e.Rounds > 0:
		folds := e.folds(5, e.Seed)
		add(folds[:min(e.Rounds, len(folds))], false)
	case copies && 10*samples > smallData:
		add(e.subsets(500, 3000), false)
	case samples > 2*smallData:
		add(e.subsets(1200, 1500), false)
		add(e.subsets(6000, 3000), true)
	case samples > smallData:
		add(e.subsets(1200, 1500), false)
		add(e.subsets(samples, samples), true)
	case samples > enoughPredictions: // Two folds already show the poor candidates.
		folds := e.folds(5, e.Seed)
		add(folds[:min(2, len(folds))], false)
		add(folds[min(2, len(folds)):], false)
	default:
		for repeat := 0; repeat < maxRepeats && repeat*samples < enoughPredictions; repeat++ {
			add(e.folds(5, e.Seed+uint64(repeat)), false)
		}
	}
	return rounds
}

// folds never hold out all of a class, since nothing could learn it then.
func (e *engine) folds(count int, seed uint64) (splits []*split) {
	samples := len(e.truth)
	for i, held := range stratify.Group(e.truth, stratify.Number(e.data.Groups)).Rounds(count, samples, seed) {
		splits = append(splits, newSplit(dataset.Fold{Train: stratify.Complement(held, samples), Test: held}, i, seed))
	}
	return splits
}

// subsets takes the first two of three folds, and cuts each down to about so many training and held samples.
func (e *engine) subsets(training, held int) []*split {
	splits := e.folds(3, e.Seed)
	splits = splits[:min(2, len(splits))]
	for i, s := range splits {
		s.Train = stratify.Among(s.Train, e.truth, training, e.Seed+uint64(i))
		s.Test = stratify.Among(s.Test, e.truth, held, e.Seed+uint64(i))
		s.name += fmt.Sprintf(", on %d samples", len(s.Train))
	}
	return splits
}
