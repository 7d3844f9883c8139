package vision

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// Pyramid pools an image's descriptors over 1×1, 2×2, 4×4, … regions. A region
// gives the counts of the nearest words, or a Fisher vector if the words are Gaussians.
type Pyramid struct {
	sift              SIFT
	levels, words     int
	reduction, scores layer
	gaussians         *mixture
}

// NewPyramid prepares a pyramid with the given number of levels.
func NewPyramid(sift SIFT, v Vocabulary, levels int) *Pyramid {
	p := &Pyramid{sift: sift, levels: levels, words: v.Words.RawMatrix().Rows, reduction: v.reduction()}
	if v.Variances == nil {
		p.scores = newNearness(v.Words)
	} else {
		p.gaussians = &mixture{v.Words, v.Variances, v.Priors.RawRowView(0)}
		p.scores = p.gaussians.logDensity()
	}
	return p
}

// PyramidSize returns the number of values that describe an image.
func PyramidSize(words, levels int, fisher bool) int {
	if fisher {
		return regions(levels) * words * 2 * WordSize
	}
	return regions(levels) * words
}

// regions returns 1 + 4 + 16 + … over the levels.
func regions(levels int) int { return (1<<(2*levels) - 1) / 3 }

type pyramidScratch struct{ sums, reduced, powers, scores []float64 }

var pyramidScratches = sync.Pool{New: func() any { return new(pyramidScratch) }}

// Describe writes PyramidSize values to dst, by level and then by region, and overwrites m.
// It takes signed square roots, and gives all levels the same length and the whole the length 1.
func (p *Pyramid) Describe(dst []float64, m Image) {
	scratch := pyramidScratches.Get().(*pyramidScratch)
	defer pyramidScratches.Put(scratch)
	finest, size := p.pool(m, scratch), len(dst)/regions(p.levels)
	side, sum := 1<<(p.levels-1), make([]float64, finest.RawMatrix().Cols)
	for level := range p.levels {
		part, across := dst[regions(level)*size:regions(level+1)*size], 1<<level
		span := side / across
		for region := range across * across {
			clear(sum)
			first := region/across*span*side + region%across*span
			for i := range span * span {
				simd.Axpy(1, finest.RawRowView(first+i/span*side+i%span), sum)
			}
			if p.gaussians != nil {
				p.gaussians.fisherVector(part[region*size:], sum)
			} else {
				copy(part[region*size:], sum)
			}
		}
		signedRoot(part)
		linalg.Normalize(part)
	}
	floats.Scale(1/math.Sqrt(float64(p.levels)), dst)
}

// pool returns a row of counts or moments for each region of the finest level.
func (p *Pyramid) pool(m Image, scratch *pyramidScratch) *mat.Dense {
	side, size := 1<<(p.levels-1), p.words
	if p.gaussians != nil {
		size *= 2*WordSize + 1
	}
	sums := mat.NewDense(side*side, size, zeroed(&scratch.sums, side*side*size))
	p.sift.Scan(m, func(descriptors *mat.Dense, centres []Point) {
		x := p.reduction.apply(descriptors, &scratch.reduced)
		if p.gaussians != nil {
			x = withSquares(x, &scratch.powers)
		}
		scores := p.scores.apply(x, &scratch.scores)
		for i, centre := range centres {
			region := sums.RawRowView(int(centre.Y*float64(side))*side + int(centre.X*float64(side)))
			if p.gaussians != nil {
				addMoments(region, x.RawRowView(i), scores.RawRowView(i))
			} else {
				region[simd.MaxAbsIndex(scores.RawRowView(i))]++
			}
		}
	})
	return sums
}
