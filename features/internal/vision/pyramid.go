package vision

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// Pyramid codes an image's descriptors by a vocabulary, and pools the codes over 1×1, 2×2, 4×4, … regions.
type Pyramid struct {
	sift              SIFT
	coding            Coding
	pooling           Pooling
	levels            int
	words             *mat.Dense
	reduction, scores layer
	gaussians         *mixture
}

// NewPyramid prepares a pyramid with the given number of levels. The vocabulary must have been learned for the coding.
func NewPyramid(sift SIFT, v Vocabulary, coding Coding, pooling Pooling, levels int) *Pyramid {
	p := &Pyramid{
		sift:      sift,
		coding:    coding,
		pooling:   pooling,
		levels:    levels,
		words:     v.Words,
		reduction: v.reduction(),
	}
	if coding.Kind == Fisher {
		p.gaussians = &mixture{v.Words, v.Variances, v.Priors.RawRowView(0)}
		p.scores = p.gaussians.logDensity()
	} else {
		p.scores = newNearness(v.Words)
	}
	return p
}

// PyramidSize returns the number of values that describe an image.
func PyramidSize(words, levels int, coding CodingKind) int {
	if coding == Fisher {
		return regions(levels) * words * 2 * WordSize
	}
	return regions(levels) * words
}

// regions returns 1 + 4 + 16 + … over the levels.
func regions(levels int) int { return (1<<(2*levels) - 1) / 3 }

type pyramidScratch struct{ pooled, reduced, powers, scores []float64 }

var pyramidScratches = sync.Pool{New: func() any { return new(pyramidScratch) }}

// sparseBatch descriptors, or one image's if those are more, share the cost of preparing a sparse coder.
const sparseBatch = 1 << 15

// Describe writes PyramidSize values to a row of dst for each image, by level and then by region.
// It overwrites the images.
func (p *Pyramid) Describe(ctx context.Context, dst *mat.Dense, images []Image) error {
	if !p.coding.isSparse() {
		return p.poolEach(ctx, dst, func(i int, finest *mat.Dense, scratch *pyramidScratch) {
			p.poolDense(finest, images[i], scratch)
		})
	}
	batch := max(1, sparseBatch/p.sift.Count())
	for start := 0; start < len(images); start += batch {
		end := min(len(images), start+batch)
		if err := p.describeSparse(ctx, linalg.Slice(dst, start, end), images[start:end]); err != nil {
			return err
		}
	}
	return nil
}

// poolEach has pool fill in a row for each region of an image's finest level, and builds the pyramid on those.
func (p *Pyramid) poolEach(
	ctx context.Context, dst *mat.Dense, pool func(image int, finest *mat.Dense, scratch *pyramidScratch),
) error {
	side, size := 1<<(p.levels-1), p.words.RawMatrix().Rows
	if p.gaussians != nil {
		size *= 2*WordSize + 1
	}
	return parallel.Try(ctx, dst.RawMatrix().Rows, func(i int) error {
		scratch := pyramidScratches.Get().(*pyramidScratch)
		defer pyramidScratches.Put(scratch)
		finest := mat.NewDense(side*side, size, zeroed(&scratch.pooled, side*side*size))
		pool(i, finest, scratch)
		p.stack(dst.RawRowView(i), finest)
		return nil
	})
}

// region returns the number of the finest region that holds a point.
func (p *Pyramid) region(centre Point) int {
	side := 1 << (p.levels - 1)
	return int(centre.Y*float64(side))*side + int(centre.X*float64(side))
}

// poolDense pools the codes that follow from a descriptor's scores against all the words.
func (p *Pyramid) poolDense(finest *mat.Dense, m Image, scratch *pyramidScratch) {
	p.sift.Scan(m, func(descriptors *mat.Dense, centres []Point) {
		x := p.reduction.apply(descriptors, &scratch.reduced)
		if p.gaussians != nil {
			x = withSquares(x, &scratch.powers)
		}
		scores := p.scores.apply(x, &scratch.scores)
		for i, centre := range centres {
			switch region, row := finest.RawRowView(p.region(centre)), scores.RawRowView(i); p.coding.Kind {
			case Fisher:
				addMoments(region, x.RawRowView(i), row)
			case Soft:
				p.coding.soften(row)
				p.pooling.addAll(region, row)
			default:
				p.pooling.add(&region[simd.MaxAbsIndex(row)], 1)
			}
		}
	})
}

// describeSparse codes all the images' descriptors in one call, and pools the coefficients' magnitudes.
func (p *Pyramid) describeSparse(ctx context.Context, dst *mat.Dense, images []Image) error {
	count := p.sift.Count()
	x, regionOf := mat.NewDense(len(images)*count, WordSize, nil), make([]int, len(images)*count)
	err := parallel.Try(ctx, len(images), func(image int) error {
		var buffer []float64
		row := image * count
		p.sift.Scan(images[image], func(descriptors *mat.Dense, centres []Point) {
			linalg.Slice(x, row, row+len(centres)).Copy(p.reduction.apply(descriptors, &buffer))
			for _, centre := range centres {
				regionOf[row] = p.region(centre)
				row++
			}
		})
		return nil
	})
	if err != nil {
		return err
	}
	codes, err := p.coding.sparseCodes(ctx, x, p.words)
	if err != nil {
		return err
	}
	return p.poolEach(ctx, dst, func(image int, finest *mat.Dense, _ *pyramidScratch) {
		for row := image * count; row < (image+1)*count; row++ {
			region := finest.RawRowView(regionOf[row])
			words, values := codes.Row(row)
			for at, word := range words {
				p.pooling.add(&region[word], math.Abs(values[at]))
			}
		}
	})
}

// stack pools the finest regions into those of every level, and scales the result.
func (p *Pyramid) stack(dst []float64, finest *mat.Dense) {
	side, size := 1<<(p.levels-1), len(dst)/regions(p.levels)
	pooled := make([]float64, finest.RawMatrix().Cols)
	for level := range p.levels {
		part, across := dst[regions(level)*size:], 1<<level
		span := side / across
		for region := range across * across {
			clear(pooled)
			first := region/across*span*side + region%across*span
			for i := range span * span {
				p.pooling.addAll(pooled, finest.RawRowView(first+i/span*side+i%span))
			}
			if p.gaussians != nil {
				p.gaussians.fisherVector(part[region*size:], pooled)
			} else {
				copy(part[region*size:], pooled)
			}
		}
	}
	p.pooling.scale(dst, p.levels, size)
}
