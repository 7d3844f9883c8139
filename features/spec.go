package features

import (
	"fmt"
	"strings"

	"github.com/itdl-go/itdl/features/internal/vision"
	"github.com/itdl-go/itdl/internal/parameter"
)

// maxEntries bounds a matrix whose size comes from settings rather than from data: 4 GiB.
const maxEntries = 1 << 29

// Spec is a list of steps and their parameters. The zero Spec has no steps.
// Specs can be compared with ==.
type Spec struct{ text string }

// Parse reads steps that are separated by commas, as in "random:504,whiten" or
// "log,hog:cells=5:bins=12". Parameters follow their step after colons, and the
// name of the first may be left out. "" and "none" have no steps.
//
//	random   size                       Gaussian random projection
//	pca      size                       leading principal components
//	whiten   ridge, size                components over √(variance + ridge × mean variance)
//	unit                                rows of length 1
//	log      floor                      log intensity within the training range
//	deslant                             shears an image upright
//	hog      cells, bins, signed, blur  histograms of gradient directions
//	sift     words, coding, levels, patch, scales, stride, pooling, sigma, penalty, neighbors
//	                                    dense RootSIFT, pooled over a learned codebook
//
// The results of random and pca are proportional to the scale of the input.
// Those of the other steps do not depend on it. [Register] adds steps of your own.
func Parse(spec string) (Spec, error) {
	spec = strings.TrimSpace(spec)
	if spec == "" || strings.EqualFold(spec, "none") {
		return Spec{}, nil
	}
	var texts []string
	for text := range strings.SplitSeq(spec, ",") {
		s, err := parseStep(text)
		if err != nil {
			return Spec{}, fmt.Errorf("features: %w", err)
		}
		texts = append(texts, s.String())
	}
	return Spec{strings.Join(texts, ",")}, nil
}

// String returns the form that [Parse] reads. It is empty if there are no steps.
func (s Spec) String() string { return s.text }

// Width returns the number of features that the steps give when fitted on that
// many samples, or the reason why they cannot be. Width and height are the shape
// of a sample as an image, or 0, as in [Settings].
func (s Spec) Width(features, width, height, samples int) (int, error) {
	_, out, err := s.plan(shape{features, width, height}, samples)
	return out.features, err
}

// ImageSize returns the size of the features as images, for samples of this shape. It is 0×0 if they are none.
func (s Spec) ImageSize(features, width, height, samples int) (outWidth, outHeight int) {
	_, out, _ := s.plan(shape{features, width, height}, samples) // Width reports the error.
	return out.width, out.height
}

// plan returns the steps with all their parameters settled, and the shape of the result.
func (s Spec) plan(in shape, samples int) ([]*step, shape, error) {
	if err := in.check(); err != nil {
		return nil, shape{}, fmt.Errorf("features: %w", err)
	}
	if samples < 1 {
		return nil, shape{}, fmt.Errorf("features: there are %d samples", samples)
	}
	var steps []*step
	inputs := in.features
	for text := range strings.FieldsFuncSeq(s.text, func(r rune) bool { return r == ',' }) {
		next, err := parseStep(text)
		if err == nil {
			err = next.plan(in, samples, steps)
		}
		if err == nil && next.needsAllRows {
			err = checkHeld(samples, in.features, inputs)
		}
		if err != nil {
			return nil, shape{}, fmt.Errorf("features: %w", err)
		}
		steps, in = append(steps, next), next.out
	}
	if err := checkHeld(samples, in.features, inputs); err != nil {
		return nil, shape{}, fmt.Errorf("features: %w", err)
	}
	return steps, in, nil
}

// checkHeld refuses to hold rows that the steps have widened to over 16 GiB.
func checkHeld(samples, features, inputs int) error {
	if features > inputs && samples/4 > maxEntries/features {
		return fmt.Errorf("%d samples of %d features need over 16 GiB: "+
			"choose settings that give fewer, or add random:SIZE", samples, features)
	}
	return nil
}

// shape describes a row. Width and height are 0 unless it is an image.
type shape struct{ features, width, height int }

func (s shape) isImage() bool { return s.width > 0 }

// channels is 1 for a grey image, 3 for one in colour, and 0 for any other row.
func (s shape) channels() int {
	if !s.isImage() {
		return 0
	}
	return s.features / s.width / s.height
}

func (s shape) isColor() bool { return s.channels() == vision.Colors }

func (s shape) check() error {
	switch {
	case s.features < 1 || s.features > maxEntries:
		return fmt.Errorf("a sample has %d features", s.features)
	case s.width == 0 && s.height == 0:
		return nil
	case s.width < 1 || s.height < 1 || s.channels() != 1 && !s.isColor() ||
		s.channels()*s.width*s.height != s.features:
		return fmt.Errorf("an image of %dx%d pixels (--image-size) does not have %d features",
			s.width, s.height, s.features)
	}
	return nil
}

func parseStep(text string) (*step, error) {
	found, fields, err := registry.Parse(text)
	if err != nil {
		return nil, err
	}
	values, err := parameter.Read(found.parameters, fields)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", found.name, err)
	}
	return &step{kind: found, values: values}, nil
}
