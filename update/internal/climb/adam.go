package climb

import (
	"cmp"
	"context"
	"iter"
	"math"
)

// Adam is Kingma and Ba's method. Its rate is relative to a typical entry of the variable,
// and falls to zero along a half cosine over so many steps, counted across calls.
func Adam(rate float64, steps int, meanDecay, squareDecay float64) Optimizer {
	complement := func(decay float64) float64 { return math.Round((1-decay)*1e12) / 1e12 } // as if it were written out
	meanRate, squareRate := complement(meanDecay), complement(squareDecay)
	taken := 0
	return func(_ context.Context, f Function, from Point) iter.Seq2[Point, error] {
		n, t := len(from.X), 0.0
		typical := norm(from.X) / math.Sqrt(float64(n))
		unit := norm(from.Gradient) // frees ε from the function's scale
		means, squares, direction := make([]float64, n), make([]float64, n), make([]float64, n)
		return follow(f, from, func(p Point) (float64, []float64) {
			t++
			unit = cmp.Or(unit, norm(p.Gradient)) // A warm-up may begin without a gradient.
			meanBias, squareBias := 1-math.Pow(meanDecay, t), 1-math.Pow(squareDecay, t)
			for i, g := range p.Gradient {
				g /= cmp.Or(unit, 1)
				means[i] += meanRate * (g - means[i])
				squares[i] += squareRate * (g*g - squares[i])
				direction[i] = means[i] / meanBias / (math.Sqrt(squares[i]/squareBias) + 1e-8)
			}
			length := rate * typical * (1 + math.Cos(math.Pi*float64(taken)/float64(steps))) / 2
			taken++
			return length, direction
		})
	}
}
