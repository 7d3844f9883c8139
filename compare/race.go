package compare

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/dataset"
)

// A candidate is dropped once it trails the leader by dropMargin standard errors, and counts as the leader's equal
// within equalMargin. A lead on subsets must be clearer, since they favour smoother models than all the data would.
const (
	dropMargin   = 2
	equalMargin  = 0.5
	subsetMargin = 1
)

// Best races the candidates, and returns the winner's index and each one's row as far as it ran.
//
// The amount of validation follows the data's size: repeated folds for small data, and growing subsets for large.
// After each round, those that clearly trail are dropped. The winner is the first candidate that comes within half
// a standard error of the leader, or one on subsets, so list the likeliest first.
// It is an error only if every candidate fails.
func Best(ctx context.Context, data *dataset.Set, candidates []Candidate, settings Settings) (int, []Row, error) {
	settings.Test, settings.Metrics, settings.HoldClasses = nil, nil, false
	e, err := newEngine(data, settings)
	if err != nil {
		return 0, nil, err
	}
	entries, err := newEntries(candidates)
	if err != nil {
		return 0, nil, err
	}
	ranked, err := e.race(ctx, entries, e.rounds(false), equalMargin, false)
	if err != nil {
		return 0, nil, err
	}
	return slices.Index(entries, ranked[0]), e.table(entries), nil
}

// race returns the entries from the winner down. With shortest, the winner gives way to the entry
// of fewest dimensions that does as well.
func (e *engine) race(
	ctx context.Context, entries []*entry, rounds []round, margin float64, shortest bool,
) ([]*entry, error) {
	if len(rounds) == 0 {
		return entries, nil
	}
	finalists, err := e.eliminate(ctx, entries, rounds)
	if err != nil {
		return nil, err
	}
	if last := rounds[len(rounds)-1].splits[0]; 2*len(last.Train) < len(e.truth) {
		margin = subsetMargin
	}
	equals := e.within(margin, finalists)
	winner := equals[0]
	for _, entry := range equals {
		gap, _ := e.lead(equals[0], entry)
		if shortest && gap <= 0 && entry.outcomes[0].Dimensions < winner.outcomes[0].Dimensions {
			winner = entry
		}
	}

	ranked := slices.Clone(entries)
	standing := func(entry *entry) float64 {
		switch {
		case entry == winner:
			return 2
		case entry.err != nil:
			return -1
		}
		return stat.Mean(entry.scores, nil)
	}
	slices.SortStableFunc(ranked, func(a, b *entry) int { return cmp.Compare(standing(b), standing(a)) })
	return ranked, nil
}

// eliminate runs the rounds, and returns the entries that neither failed nor fell clearly behind.
func (e *engine) eliminate(ctx context.Context, entries []*entry, rounds []round) ([]*entry, error) {
	splits := 0
	for _, r := range rounds {
		splits += len(r.splits)
	}
	e.expect(splits * len(entries))

	running := slices.Clone(entries)
	for i, r := range rounds {
		if i > 0 && len(running) == 1 {
			break
		}
		if r.afresh {
			for _, entry := range running {
				entry.outcomes = nil
			}
		}
		e.advance(len(r.splits) * (len(entries) - len(running)))
		if err := e.evaluate(ctx, r.splits, running); err != nil {
			return nil, err
		}
		first := running[0]
		running = slices.DeleteFunc(running, func(entry *entry) bool { return entry.err != nil })
		if len(running) == 0 {
			return nil, fmt.Errorf("%s: %w", first.Name, first.err)
		}
		e.score(running)
		running = e.within(dropMargin, running)
	}
	e.advance(e.total - e.done)
	return running, nil
}
