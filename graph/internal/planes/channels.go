package planes

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// colours is the number of channels that gets loops of its own, since its rows are too short for any other.
const colours = 3

// Interleave fills a stack from signals, each of which holds one channel after another.
func Interleave(stack, signals *mat.Dense) {
	images, features := signals.Dims()
	channels := stack.RawMatrix().Cols
	positions := features / channels
	for i := range images {
		from, to := signals.RawRowView(i), linalg.Entries(stack)[i*features:][:features]
		switch channels {
		case 1:
			copy(to, from)
		case colours:
			green, blue := from[positions:][:positions], from[2*positions:][:positions]
			for at, red := range from[:positions] {
				pixel := (*[colours]float64)(to[colours*at:])
				pixel[0], pixel[1], pixel[2] = red, green[at], blue[at]
			}
		default:
			for j, value := range from {
				to[j%positions*channels+j/positions] = value
			}
		}
	}
}

// SumChannels sets each of the sums to that of a row of the stack.
func SumChannels(sums []float64, stack *mat.Dense) {
	entries := linalg.Entries(stack)
	switch channels := stack.RawMatrix().Cols; channels {
	case 1:
		copy(sums, entries)
	case colours:
		for at := range sums {
			pixel := (*[colours]float64)(entries[colours*at:])
			sums[at] = pixel[0] + pixel[1] + pixel[2]
		}
	default:
		for at := range sums {
			sums[at] = floats.Sum(entries[at*channels:][:channels])
		}
	}
}
