package train

import (
	"slices"

	"github.com/itdl-go/itdl/internal/stratify"
)

const (
	calibrationFolds = 3
	// enoughHeld samples, or groups, fit one number. Further folds are left out.
	enoughHeld = 250
	// A fold trains on at most calibrationKept rows, copies included, and scores at most calibrationHeld.
	calibrationKept = 6000
	calibrationHeld = 3000
)

// folds are the splits of calibration, with a copy of the features that they need.
type folds struct {
	features *samples
	splits   []split
}

// split lists rows of folds.features. The held ones are no copies, and the kept ones share no group with them.
type split struct{ kept, held []int }

func newFolds(all *samples, seed uint64) folds {
	labeled, unlabeled := stratify.ByLabel(all.labels[:all.originals])
	described := all.describing(labeled)
	strata := all.strata()
	mostKept := calibrationKept * all.originals / all.count()
	var splits []split
	var used []int
	rounds := stratify.Group(described.labels, described.groups).Rounds(calibrationFolds, enoughHeld, seed)
	if all.unseen != nil {
		rounds = [][]int{described.unseenRows()}
	}
	for _, round := range rounds {
		held := stratify.Pick(labeled, round)
		kept := stratify.Among(stratify.Pick(labeled, stratify.Complement(round, len(labeled))), strata, mostKept, seed)
		if others := all.outsideGroupsOf(held, unlabeled); len(others) > 0 {
			// These rows come after the labelled ones.
			kept = append(kept, stratify.Among(others, strata, mostKept, seed)...)
		}
		s := split{all.andTheirCopies(kept), stratify.Among(held, strata, calibrationHeld, seed)}
		splits = append(splits, s)
		used = slices.Concat(used, s.kept, s.held)
	}
	if splits == nil {
		return folds{}
	}

	slices.Sort(used)
	used = slices.Compact(used)
	for _, s := range splits {
		renumber(s.kept, used)
		renumber(s.held, used)
	}
	return folds{all.pick(used), splits}
}

// withUnseen marks whole groups as unseen: a quarter of few images, a tenth of more, and at most about enoughHeld.
func (s *samples) withUnseen(seed uint64) *samples {
	const fewest = 40
	labeled := s.labeledOriginals()
	described := s.describing(labeled)
	parts := max(min(max(len(labeled)/fewest, 4), 10), len(labeled)/enoughHeld)
	rounds := stratify.Group(described.labels, described.groups).Rounds(parts, 1, seed)
	if rounds == nil {
		return s
	}
	marked := *s
	marked.unseen = make([]bool, s.count())
	for _, row := range s.andTheirCopies(stratify.Pick(labeled, rounds[0])) {
		marked.unseen[row] = true
	}
	return &marked
}

func (s *samples) andTheirCopies(originals []int) []int {
	if s.sources == nil {
		return originals
	}
	wanted := map[int]bool{}
	for _, row := range originals {
		wanted[s.sources[row]] = true
	}
	var rows []int
	for row, source := range s.sources {
		if wanted[source] {
			rows = append(rows, row)
		}
	}
	return rows
}

// renumber replaces each row by its place among the used ones.
func renumber(rows, used []int) {
	for i, row := range rows {
		rows[i], _ = slices.BinarySearch(used, row)
	}
}
