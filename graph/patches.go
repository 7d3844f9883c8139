package graph

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph/internal/planes"
	"github.com/itdl-go/itdl/internal/linalg"
)

// Patches is a matrix with a row for each patch of some images. A row holds a small image as a signal does:
// one channel after another, each by rows. The matrix is never stored, and exists through its products.
type Patches struct {
	images Expr
	layout *planes.Patches // nil after an error
}

// Patches are the squares of that side around every stride-th position. Beyond its edges, an image repeats them.
func (m Images) Patches(side, stride int) Patches {
	if m.Err() != nil {
		return Patches{images: m.Expr}
	}
	if min(side, stride) < 1 {
		return Patches{images: m.g.failf("Patches: the side is %d and the stride %d", side, stride)}
	}
	_, channels := m.Dims()
	return Patches{m.Expr, planes.NewPatches(m.size, channels, side, stride)}
}

// Dims returns the number of patches in all the images, and of values in each. After an error both are 1.
func (p Patches) Dims() (patches, entries int) {
	if p.layout == nil {
		return 1, 1
	}
	rows, _ := p.images.Dims()
	return rows / p.layout.In.Positions() * p.layout.Out.Positions(), p.layout.Entries()
}

// Mul is the product of every patch with a matrix, which is a convolution with its columns. The result has a position
// for each patch, and a channel for each column.
func (p Patches) Mul(weights Expr) Images {
	if p.layout == nil {
		return Images{Expr: p.images}
	}
	product := p.images.then(func() Expr {
		if rows, _ := weights.Dims(); rows != p.layout.Entries() {
			return weights.g.failf("Patches.Mul: patches of %d values do not fit a %s matrix",
				p.layout.Entries(), weights.shape())
		}
		weights = weights.PickRows(p.interleaved())
		if p.images.g.engine == Dense {
			return p.dense().Mul(weights)
		}
		return p.product(weights)
	}, weights)
	return p.images.g.images(product, p.layout.Out)
}

// interleaved lists a patch's values pixel by pixel, as a stack holds them.
func (p Patches) interleaved() []int {
	pixels, channels := p.layout.Side*p.layout.Side, p.layout.Channels
	order := make([]int, pixels*channels)
	for i := range order {
		order[i] = i%channels*pixels + i/channels
	}
	return order
}

// product is P·W. With G the upstream gradient, ∂W = Pᵀ·G, and each pixel gathers the entries of G·Wᵀ that cover it.
func (p Patches) product(weights Expr) Expr {
	patches, _ := p.Dims()
	_, columns := weights.Dims()
	linear := func(apply func(dst, a, b *mat.Dense)) func(*mat.Dense, []*mat.Dense) error {
		return func(dst *mat.Dense, in []*mat.Dense) error {
			apply(dst, in[0], in[1])
			return nil
		}
	}
	byImages := primitive{
		name: "Patches.Mul by the images", shape: matrixShape(p.images), fill: linear(p.layout.Spread),
		split: byImage, shared: []int{1}, costly: true,
	}
	byWeights := primitive{
		name: "Patches.Mul by the matrix", shape: matrixShape(weights), fill: linear(p.layout.TransposedMul),
		split: sumOverImages,
	}
	return primitive{
		name: "Patches.Mul", shape: shape{patches, columns}, fill: linear(p.layout.Mul),
		split: byImage, shared: []int{1}, costly: true,
		backward: func(_, upstream Expr) []Expr {
			return []Expr{byImages.apply(upstream, weights.T()), byWeights.apply(p.images, upstream)}
		},
	}.apply(p.images, weights)
}

// dense writes all the patches out, pixel by pixel.
func (p Patches) dense() Expr {
	patches, entries := p.Dims()
	var pixels []int
	for patch := range patches {
		pixels = p.layout.Sources(pixels, patch)
	}
	return p.images.PickRows(pixels).Reshape(patches, entries)
}

// Sample is so many of the patches as rows, or all if there are no more: one at random from each of equal stretches.
// It is for [Encoding.Statistic] and [Encoding.Dictionary], and carries no gradient.
func (p Patches) Sample(count int) Expr {
	return p.images.then(func() Expr {
		if count < 1 {
			return p.images.g.failf("Patches.Sample: the count is %d", count)
		}
		patches, entries := p.Dims()
		count = min(count, patches)
		return primitive{name: "Patches.Sample", shape: shape{count, entries}, fill: p.draw}.apply(p.images)
	})
}

// draw needs no seed of its own, since the images that an encoder starts on are a seeded draw.
func (p Patches) draw(sample *mat.Dense, in []*mat.Dense) error {
	patches, _ := p.Dims()
	count, _ := sample.Dims()
	stack, channels := linalg.Entries(in[0]), p.layout.Channels
	random := rand.New(rand.NewPCG(0, 0))
	var pixels []int
	for i := range count {
		from, to := i*patches/count, (i+1)*patches/count
		pixels = p.layout.Sources(pixels[:0], from+random.IntN(to-from))
		row := sample.RawRowView(i)
		for at, pixel := range pixels {
			for channel, value := range stack[pixel*channels:][:channels] {
				row[channel*len(pixels)+at] = value
			}
		}
	}
	return nil
}
