package dataset

import (
	"errors"
	"fmt"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/stratify"
)

// Fold is one round of cross-validation, as ascending row numbers for [Fold.Sets] or [Set.Subset].
type Fold struct {
	Train, Test []int
}

// Sets returns copies of the fold's two parts of s. Only the training part has [Set.Unlabeled],
// less the samples that share a group with the test part.
func (f Fold) Sets(s *Set) (train, test *Set) {
	test = s.Subset(f.Test)
	test.Unlabeled = nil
	train = s.Subset(f.Train)
	train.Unlabeled = s.Unlabeled.withoutGroups(test.Groups)
	return train, test
}

// withoutGroups is nil if no sample is left.
func (s *Set) withoutGroups(names []string) *Set {
	if s == nil || s.Groups == nil || names == nil {
		return s
	}
	excluded := map[string]bool{}
	for _, name := range names {
		excluded[name] = true
	}
	var rows []int
	for row, name := range s.Groups {
		if !excluded[name] {
			rows = append(rows, row)
		}
	}
	if rows == nil {
		return nil
	}
	return s.Subset(rows)
}

// Split holds out the given fraction of each class, rounded to the nearest sample.
// Every class keeps at least one sample. Both parts keep the order of the rows.
// With [Set.Groups], whole groups take the place of samples. Only the kept part has [Set.Unlabeled].
func (s *Set) Split(fraction float64, seed uint64) (kept, held *Set, err error) {
	strata, err := s.strata()
	if err != nil {
		return nil, nil, err
	}
	if !(fraction > 0 && fraction < 1) {
		return nil, nil, fmt.Errorf("the fraction to hold out must be between 0 and 1, not %v", fraction)
	}
	keptRows, heldRows := stratify.SplitGroups(strata, stratify.Number(s.Groups), fraction, seed)
	if len(heldRows) == 0 && s.Groups != nil {
		return nil, nil, fmt.Errorf("holding out %v of each class's groups holds out none: there are too few groups",
			fraction)
	}
	if len(heldRows) == 0 {
		return nil, nil, fmt.Errorf("holding out %v of each class holds out none of the %d samples: "+
			"the classes are too small", fraction, len(strata))
	}
	kept, held = Fold{Train: keptRows, Test: heldRows}.Sets(s)
	return kept, held, nil
}

// Folds deals the samples into k folds for cross-validation. Each sample is tested
// once, and the test sets' sizes differ by at most one, in each class and overall.
// With [Set.Groups], whole groups take the place of samples.
func (s *Set) Folds(k int, seed uint64) ([]Fold, error) {
	strata, err := s.strata()
	if err != nil {
		return nil, err
	}
	groups, unit := stratify.Group(strata, stratify.Number(s.Groups)), "samples"
	if s.Groups != nil {
		unit = "groups"
	}
	if k < 2 || k > len(groups.Strata) {
		return nil, fmt.Errorf("the number of folds must be from 2 to the number of %s, %d, not %d",
			unit, len(groups.Strata), k)
	}
	folds := make([]Fold, k)
	for i, dealt := range stratify.Folds(groups.Strata, k, seed) {
		test := groups.Rows(dealt)
		folds[i] = Fold{Train: stratify.Complement(test, len(strata)), Test: test}
	}
	return folds, nil
}

// strata returns each sample's class number. Unlabelled samples are one class.
func (s *Set) strata() ([]int, error) {
	if s == nil || linalg.IsEmpty(s.X) {
		return nil, errors.New("the set has no samples")
	}
	rows, _ := s.X.Dims()
	if s.Names != nil && len(s.Names) != rows {
		return nil, fmt.Errorf("the set has %d samples but %d names", rows, len(s.Names))
	}
	if s.Groups != nil && len(s.Groups) != rows {
		return nil, fmt.Errorf("the set has %d samples but %d group names", rows, len(s.Groups))
	}
	if err := linalg.CheckSide(s.sideWithWeights(), rows); err != nil {
		return nil, err
	}
	short, ok := errors.AsType[*memory.Shortage](memory.Check("splitting the samples", memory.Floats(s.X.Dims())))
	if ok {
		return nil, fmt.Errorf("%w; %s", short, short.FewerSamples(copiesToTrain))
	}
	if s.Labels == nil {
		return make([]int, rows), nil
	}
	if len(s.Labels) != rows {
		return nil, fmt.Errorf("the set has %d samples but %d labels", rows, len(s.Labels))
	}
	_, index := s.Classes()
	return index, nil
}
