package features

import (
	"fmt"
	"math"

	"github.com/itdl-go/itdl/features/internal/vision"
)

func (s shape) image(pixels []float64) vision.Image {
	return vision.Image{Pixels: pixels, Width: s.width, Height: s.height}
}

// chroma returns the grid of mean colours that follows a descriptor of gradients. It is empty for a grey image.
func (s shape) chroma(across, down int) vision.Chroma {
	if !s.isColor() {
		return vision.Chroma{}
	}
	return vision.Chroma{Across: min(across, s.width), Down: min(down, s.height)}
}

// deslantKind shears bright strokes on a dark ground upright.
var deslantKind = kind{
	name:       "deslant",
	needsImage: true,
	build: func(s *step) (stage, error) {
		return rowStage{s.out.features, func(dst, src []float64) { vision.Deslant(dst, s.in.image(src)) }}, nil
	},
}

const maxBlur = 100

// hogKind gives histograms of gradient directions, and then any colours. Cells counts along the image's shorter side.
var hogKind = kind{
	name:       "hog",
	needsImage: true,
	parameters: []Parameter{
		{Name: "cells", Min: 1, Max: 1024, Whole: true},
		{Name: "bins", Min: 2, Max: 360, Whole: true},
		{Name: "signed", Words: []string{"no", "yes"}},
		{Name: "blur", Max: maxBlur},
	},
	outline: func(s *step, _ int) (shape, error) {
		side := min(s.in.width, s.in.height)
		cells := settle(s, "cells", int(math.Round(1.25*math.Sqrt(float64(side)))))
		settle(s, "bins", 12)
		settle(s, "signed", 1)
		settle(s, "blur", min(maxBlur, math.Round(1.5*float64(side)/float64(cells))/10)) // 0.15 of a cell
		if cells > side {
			return shape{}, fmt.Errorf("cells is %d, but the images are only %dx%d", cells, s.in.width, s.in.height)
		}
		hog := hogOf(s)
		return checkedWidth(hog.Size() + s.in.chroma(hog.Across, hog.Down).Size())
	},
	build: func(s *step) (stage, error) {
		hog := hogOf(s)
		chroma := s.in.chroma(hog.Across, hog.Down)
		return rowStage{s.out.features, func(dst, src []float64) {
			chroma.Describe(dst[hog.Size():], s.in.image(src)) // First, as the histograms overwrite the image.
			hog.Describe(dst[:hog.Size()], s.in.image(src))
		}}, nil
	},
}

func hogOf(s *step) vision.HOG {
	perPixel := s.values["cells"] / float64(min(s.in.width, s.in.height))
	cells := func(pixels int) int { return int(math.Round(perPixel * float64(pixels))) }
	grid := vision.Grid{
		Across: cells(s.in.width),
		Down:   cells(s.in.height),
		Bins:   s.whole("bins"),
		Signed: s.whole("signed") == 1,
	}
	return vision.HOG{Grid: grid, Blur: s.values["blur"]}
}

func checkedWidth(features int) (shape, error) {
	if limit := int(sizeParameter.Max); features > limit {
		return shape{}, fmt.Errorf("these settings give %d features, and the limit is %d", features, limit)
	}
	return shape{features: features}, nil
}
