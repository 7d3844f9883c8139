package train

import (
	"errors"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/selection"
)

// state is all that a model holds. Its JSON form is the body of a model file: see docs/model-format.md.
type state struct {
	Settings  settings           `json:"settings"`
	Input     input              `json:"input"`
	Classes   []string           `json:"classes"`
	Counts    []int              `json:"counts"`
	Notes     []string           `json:"notes,omitempty"`
	Features  *features.Pipeline `json:"features,omitempty"`
	Scaler    features.Scaler    `json:"scaler"`
	Sets      []atomSet          `json:"dictionaries"`
	Head      head               `json:"head"`
	Baselines *baselines         `json:"baselines,omitempty"`
	Witness   *witness           `json:"witness,omitempty"`
}

// atomSet is a Dictionary as saved.
type atomSet struct {
	Atoms     store.Matrix     `json:"atoms"`
	Phi       store.Matrix     `json:"phi"`
	Selected  store.Matrix     `json:"selected"`
	Selection selection.Result `json:"selection"`
	Trace     Trace            `json:"trace"`
	Learned   learned          `json:"learned,omitempty"`
	Start     *encoderStart    `json:"start,omitempty"` // nil for the linear encoder
}

func (s atomSet) size() int { return len(s.Selection.Atoms) }

// beforeUpdate is the set with its atoms as selected.
func (s atomSet) beforeUpdate() (_ atomSet, err error) {
	if s.Trace = (Trace{}); s.Start != nil {
		s.Atoms, s.Phi, s.Learned = s.Start.Atoms, s.Start.Phi, s.Start.Learned
		return s, nil
	}
	s.Atoms, s.Learned = s.Selected, nil
	s.Phi.Dense, err = linalg.Pinv(s.Selected.Dense)
	return s, err
}

func beforeUpdate(sets []atomSet) (selected []atomSet, err error) {
	selected = make([]atomSet, len(sets))
	for i := 0; i < len(sets) && err == nil; i++ {
		selected[i], err = sets[i].beforeUpdate()
	}
	return selected, err
}

// validate makes sure that the parts fit each other, so that using them cannot panic.
func (s *state) validate() error {
	width, sets := s.Input.Features, 1
	if s.Features != nil {
		if s.Features.Inputs() != width {
			return fmt.Errorf("the features take %d values, not %d", s.Features.Inputs(), width)
		}
		width = s.Features.Outputs()
	}
	if s.Settings.Mode == Dedicated {
		sets = len(s.Classes)
	}
	switch {
	case len(s.Classes) < 2 || len(s.Counts) != len(s.Classes):
		return fmt.Errorf("there are %d classes and %d counts", len(s.Classes), len(s.Counts))
	case len(s.Scaler.Offset) != width || len(s.Scaler.Spread) != width:
		return fmt.Errorf("the scaler does not have %d columns", width)
	case len(s.Sets) != sets:
		return fmt.Errorf("there are %d dictionaries, not %d", len(s.Sets), sets)
	}
	_, specErr := features.Parse(s.Settings.FeatureSpec)
	errs := []error{specErr, s.Input.validate(), s.validateSets(width), s.Head.validate(s.Sets, len(s.Classes))}
	if b := s.Baselines; b != nil {
		errs = append(errs, b.BeforeUpdate.validate(s.Sets, len(s.Classes)), b.LinearSVM.Validate(width, len(s.Classes)))
		if b.GaussianSVM != nil {
			errs = append(errs, b.GaussianSVM.Validate(width, len(s.Classes)))
		}
	}
	return errors.Join(errs...)
}

func (s *state) validateSets(width int) error {
	isLinear := s.Settings.Encoder.IsLinear()
	for i, set := range s.Sets {
		size, trace := set.size(), set.Trace
		fits := set.Selected.Is(size, width) && len(trace.Sigmas) == len(trace.Values) && (!isLinear || set.Atoms.Is(size, width) && set.Phi.Is(width, size) && set.Start == nil)
		for _, value := range set.Learned {
			fits = fits && value.Dense != nil
		}
		if !fits || slices.ContainsFunc(set.Selection.Terms, func(term selection.Term) bool { return len(term.Gains) != size }) {
			return fmt.Errorf("dictionary %d does not hold %d atoms of %d features", i+1, size, width)
		}
	}
	if isLinear {
		return nil
	}
	return s.validateEncoder(width)
}

func (h head) validate(sets []atomSet, classes int) error {
	width := 0
	for _, set := range sets {
		width += set.size()
	}
	if h.Residuals {
		width += len(sets)
	}
	if h.Whitener.Dense != nil && !h.Whitener.Is(width, width) {
		return fmt.Errorf("the whitener is not %d×%d", width, width)
	}
	if h.Temperature < 0 {
		return fmt.Errorf("the temperature is %g", h.Temperature)
	}
	return h.Classifier.Validate(width, classes)
}
