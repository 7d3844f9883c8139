package compare

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/metrics"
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

// splitsOfRun has the folds of each seed in turn.
func (e *engine) splitsOfRun() (splits []*split, err error) {
	if e.HoldClasses && (e.Test != nil || !metrics.OnCodes(e.Metrics)) {
		return nil, errors.New("holding out classes needs folds, and metrics of the codes alone, " +
			"such as recall@1 and map@r")
	}
	for i := range cmp.Or(e.Seeds, 1) {
		seed := e.Seed + uint64(i)
		folds, err := e.foldsOfRun(cmp.Or(e.Folds, 5), seed)
		if err != nil {
			return nil, err
		}
		for number, fold := range folds {
			splits = append(splits, newSplit(fold, number, seed))
		}
	}
	return splits, nil
}

func (e *engine) foldsOfRun(count int, seed uint64) ([]dataset.Fold, error) {
	samples := len(e.data.Labels)
	if e.Test != nil { // Its rows are numbered after the data's.
		all := stratify.Complement(nil, len(e.truth))
		return []dataset.Fold{{Train: all[:samples], Test: all[samples:]}}, nil
	}
	if !e.HoldClasses {
		return e.data.Folds(count, seed)
	}
	classes := len(e.numbers)
	if count < 2 || classes < 2*count {
		return nil, fmt.Errorf("each of two or more folds must hold out two classes, "+
			"and there are %d for %d; set --folds",
			classes, count)
	}
	var folds []dataset.Fold
	members := stratify.Members(e.truth)
	for _, held := range stratify.Folds(make([]int, classes), count, seed) {
		var test []int
		for _, class := range held {
			test = append(test, members[class]...)
		}
		slices.Sort(test)
		folds = append(folds, dataset.Fold{Train: e.outsideGroupsOf(test), Test: test})
	}
	return folds, nil
}

// outsideGroupsOf lists the other rows that share no group with these.
func (e *engine) outsideGroupsOf(rows []int) []int {
	taken := map[string]bool{}
	for _, group := range stratify.Pick(e.data.Groups, rows) {
		taken[group] = true
	}
	others := stratify.Complement(rows, len(e.truth))
	return slices.DeleteFunc(others, func(row int) bool { return e.data.Groups != nil && taken[e.data.Groups[row]] })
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
