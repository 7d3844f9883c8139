package planes

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// Pooling turns each channel X of an image into Down·X·Acrossᵀ.
type Pooling struct{ Down, Across *mat.Dense }

// Gaussian pools around the centre of each cell of a grid, with σ of half a cell, and weights that sum to 1.
func Gaussian(in, grid Size) Pooling {
	return Pooling{gaussianWeights(in.Height, grid.Height), gaussianWeights(in.Width, grid.Width)}
}

func gaussianWeights(positions, cells int) *mat.Dense {
	const farthest = 100 // as an exponent, which keeps subnormal numbers out of the kernels
	weights := mat.NewDense(cells, positions, nil)
	length := float64(positions) / float64(cells)
	for cell := range cells {
		row := weights.RawRowView(cell)
		centre := (float64(cell)+0.5)*length - 0.5
		for at := range row {
			deviations := (float64(at) - centre) / (length / 2)
			row[at] = -deviations * deviations / 2
		}
		floats.AddConst(-floats.Max(row), row)
		for at, exponent := range row {
			row[at] = math.Exp(max(exponent, -farthest))
		}
		floats.Scale(1/floats.Sum(row), row)
	}
	return weights
}

// T is the transposed map, which spreads each cell over the positions.
func (p Pooling) T() Pooling { return Pooling{linalg.Transposed(p.Down), linalg.Transposed(p.Across)} }

// Sizes returns those of the images that it takes and gives.
func (p Pooling) Sizes() (in, out Size) {
	out.Height, in.Height = p.Down.Dims()
	out.Width, in.Width = p.Across.Dims()
	return in, out
}

// Apply sets dst to the pooled images.
func (p Pooling) Apply(dst, images *mat.Dense) {
	s := newScratch()
	defer s.release()
	in, out := p.Sizes()
	from := s.padded(linalg.Entries(images), images.RawMatrix().Cols)
	to := s.result(dst)
	channels := from.Stride
	row := in.Width * channels
	lines := simd.Rows{Data: s.take(out.Height * row), Stride: row} // pooled down, and not yet across
	down, across := linalg.Strided(p.Down), linalg.Strided(p.Across)
	for i := range images.RawMatrix().Rows / in.Positions() {
		image := simd.Rows{Data: from.From(i*in.Positions(), 0).Data, Stride: row}
		simd.Product(simd.Set, out.Height, row, in.Height, down, image, lines)
		for y := range out.Height {
			line := simd.Rows{Data: lines.Row(y, row), Stride: channels}
			simd.Product(simd.Set, out.Width, channels, in.Width, across, line, to.From((i*out.Height+y)*out.Width, 0))
		}
	}
	unpad(dst, to)
}
