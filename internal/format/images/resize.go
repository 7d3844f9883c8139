package images

import (
	"math"
	"slices"
)

// Resize returns the image at a new size, or g itself if that is its size. It filters with
// a triangle as wide as the reduction, like Pillow's BILINEAR, so that fine detail does not alias.
func (g Gray) Resize(width, height int) Gray {
	if width == g.Width && height == g.Height {
		return g
	}
	resized := Gray{width, height, make([]float64, width*height)}
	across, blended := filters(g.Width, width), make([]float64, g.Width)
	for y, down := range filters(g.Height, height) {
		clear(blended)
		for i, weight := range down.weights {
			for x, level := range g.Pixels[(down.first+i)*g.Width:][:g.Width] {
				blended[x] += weight * level
			}
		}
		for x, f := range across {
			sum := 0.0
			for i, weight := range f.weights {
				sum += weight * blended[f.first+i]
			}
			resized.Pixels[y*width+x] = sum / (f.total * down.total)
		}
	}
	return resized
}

// ResizePlanes resizes each plane of an image, be it one or several, into those of to.
func ResizePlanes(to []float64, width, height int, from []float64, fromWidth, fromHeight int) {
	for plane := range slices.Chunk(from, fromWidth*fromHeight) {
		resized := Gray{fromWidth, fromHeight, plane}.Resize(width, height)
		to = to[copy(to, resized.Pixels):]
	}
}

// filter makes one new pixel from the old ones that start at first.
type filter struct {
	first   int
	weights []float64
	total   float64
}

func filters(from, to int) []filter {
	scale := float64(from) / float64(to)
	radius := max(scale, 1)
	result := make([]filter, to)
	for i := range result {
		centre := (float64(i)+0.5)*scale - 0.5
		f := filter{first: max(0, int(math.Floor(centre-radius))+1)}
		for j := f.first; j < from && float64(j) < centre+radius; j++ {
			// Weights on a binary grid add up exactly, so white stays exactly white.
			weight := math.Round((1-math.Abs(float64(j)-centre)/radius)*0x1p20) * 0x1p-20
			f.weights, f.total = append(f.weights, weight), f.total+weight
		}
		result[i] = f
	}
	return result
}
