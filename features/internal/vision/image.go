package vision

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/internal/simd"
)

// Image has one plane of grey levels, or three of red, green and blue. A plane has its pixels by rows.
type Image struct {
	Pixels        []float64
	Width, Height int
}

// Colors is the number of planes in a colour image.
const Colors = 3

func (m Image) planes() int { return len(m.Pixels) / (m.Width * m.Height) }

// plane returns one plane as a grey image that shares its pixels.
func (m Image) plane(index int) Image {
	size := m.Width * m.Height
	return Image{m.Pixels[index*size:][:size], m.Width, m.Height}
}

// row returns row y of the first plane. Beyond the edge, the edge repeats.
func (m Image) row(y int) []float64 {
	return m.Pixels[min(max(y, 0), m.Height-1)*m.Width:][:m.Width]
}

// stretch maps the pixels of all planes together onto [0, 1] in place. A flat image becomes zero.
func (m Image) stretch() {
	low, high := m.Pixels[0], m.Pixels[0]
	for _, v := range m.Pixels {
		if v < low {
			low = v
		} else if v > high {
			high = v
		}
	}
	span := high/2 - low/2 // halves cannot overflow
	if span == 0 {
		clear(m.Pixels)
		return
	}
	for i, v := range m.Pixels {
		m.Pixels[i] = (v/2 - low/2) / span
	}
}

// blurrer smooths images of one size, and reuses its memory.
type blurrer struct{ line, across, result []float64 }

// blur convolves m with a Gaussian of deviation sigma, cut at 3σ. The result lasts until the next call.
func (b *blurrer) blur(m Image, sigma float64) Image {
	if sigma < 0.1 { // the neighbours' weights would be below rounding error
		return m
	}
	radius := int(math.Ceil(3 * sigma))
	kernel := make([]float64, 2*radius+1)
	for i := range kernel {
		z := float64(i-radius) / sigma
		kernel[i] = math.Exp(-z * z / 2)
	}
	floats.Scale(1/floats.Sum(kernel), kernel)

	result := Image{zeroed(&b.result, len(m.Pixels)), m.Width, m.Height}
	for index := range m.planes() {
		b.convolve(result.plane(index), m.plane(index), kernel)
	}
	return result
}

// convolve applies the kernel across a plane, and then down.
func (b *blurrer) convolve(result, m Image, kernel []float64) {
	radius := len(kernel) / 2
	// Padding to whole vectors rounds every pixel alike, so flat regions stay exactly flat.
	stride := simd.Pad(m.Width)
	line, across := zeroed(&b.line, stride+2*radius), zeroed(&b.across, (m.Height+2*radius)*stride)
	for y := range m.Height + 2*radius {
		row := m.row(y - radius)
		copy(line[radius:], row)
		for x := range radius {
			line[x], line[radius+m.Width+x] = row[0], row[m.Width-1]
		}
		simd.AddRows(across[y*stride:][:stride], kernel, line, 1)
	}
	for y := range m.Height {
		clear(line)
		simd.AddRows(line[:stride], kernel, across[y*stride:], stride)
		copy(result.row(y), line)
	}
}

// zeroed returns n zeros, in *buffer's memory if that is large enough.
func zeroed(buffer *[]float64, n int) []float64 {
	if cap(*buffer) < n {
		*buffer = make([]float64, n)
	} else {
		clear((*buffer)[:n])
	}
	return (*buffer)[:n]
}
