package graph_test

import (
	"math"
	"slices"
)

// array is a tensor for the plain references of Gorgonia's operations.
type array struct {
	shape   []int
	entries []float64
}

// build makes an array from a function of the index.
func build(entry func(i ...int) float64, shape ...int) array {
	a := array{shape: shape}
	var fill func(index []int)
	fill = func(index []int) {
		if len(index) == len(shape) {
			a.entries = append(a.entries, entry(slices.Clone(index)...))
			return
		}
		for i := range shape[len(index)] {
			fill(append(index, i))
		}
	}
	fill(nil)
	return a
}

// at repeats an axis of length 1, and a scalar.
func (a array) at(index ...int) float64 {
	place := 0
	for axis, length := range a.shape {
		place = place*length + min(index[axis], length-1)
	}
	return a.entries[place]
}

func each(f func(x float64) float64) func(a, _ array) array {
	return func(a, _ array) array { return build(func(i ...int) float64 { return f(a.at(i...)) }, a.shape...) }
}

func pairwise(f func(x, y float64) float64) func(a, b array) array {
	return func(a, b array) array {
		shape := slices.Clone(a.shape)
		if len(shape) == 0 {
			shape = b.shape
		}
		for axis, length := range b.shape {
			shape[axis] = max(shape[axis], length)
		}
		return build(func(i ...int) float64 { return f(a.at(i...), b.at(i...)) }, shape...)
	}
}

// line is the entries along an axis, through an index.
func (a array) line(axis int, index []int) (line []float64) {
	index = slices.Clone(index)
	for index[axis] = range a.shape[axis] {
		line = append(line, a.at(index...))
	}
	return line
}

func reduced(axis int, f func(line []float64) float64) func(a, _ array) array {
	return func(a, _ array) array {
		shape := slices.Clone(a.shape)
		shape[axis] = 1
		return build(func(i ...int) float64 { return f(a.line(axis, i)) }, shape...)
	}
}

func whole(f func(line []float64) float64) func(a, _ array) array {
	return func(a, _ array) array { return array{entries: []float64{f(a.entries)}} }
}

func alongLines(axis int, f func(x float64, line []float64) float64) func(a, _ array) array {
	return func(a, _ array) array {
		return build(func(i ...int) float64 { return f(a.at(i...), a.line(axis, i)) }, a.shape...)
	}
}

func sumOver(count int, term func(k int) float64) (sum float64) {
	for k := range count {
		sum += term(k)
	}
	return sum
}

func total(line []float64) float64 { return sumOver(len(line), func(k int) float64 { return line[k] }) }

func average(line []float64) float64 { return total(line) / float64(len(line)) }

func logSumExp(line []float64) float64 {
	return math.Log(sumOver(len(line), func(k int) float64 { return math.Exp(line[k]) }))
}

func norm(order float64) func(line []float64) float64 {
	return func(line []float64) float64 {
		return math.Pow(sumOver(len(line), func(k int) float64 { return math.Pow(math.Abs(line[k]), order) }), 1/order)
	}
}

func standardized(x float64, line []float64) float64 {
	mean := average(line)
	variance := sumOver(len(line), func(k int) float64 { return (line[k] - mean) * (line[k] - mean) }) / float64(len(line))
	return (x - mean) / math.Sqrt(variance+1e-5)
}

// sparsemax projects on the simplex, with a threshold found by bisection.
func sparsemax(x float64, line []float64) float64 {
	low, high := slices.Max(line)-1, slices.Max(line)
	for range 200 {
		middle := (low + high) / 2
		if sumOver(len(line), func(k int) float64 { return max(0, line[k]-middle) }) > 1 {
			low = middle
		} else {
			high = middle
		}
	}
	return max(0, x-low)
}

func matrixProduct(a, b array) array {
	return build(func(i ...int) float64 {
		return sumOver(a.shape[1], func(k int) float64 { return a.at(i[0], k) * b.at(k, i[1]) })
	}, a.shape[0], b.shape[1])
}

// window is the entries of an image's channel under a kernel, with the padding left out, and their places in the kernel.
func (a array) window(image, channel, top, left, height, width int) (entries []float64, places [][2]int) {
	for i := range height {
		for j := range width {
			if row, column := top+i, left+j; min(row, column) >= 0 && row < a.shape[2] && column < a.shape[3] {
				entries = append(entries, a.at(image, channel, row, column))
				places = append(places, [2]int{i, j})
			}
		}
	}
	return entries, places
}

func pooled(height, width int, f func(window []float64) float64) func(a, _ array) array {
	return func(a, _ array) array {
		return build(func(i ...int) float64 {
			window, _ := a.window(i[0], i[1], i[2]*height, i[3]*width, height, width)
			return f(window)
		}, a.shape[0], a.shape[1], a.shape[2]/height, a.shape[3]/width)
	}
}

func convolution(padRows, padColumns int) func(images, filters array) array {
	return func(images, filters array) array {
		height, width := filters.shape[2], filters.shape[3]
		return build(func(i ...int) float64 {
			return sumOver(images.shape[1], func(channel int) float64 {
				window, places := images.window(i[0], channel, i[2]-padRows, i[3]-padColumns, height, width)
				return sumOver(len(window), func(k int) float64 {
					return window[k] * filters.at(i[1], channel, places[k][0], places[k][1])
				})
			})
		}, images.shape[0], filters.shape[0], images.shape[2]+2*padRows-height+1, images.shape[3]+2*padColumns-width+1)
	}
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
