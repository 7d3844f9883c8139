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
)

// A codebook is learned from about this many descriptors, drawn from at least this many images if there are so many.
const (
	codebookDescriptors = 100_000
	codebookImages      = 300
)

// maxLassoWords bounds the lasso's Gram matrix at 128 MB.
const maxLassoWords = 4096

var codingNames = []string{
	vision.Counts: "counts",
	vision.Fisher: "fisher",
	vision.Soft:   "soft",
	vision.Lasso:  "lasso",
	vision.LLC:    "llc",
}

// codingDefaults lists the codings that have a parameter of their own, and the pooling that goes with each.
var codingDefaults = []struct {
	coding    vision.CodingKind
	pooling   vision.Pooling
	parameter string
	value     float64
}{
	{vision.Soft, vision.Root, "sigma", 0.1},
	{vision.Lasso, vision.Max, "penalty", 0.15},
	{vision.LLC, vision.Max, "neighbors", 5},
}

// siftKind pools dense RootSIFT descriptors over a learned codebook in a spatial pyramid.
var siftKind = kind{
	name:       "sift",
	needsImage: true,
	parameters: []Parameter{
		{Name: "words", Min: 1, Max: 16384, Whole: true},
		{Name: "coding", Words: codingNames},
		{Name: "levels", Min: 1, Max: 5, Whole: true},
		{Name: "patch", Min: 4, Max: 4096, Whole: true},
		{Name: "scales", Min: 1, Max: 8, Whole: true},
		// Format 1 lacks the rest, so stride and pooling are only saved if they were given or the coding is newer.
		{Name: "stride", Min: 1, Max: 16, Whole: true},
		{Name: "pooling", Words: []string{vision.Root: "root", vision.Sum: "sum", vision.Max: "max"}},
		{Name: "sigma", Min: 0.001, Max: 10},
		{Name: "penalty", Min: 0.001, Max: 0.5},
		{Name: "neighbors", Min: 1, Max: 64, Whole: true},
	},
	outline: outlineSIFT,
	learn:   learnSIFT,
	build:   buildSIFT,
}

func siftOf(s *step) vision.SIFT {
	return vision.SIFT{
		Width:  s.in.width,
		Height: s.in.height,
		Patch:  s.whole("patch"),
		Scales: s.whole("scales"),
		Skip:   max(0, s.whole("stride")-1),
	}
}

// pyramidChroma has a cell for each region of the pyramid's finest level.
func pyramidChroma(s *step) vision.Chroma {
	side := 1 << (s.whole("levels") - 1)
	return s.in.chroma(side, side)
}

func codingOf(s *step) vision.Coding {
	return vision.Coding{
		Kind:      vision.CodingKind(s.whole("coding")),
		Sigma:     s.values["sigma"],
		Penalty:   s.values["penalty"],
		Neighbors: s.whole("neighbors"),
	}
}

func poolingOf(s *step) vision.Pooling { return vision.Pooling(s.whole("pooling")) }

func isFisher(s *step) bool { return codingOf(s).Kind == vision.Fisher }

// settleCoding settles the coding and what goes with it, and refuses what does not.
func settleCoding(s *step) error {
	coding := vision.Fisher
	if s.whole("words") > 256 || poolingOf(s) != vision.Root { // Fisher vectors of so many words would be unwieldy
		coding = vision.Counts
	}
	coding = vision.CodingKind(settle(s, "coding", int(coding)))
	for _, d := range codingDefaults {
		if _, given := s.values[d.parameter]; d.coding == coding {
			settle(s, d.parameter, d.value)
			settle(s, "pooling", int(d.pooling))
		} else if given {
			return fmt.Errorf("%s needs coding=%s", d.parameter, codingNames[d.coding])
		}
	}
	switch {
	case coding == vision.Fisher && poolingOf(s) != vision.Root:
		return errors.New("coding=fisher needs pooling=root")
	case coding == vision.Lasso && s.whole("words") > maxLassoWords:
		return fmt.Errorf("coding=lasso takes at most %d words, not %d", maxLassoWords, s.whole("words"))
	}
	return nil
}

func outlineSIFT(s *step, samples int) (shape, error) {
	if err := settleCoding(s); err != nil {
		return shape{}, err
	}
	words, levels := 1024, 3
	if isFisher(s) {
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
		return shape{}, fmt.Errorf("the largest patch is %.0f pixels wide, but the images are only %dx%d: "+
			"lower patch or scales",
			largest, s.in.width, s.in.height)
	}
	needed := max(words, vision.WordSize)
	if count := min(samples, needed) * siftOf(s).Count(); count < needed {
		return shape{}, fmt.Errorf("a codebook of %d words needs %d patches, but %d images have only %d",
			words, needed, samples, count)
	}
	return checkedWidth(vision.PyramidSize(words, levels, codingOf(s).Kind) + pyramidChroma(s).Size())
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
	v, err := vision.LearnVocabulary(ctx, sample, s.whole("words"), codingOf(s), random)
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
	pyramid := vision.NewPyramid(siftOf(s), v, codingOf(s), poolingOf(s), s.whole("levels"))
	return pyramidStage{pyramid, pyramidChroma(s), s.in, s.out}, nil
}

type pyramidStage struct {
	pyramid *vision.Pyramid
	chroma  vision.Chroma
	in, out shape
}

func (p pyramidStage) outputs() int { return p.out.features }

func (p pyramidStage) apply(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	images := make([]vision.Image, x.RawMatrix().Rows)
	result := mat.NewDense(len(images), p.outputs(), nil)
	pooled := p.outputs() - p.chroma.Size()
	for i := range images {
		images[i] = p.in.image(x.RawRowView(i))
		p.chroma.Describe(result.RawRowView(i)[pooled:], images[i])
	}
	return result, p.pyramid.Describe(ctx, result.Slice(0, len(images), 0, pooled).(*mat.Dense), images)
}
