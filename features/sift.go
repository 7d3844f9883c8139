package features

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features/internal/vision"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/parameter"
)

// A codebook is learned from about this many descriptors, drawn from at least this many images if there are so many.
const (
	codebookDescriptors = 100_000
	codebookImages      = 300
)

// The values of the coding parameter.
const (
	countsCoding = iota
	fisherCoding
)

// siftKind pools dense RootSIFT descriptors over a learned codebook in a spatial pyramid.
var siftKind = kind{
	name:       "sift",
	needsImage: true,
	parameters: []parameter.Spec{
		{Name: "words", Low: 1, High: 16384},
		{Name: "coding", Words: []string{countsCoding: "counts", fisherCoding: "fisher"}},
		{Name: "levels", Low: 1, High: 5},
		{Name: "patch", Low: 4, High: 4096},
		{Name: "scales", Low: 1, High: 8},
	},
	outline: outlineSIFT,
	learn:   learnSIFT,
	build:   buildSIFT,
}

func siftOf(s *step) vision.SIFT {
	return vision.SIFT{Width: s.in.width, Height: s.in.height, Patch: s.whole("patch"), Scales: s.whole("scales")}
}

func isFisher(s *step) bool { return s.whole("coding") == fisherCoding }

func outlineSIFT(s *step, samples int) (shape, error) {
	coding := fisherCoding
	if s.whole("words") > 256 { // Fisher vectors of so many words would be unwieldy
		coding = countsCoding
	}
	words, levels := 1024, 3
	if settle(s, "coding", coding) == fisherCoding {
		words, levels = 64, 2
	}
	words, levels = settle(s, "words", words), settle(s, "levels", levels)
	side := min(s.in.width, s.in.height)
	settle(s, "patch", min(12, max(4, side/2)))
	scales := 6
	for scales > 1 && siftOf(s).Side(scales-1) > float64(side) {
		scales--
	}
	scales = settle(s, "scales", scales)
	if largest := siftOf(s).Side(scales - 1); largest > float64(side) {
		return shape{}, fmt.Errorf("the largest patch is %.0f pixels wide, but the images are only %dx%d: lower patch or scales",
			largest, s.in.width, s.in.height)
	}
	needed := max(words, vision.WordSize)
	if count := min(samples, needed) * siftOf(s).Count(); count < needed {
		return shape{}, fmt.Errorf("a codebook of %d words needs %d patches, but %d images have only %d", words, needed, samples, count)
	}
	return checkedWidth(vision.PyramidSize(words, levels, isFisher(s)))
}

func learnSIFT(ctx context.Context, s *step, training source) error {
	sift, random := siftOf(s), rand.New(rand.NewPCG(s.seed, 0))
	rows, _ := training.dims()
	images := min(rows, max(codebookImages, codebookDescriptors/sift.Count()))
	each := min(sift.Count(), codebookDescriptors/images)
	sample := mat.NewDense(images*each, vision.DescriptorSize, nil)
	err := training.scan(ctx, random.Perm(rows)[:images], func(start int, chunk *mat.Dense) error {
		return parallel.Try(ctx, chunk.RawMatrix().Rows, func(i int) error {
			at := start + i
			draw := rand.New(rand.NewPCG(s.seed, uint64(1+at)))
			sift.Sample(linalg.Slice(sample, at*each, (at+1)*each), s.in.image(chunk.RawRowView(i)), draw)
			return nil
		})
	})
	if err != nil {
		return err
	}
	v, err := vision.LearnVocabulary(ctx, sample, s.whole("words"), isFisher(s), random)
	if err != nil {
		return err
	}
	s.keep("mean", v.Mean)
	s.keep("axes", v.Axes)
	s.keep("words", v.Words)
	if isFisher(s) {
		s.keep("variances", v.Variances)
		s.keep("priors", v.Priors)
	}
	return nil
}

func buildSIFT(s *step) (stage, error) {
	var errs []error
	recall := func(name string, rows, columns int, low float64) *mat.Dense {
		const high = 10 // descriptors are no longer than 1, so nothing learned from them comes near
		m, err := s.recall(name, rows, columns)
		if err == nil && (mat.Min(m) < low || mat.Max(m) > high) {
			err = fmt.Errorf("%q must have entries from %g to %d", name, low, high)
		}
		errs = append(errs, err)
		return m
	}
	words := s.whole("words")
	v := vision.Vocabulary{
		Mean:  recall("mean", 1, vision.DescriptorSize, -10),
		Axes:  recall("axes", vision.WordSize, vision.DescriptorSize, -10),
		Words: recall("words", words, vision.WordSize, -10),
	}
	if isFisher(s) {
		v.Variances, v.Priors = recall("variances", words, vision.WordSize, 1e-12), recall("priors", 1, words, 1e-12)
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	pyramid := vision.NewPyramid(siftOf(s), v, s.whole("levels"))
	return rowStage{s.out.features, func(dst, src []float64) { pyramid.Describe(dst, s.in.image(src)) }}, nil
}
