// Package planes holds the linear maps on images that package graph makes primitives of. It knows no derivatives.
//
// A stack of images is a matrix with a row for each position, image after image and by rows within each,
// and a column for each channel. All work is on one thread, an image at a time.
package planes

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// Size is that of one image.
type Size struct{ Height, Width int }

// Positions counts its pixels.
func (s Size) Positions() int { return s.Height * s.Width }

// Patches are the squares of an image around every stride-th position. Beyond its edges, the image repeats them.
// As a matrix P they have a row for each patch, whose entries run by rows, then columns, then channels.
type Patches struct {
	In, Out        Size
	Channels, Side int
	padded         Size
	corners        []int // of each patch, in the padded image
	matrix         simd.Indexed
}

// NewPatches lays the patches out.
func NewPatches(in Size, channels, side, stride int) *Patches {
	p := &Patches{In: in, Channels: channels, Side: side}
	p.Out = Size{(in.Height-1)/stride + 1, (in.Width-1)/stride + 1}
	p.padded = Size{in.Height + side - 1, in.Width + side - 1}
	for at := range p.Out.Positions() {
		y, x := at/p.Out.Width*stride, at%p.Out.Width*stride
		p.corners = append(p.corners, (y*p.padded.Width+x)*channels)
	}
	entries := make([]int, p.Entries())
	for i := range entries {
		entries[i] = i/p.run()*p.paddedRow() + i%p.run()
	}
	p.matrix = simd.Indexed{Rows: simd.NewOffsets(p.corners), Columns: simd.NewOffsets(entries)}
	return p
}

// Entries counts the values of a patch.
func (p *Patches) Entries() int { return p.Side * p.run() }

// run counts the values in a row of a patch, which lie side by side.
func (p *Patches) run() int { return p.Side * p.Channels }

func (p *Patches) paddedRow() int { return p.padded.Width * p.Channels }

// source is the position in an axis of that length which a padded position repeats.
func (p *Patches) source(padded, length int) int { return min(max(padded-(p.Side-1)/2, 0), length-1) }

// eachRun visits the stretches of a padded image beside those of the image that they repeat.
func (p *Patches) eachRun(padded, image []float64, visit func(padded, image []float64)) {
	c, row := p.Channels, p.In.Width*p.Channels
	before := (p.Side - 1) / 2
	for y := range p.padded.Height {
		to, from := padded[y*p.paddedRow():], image[p.source(y, p.In.Height)*row:][:row]
		visit(to[before*c:][:row], from)
		for x := range before {
			visit(to[x*c:][:c], from[:c])
		}
		for x := before + p.In.Width; x < p.padded.Width; x++ {
			visit(to[x*c:][:c], from[row-c:])
		}
	}
}

// eachImage calls use with the patches of each image in a stack.
func (p *Patches) eachImage(images *mat.Dense, s *scratch, use func(image int, patches simd.Indexed)) {
	patches := p.matrix
	patches.Data = s.take(p.padded.Height * p.paddedRow())
	for i := range images.RawMatrix().Rows / p.In.Positions() {
		p.eachRun(patches.Data, imageOf(images, i, p.In), func(padded, image []float64) { copy(padded, image) })
		use(i, patches)
	}
}

// Mul sets dst to P·weights for each image.
func (p *Patches) Mul(dst, images, weights *mat.Dense) {
	s := newScratch()
	defer s.release()
	_, columns := weights.Dims()
	right := s.padded(linalg.Entries(weights), columns)
	product := s.result(dst)
	clear(product.Data)
	p.eachImage(images, s, func(i int, patches simd.Indexed) {
		simd.AddIndexed(right.Stride, patches, right, product.From(i*p.Out.Positions(), 0))
	})
	unpad(dst, product)
}

// TransposedMul sets dst to the sum over the images of Pᵀ·values, where values has a row for each patch.
func (p *Patches) TransposedMul(dst, images, values *mat.Dense) {
	s := newScratch()
	defer s.release()
	_, columns := values.Dims()
	right := s.padded(linalg.Entries(values), columns)
	sum := s.result(dst)
	clear(sum.Data)
	p.eachImage(images, s, func(i int, patches simd.Indexed) {
		simd.AddIndexed(right.Stride, patches.T(), right.From(i*p.Out.Positions(), 0), sum)
	})
	unpad(dst, sum)
}

// Spread takes the rows of values·patterns for patches, and sets each pixel of dst to the sum of those that cover it.
func (p *Patches) Spread(dst, values, patterns *mat.Dense) {
	const together = 24 // patches, which stay in the cache until they are added
	s := newScratch()
	defer s.release()
	depth, _ := patterns.Dims()
	right := s.padded(linalg.Entries(patterns), p.Entries())
	patches := simd.Rows{Data: s.take(together * right.Stride), Stride: right.Stride}
	padded := s.take(p.padded.Height * p.paddedRow())
	for i := range dst.RawMatrix().Rows / p.In.Positions() {
		clear(padded)
		for first := 0; first < len(p.corners); first += together {
			corners := p.corners[first:min(len(p.corners), first+together)]
			left := linalg.Strided(values).From(i*len(p.corners)+first, 0)
			simd.Product(simd.Set, len(corners), right.Stride, depth, left, right, patches)
			for at, corner := range corners {
				for y := range p.Side {
					simd.Axpy(1, patches.From(at, y*p.run()).Data[:p.run()], padded[corner+y*p.paddedRow():])
				}
			}
		}
		image := imageOf(dst, i, p.In)
		clear(image)
		p.eachRun(padded, image, func(padded, image []float64) { simd.Axpy(1, padded, image) })
	}
}

// Sources lists the row of the stack under each pixel of a patch. Patches are numbered through the whole stack.
func (p *Patches) Sources(rows []int, patch int) []int {
	first := patch / p.Out.Positions() * p.In.Positions()
	corner := p.corners[patch%p.Out.Positions()] / p.Channels
	top, left := corner/p.padded.Width, corner%p.padded.Width
	for y := range p.Side {
		for x := range p.Side {
			rows = append(rows, first+p.source(top+y, p.In.Height)*p.In.Width+p.source(left+x, p.In.Width))
		}
	}
	return rows
}

func imageOf(stack *mat.Dense, i int, size Size) []float64 {
	values := size.Positions() * stack.RawMatrix().Cols
	return linalg.Entries(stack)[i*values:][:values]
}
