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
func (t task) split(share float64, seed uint64) (kept, held task, ok bool) {
	const mostHeld = 4096 // judging costs the square of this at each step
	keptRows, heldRows := stratify.SplitGroups(t.labels, t.groups, min(share, mostHeld/float64(len(t.labels))), seed)
	classes := distinct(stratify.Pick(t.labels, heldRows))
	if len(classes) < 2 || len(distinct(stratify.Pick(t.labels, keptRows))) <= slices.Max(t.labels) {
		return kept, held, false
	}
	held = t.pick(heldRows)
	for i, class := range held.labels { // a small class may be absent, and numbers may have no gaps
		held.labels[i], _ = slices.BinarySearch(classes, class)
	}
	return t.pick(keptRows), held, true
}

func (e *earlyStop) judge(x []float64, step int) (float64, error) {
	value, err := e.Value(x)
	if err == nil && (e.best == nil || value > e.bestValue) {
		e.best, e.bestValue, e.bestStep = x, value, step
	}
	return value, err
}
