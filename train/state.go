package train

import (
	"errors"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/overlap"
	"github.com/itdl-go/itdl/selection"
)

// state is all that a model holds. Its JSON form is the body of a model file: see docs/model-format.md.
type state struct {
	Settings    savedConfig        `json:"settings"`
	Input       input              `json:"input"`
	Classes     []string           `json:"classes"`
	Counts      []int              `json:"counts"`
	Unlabeled   int                `json:"unlabeled,omitzero"`
	Notes       []string           `json:"notes,omitempty"`
	Features    *features.Pipeline `json:"features,omitempty"`
	Scaler      features.Scaler    `json:"scaler"`
	Sets        atomSets           `json:"dictionaries"`
	Head        head               `json:"head"`
	Baselines   *baselines         `json:"baselines,omitempty"`
	KnownAnswer *knownAnswer       `json:"witness,omitempty"`
	// Seen stands for the training samples, so that scoring any of them gets a note.
	Seen overlap.Rows `json:"seen,omitzero"`
	// Others are the models that this one is averaged with.
	Others []state `json:"others,omitempty"`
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
	onlyEncodes := s.Settings.Classifier.Kind == NoClassifier
	switch {
	case len(s.Classes) < 2 && !onlyEncodes || len(s.Counts) != len(s.Classes) || sets == 0:
		return fmt.Errorf("there are %d classes and %d counts", len(s.Classes), len(s.Counts))
	case len(s.Scaler.Offset) != width || len(s.Scaler.Spread) != width:
		return fmt.Errorf("the scaler does not have %d columns", width)
	case len(s.Sets) != sets:
		return fmt.Errorf("there are %d dictionaries, not %d", len(s.Sets), sets)
	}
	_, specErr := features.Parse(s.Settings.FeatureSpec)
	errs := []error{specErr, s.Input.validate(), s.validateSets(width)}
	if !onlyEncodes || s.Head.Classifier != nil {
		errs = append(errs, s.Head.validate(s.Sets, len(s.Classes)))
	}
	if b := s.Baselines; b != nil {
		errs = append(errs, b.BeforeUpdate.validate(s.Sets, len(s.Classes)))
		errs = append(errs, checkDims(b.LinearSVM, width, len(s.Classes)))
		if b.GaussianSVM != nil {
			errs = append(errs, checkDims(b.GaussianSVM, width, len(s.Classes)))
		}
	}
	return errors.Join(errs...)
}

// sizeOfSamples is that of the training samples as they were read.
func (s *state) sizeOfSamples() size {
	labeled := 0
	for _, count := range s.Counts {
		labeled += count
	}
	return size{samples: labeled + s.Unlabeled, labeled: labeled, features: s.Input.Features, classes: len(s.Classes)}
}

func (s *state) validateSets(width int) error {
	isLinear := s.Settings.Encoder.Formula() == nil
	for i, set := range s.Sets {
		size, trace := set.size(), set.Trace
		selected := len(set.Selection.Atoms)
		fits := set.Selected.Is(size, width) && selected <= size
		if s.Settings.learnsFromPatches() { // Its atoms have nothing to do with the length of its code.
			fits = size > 0 && set.Selected.Dense != nil && set.Atoms.Is(set.Selected.Dims())
			fits = fits && selected <= set.Selected.RawMatrix().Rows && max(set.Width, set.Height) <= width
		}
		fits = fits && len(trace.Sigmas) == len(trace.Values)
		for _, values := range trace.Outputs {
			fits = fits && len(values) <= len(trace.Values)
		}
		fits = fits && len(trace.Validation) <= len(trace.Values)
		if isLinear {
			fits = fits && selected == size && set.Atoms.Is(size, width) && set.Phi.Is(width, size) && set.Start == nil
		}
		for _, value := range set.Learned {
			fits = fits && value.Dense != nil
		}
		misfit := func(term selection.Term) bool { return len(term.Gains) != selected }
		if !fits || slices.ContainsFunc(set.Selection.Terms, misfit) {
			return fmt.Errorf("dictionary %d does not hold %d atoms of %d features", i+1, size, width)
		}
	}
	if isLinear {
		return nil
	}
	return s.validateEncoder(width)
}

func (h head) validate(sets atomSets, classes int) error {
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
	return checkDims(h.Classifier, width, classes)
}

func checkDims(model *classifiers.Model, features, classes int) error {
	if model == nil {
		return errors.New("the classifier is missing")
	}
	if its, itsClasses := model.Dims(); its != features || itsClasses != classes {
		return fmt.Errorf("the classifier takes %d features to %d classes, where the model has %d and %d",
			its, itsClasses, features, classes)
	}
	return nil
}
