package update

import (
	"slices"

	"github.com/itdl-go/itdl/internal/stratify"
)

// earlyStop follows the objective on held-out signals, always at the final σ.
type earlyStop struct {
	surface
	best      []float64
	bestValue float64
	bestStep  int
}

// split holds out a share of t, unless that would leave under two classes to judge, or take a class away.
func (t task) split(share float64, seed uint64) (kept, held []int, ok bool) {
	const mostHeld = 4096 // judging costs the square of this at each step
	kept, held = stratify.SplitGroups(t.labels, t.groups, min(share, mostHeld/float64(len(t.labels))), seed)
	return kept, held, len(distinct(stratify.Pick(t.labels, held))) >= 2 && len(distinct(stratify.Pick(t.labels, kept))) > slices.Max(t.labels)
}

// heldOut is the task of the held rows. A small class may be absent from them, and numbers may have no gaps. So the
// classes are numbered anew, or, where a learned matrix may have a row for each, an absent one lends its first sample.
func (t task) heldOut(rows []int, everyClass bool) task {
	present := distinct(stratify.Pick(t.labels, rows))
	if everyClass {
		for class, members := range stratify.Members(t.labels) {
			if !slices.Contains(present, class) {
				rows = append(rows, members[0])
			}
		}
		return t.pick(rows)
	}
	held := t.pick(rows)
	for i, class := range held.labels {
		held.labels[i], _ = slices.BinarySearch(present, class)
	}
	return held
}

func (e *earlyStop) judge(x []float64, step int) (float64, error) {
	value, err := e.Value(x)
	if err == nil && (e.best == nil || value > e.bestValue) {
		e.best, e.bestValue, e.bestStep = x, value, step
	}
	return value, err
}
