package dataset

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/limit"
)

// stack is an array of images of one size.
type stack struct {
	values                  []float64
	count, pixels, channels int
	pixelStep, channelStep  int
	// white and opaque are the top of the colours' scale and of alpha's. They are 0 without alpha.
	white, opaque float64
}

// isOneImage reports whether an array is a single image of H×W or H×W×C, where images are expected.
func (r *reader) isOneImage(x named, isMATLAB bool, labels *labelSource) bool {
	switch {
	case r.Transpose || labels != nil && !labels.fits(1):
		return false
	case len(x.Shape) == 2:
		return x.Shape[0] == r.Height && x.Shape[1] == r.Width && r.Height > 1
	case len(x.Shape) != 3 || r.Width == 0 && !r.Color || isMATLAB && !r.wantsColor():
		return false
	}
	return slices.Contains(usualChannels, x.Shape[2]) && x.Shape[2] != r.Width
}

var usualChannels = []int{1, 3, 4}

// fillImages takes a stack of N×H×W, or of colour images with 1, 3 or 4 channels first or last.
func (r *reader) fillImages(s *Set, values []float64, a *array.Array) error {
	shape := a.Shape[1:]
	source := stack{values: values, count: a.Shape[0], channels: 1, pixelStep: 1}
	if len(shape) == 3 {
		switch {
		case slices.Contains(usualChannels, shape[2]) && (shape[0] != 1 || shape[2] == 1):
			source.channels = shape[2]
			source.pixelStep = shape[2]
			source.channelStep = 1
			shape = shape[:2]
		case slices.Contains(usualChannels, shape[0]):
			source.channels = shape[0]
			source.channelStep = shape[1] * shape[2]
			shape = shape[1:]
		default:
			return fmt.Errorf("its shape %s is not a stack of images with 1 or 3 bands; "+bandsAdvice, a)
		}
	}
	s.Height, s.Width = shape[0], shape[1]
	source.pixels = s.Height * s.Width
	if source.channels == 1 {
		s.X = mat.NewDense(source.count, source.pixels, values)
		return nil
	}
	switch {
	case source.channels == images.Channels:
	case r.predates(declaredRules):
		source.findAlpha()
	case source.fourthVaries():
		return fmt.Errorf("its images have 4 bands, and the fourth may be a measurement or alpha; %s", bandsAdvice)
	default:
		s.note("left out the fourth band, which is the same everywhere")
	}
	if source.opaque > 0 {
		s.note("the fourth channel is alpha, and transparent parts lie on white, which is %g", source.white)
	}
	if !r.wantsColor() {
		s.note("%d colour channels turned to grey", images.Channels)
	}
	return source.fill(s, r.wantsColor())
}

const bandsAdvice = "keep three bands, as with X[..., :3], or flatten each sample to keep them all"

func (s *stack) fourthVaries() bool {
	for i := range s.count * s.pixels {
		if s.at(i/s.pixels, i%s.pixels, 3) != s.at(0, 0, 3) {
			return true
		}
	}
	return false
}

func (s *stack) at(image, pixel, channel int) float64 {
	return s.values[image*s.pixels*s.channels+pixel*s.pixelStep+channel*s.channelStep]
}

// findAlpha takes a fourth channel for alpha, as earlier models need, unless it is 0 everywhere, as padding is.
func (s *stack) findAlpha() {
	largest := 0.0
	for i := range s.count * s.pixels {
		largest = max(largest, s.at(i/s.pixels, i%s.pixels, 3))
	}
	if largest > 0 {
		s.white = fullLevel(slices.Max(s.values))
		s.opaque = fullLevel(largest)
	}
}

// onWhite returns a pixel's level where its transparent part shows white.
func (s *stack) onWhite(level float64, image, pixel int) float64 {
	if s.opaque == 0 {
		return level
	}
	return level + (s.white-level)*(1-s.at(image, pixel, 3)/s.opaque)
}

func (s *stack) fill(set *Set, inColor bool) error {
	if err := limit.Matrix(s.count, s.pixels); err != nil {
		return err
	}
	gray := mat.NewDense(s.count, s.pixels, nil)
	set.X = gray
	if inColor {
		// The planes overwrite the values, each image after it has been read, and so take no more memory.
		width := images.Channels * s.pixels
		set.setColor(mat.NewDense(s.count, width, s.values[:s.count*width]), gray)
	}
	planes := make([]float64, set.Channels*s.pixels)
	for i := range s.count {
		levels := gray.RawRowView(i)
		for p := range levels {
			red, green, blue := s.at(i, p, 0), s.at(i, p, 1), s.at(i, p, 2)
			set.HasColor = set.HasColor || images.IsColor(red, green, blue)
			levels[p] = s.onWhite(images.Luma(red, green, blue), i, p)
			for channel := range set.Channels {
				planes[channel*s.pixels+p] = s.onWhite(s.at(i, p, channel), i, p)
			}
		}
		copy(set.X.RawRowView(i), planes)
	}
	return nil
}

// fullLevel returns the top of the usual scale that holds the largest value.
func fullLevel(largest float64) float64 {
	for _, full := range []float64{1, 0xff, 0xffff} {
		if largest <= full {
			return full
		}
	}
	return largest
}
