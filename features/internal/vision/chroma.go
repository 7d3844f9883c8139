package vision

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/internal/simd"
)

// chromaWeight sets the colours against a descriptor of gradients, whose length is 1. More helps
// a little where colour tells the classes apart, and costs as much where it does not.
const chromaWeight = 2

// Chroma describes a colour image by the mean colour of each cell of a grid, which gradients do not show.
type Chroma struct{ Across, Down int }

// Size returns the number of values: two for each cell.
func (c Chroma) Size() int { return 2 * c.Across * c.Down }

// Describe writes Size values to dst, which holds zeros. They are the opponent colours (R − G)/√2 and (R + G − 2B)/√6,
// as shares of the image's largest value, so they are 0 for grey and ignore the exposure.
// The grid must be no finer than the pixels.
func (c Chroma) Describe(dst []float64, m Image) {
	if c.Size() == 0 {
		return
	}
	peak := math.Abs(m.Pixels[simd.MaxAbsIndex(m.Pixels)])
	if peak == 0 {
		return
	}
	red, green, blue := m.plane(0).Pixels, m.plane(1).Pixels, m.plane(2).Pixels
	for cell := range c.Across * c.Down {
		column, row := cell%c.Across, cell/c.Across
		left, right := column*m.Width/c.Across, (column+1)*m.Width/c.Across
		top, bottom := row*m.Height/c.Down, (row+1)*m.Height/c.Down
		var r, g, b float64
		for y := top; y < bottom; y++ {
			for i := y*m.Width + left; i < y*m.Width+right; i++ {
				r += red[i] / peak
				g += green[i] / peak
				b += blue[i] / peak
			}
		}
		pixels := float64((right - left) * (bottom - top))
		dst[2*cell] = (r - g) / math.Sqrt2 / pixels
		dst[2*cell+1] = (r + g - 2*b) / math.Sqrt(6) / pixels
	}
	floats.Scale(chromaWeight/math.Sqrt(float64(c.Across*c.Down)), dst)
}
