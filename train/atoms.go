package train

import (
	"cmp"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/update"
)

// atomSet is a Dictionary as saved.
type atomSet struct {
	Atoms     store.Matrix     `json:"atoms"`
	Phi       store.Matrix     `json:"phi"`
	Selected  store.Matrix     `json:"selected"`
	Selection selection.Result `json:"selection"`
	Trace     Trace            `json:"trace"`
	Learned   learned          `json:"learned,omitempty"`
	Start     *encoderStart    `json:"start,omitempty"` // nil for the linear encoder
	// KeepsOrder says that an encoder's atoms are in the order of the user's. Otherwise the selected ones are first.
	KeepsOrder bool `json:"keeps_order,omitzero"`
	// Width and Height are those of the signals, for an encoder of images. Mirrored says that it learned from them so.
	Width    int  `json:"width,omitzero"`
	Height   int  `json:"height,omitzero"`
	Mirrored bool `json:"mirrored,omitzero"`
}

// atomSets is the shared set, or one for each class.
type atomSets []atomSet

// size is the width of the set's code.
func (s atomSet) size() int {
	if s.Phi.Dense == nil { // only in a damaged file
		return 0
	}
	return s.Phi.RawMatrix().Cols
}

// orUnselected is the sets, or one empty set if no selection has run.
func (sets atomSets) orUnselected() atomSets {
	if sets == nil {
		return make(atomSets, 1)
	}
	return sets
}

// problem is the update's, for a set as selected.
func (s atomSet) problem(j *job, signals *samples) update.Problem {
	return update.Problem{
		Signals:    signals.x,
		Labels:     signals.labels,
		Groups:     signals.groups,
		Copies:     signals.sources,
		Side:       signals.sideFor(j.Classifier),
		Atoms:      s.Selected.Dense,
		Dictionary: s.Atoms.Dense,
		Length:     min(j.Sparsity, signals.count()),
		Width:      s.Width,
		Height:     s.Height,
		Mirrored:   s.Mirrored,
		Learned:    s.Learned.values(),
		Unseen:     signals.unseenRows(),
	}
}

// take gives a set as selected what the update made of it. Where nothing was selected, the new atoms stand in.
func (s *atomSet) take(result *update.Result) {
	s.Atoms.Dense = result.Atoms
	s.Phi.Dense = result.Phi
	s.Selected.Dense = cmp.Or(s.Selected.Dense, result.Atoms)
	s.Learned = newLearned(result.Learned)
	s.Trace = result.Trace
}

func (s atomSet) Bytes() int64 {
	return bytesOf(s.Atoms) + bytesOf(s.Phi) + bytesOf(s.Selected) + memory.Floats(s.Learned.entries())
}

func (sets atomSets) Bytes() (bytes int64) {
	for _, set := range sets {
		bytes += set.Bytes()
	}
	return bytes
}

// beforeUpdate returns the sets with their atoms as selected.
func (sets atomSets) beforeUpdate() (atomSets, error) {
	selected := make(atomSets, len(sets))
	for i, set := range sets {
		start := set.Start
		if start == nil {
			phi, err := linalg.Pinv(set.Selected.Dense)
			if err != nil {
				return nil, err
			}
			start = &encoderStart{Atoms: set.Selected, Phi: store.Matrix{Dense: phi}}
		}
		set.Atoms = start.Atoms
		set.Phi = start.Phi
		set.Learned = start.Learned
		set.Trace = Trace{}
		selected[i] = set
	}
	return selected, nil
}

// orthonormalStart returns linear sets as update.Start does under the constraint Orthonormal:
// Φ is the orthonormal matrix nearest to the selected atoms, and its columns are the atoms.
func (sets atomSets) orthonormalStart() (atomSets, error) {
	start := make(atomSets, len(sets))
	for i, set := range sets {
		anySignals := set.Selected.Dense // A linear start does not depend on them.
		result, err := update.Start(update.Problem{Signals: anySignals, Atoms: set.Selected.Dense}, update.Settings{})
		if err != nil {
			return nil, err
		}
		start[i] = atomSet{
			Atoms: store.Matrix{Dense: result.Atoms}, Phi: store.Matrix{Dense: result.Phi},
			Selected: set.Selected, Selection: set.Selection,
		}
	}
	return start, nil
}
