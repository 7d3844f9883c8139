package update

import (
	"slices"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/stratify"
)

// earlyStop follows the objective on held-out signals, always at the final σ and Progress, and with one draw of Random.
type earlyStop struct {
	surface
	best      []float64
	bestState graph.Learned
	bestValue float64
	bestStep  int
}

// split holds out a share of t, unless that would leave under two classes to judge, or take a class away.
// Without labels it needs two rows to judge.
func (t task) split(share float64, seed uint64) (kept, held []int, ok bool) {
	const mostHeld = 4096 // judging costs the square of this at each step
	groups := stratify.Group(t.strata(), t.groups)
	unlabeledStratum := t.unlabeledStratum()
	var heldGroups []int
	// The limit applies to each kind by itself, or many unlabelled rows would leave no labelled one held out.
	for _, wantUnlabeled := range []bool{false, true} {
		isOther := func(group int) bool { return (groups.Strata[group] == unlabeledStratum) != wantUnlabeled }
		ofKind := slices.DeleteFunc(stratify.Complement(nil, len(groups.Strata)), isOther)
		_, drawn := stratify.Split(groups.Strata, min(share, mostHeld/float64(len(groups.Rows(ofKind)))), seed)
		heldGroups = append(heldGroups, slices.DeleteFunc(drawn, isOther)...)
	}
	held = groups.Rows(heldGroups)
	kept = stratify.Complement(held, len(t.labels))
	if t.classes() == 0 {
		return kept, held, len(held) >= 2
	}
	heldClasses := distinctClasses(stratify.Pick(t.labels, held))
	keptClasses := distinctClasses(stratify.Pick(t.labels, kept))
	return kept, held, len(heldClasses) >= 2 && len(keptClasses) == t.classes()
}

// heldOut is the task of the held rows. A small class may be absent from them, and numbers may have no gaps. So the
// classes are numbered anew, or, where a learned matrix may have a row for each, an absent one lends its first sample.
func (t task) heldOut(rows []int, everyClass bool) task {
	present := distinctClasses(stratify.Pick(t.labels, rows))
	if everyClass {
		for class, members := range t.classRows() {
			if !slices.Contains(present, class) {
				rows = append(rows, members[0])
			}
		}
		return t.pick(rows)
	}
	held := t.pick(rows)
	for i, class := range held.labels {
		if class != graph.Unlabeled {
			held.labels[i], _ = slices.BinarySearch(present, class)
		}
	}
	return held
}

func (e *earlyStop) judge(x []float64, state graph.Learned, step int) (float64, error) {
	e.state = state
	value, err := e.Value(x)
	if err == nil && (e.best == nil || value > e.bestValue) {
		e.best = x
		e.bestState = state
		e.bestValue = value
		e.bestStep = step
	}
	return value, err
}
