package vision

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/internal/simd"
)

// Image is a grey image with its pixels by rows.
type Image struct {
	Pixels        []float64
	Width, Height int
}

// row returns row y. Beyond the edge, the edge repeats.
func (m Image) row(y int) []float64 {
	return m.Pixels[min(max(y, 0), m.Height-1)*m.Width:][:m.Width]
}

// stretch maps the pixels onto [0, 1] in place. A flat image becomes zero.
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
	result := Image{zeroed(&b.result, len(m.Pixels)), m.Width, m.Height}
	for y := range m.Height {
		clear(line)
		simd.AddRows(line[:stride], kernel, across[y*stride:], stride)
		copy(result.row(y), line)
	}
	return result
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
