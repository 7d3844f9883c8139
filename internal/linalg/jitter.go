package linalg

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Jittered returns the matrices moved a little, always in the same way. A gradient check
// does this to learned matrices, since a start such as zero weights hides the gradient by Φ.
func Jittered(matrices map[string]*mat.Dense) map[string]*mat.Dense {
	random, moved := rand.New(rand.NewPCG(5, 6)), map[string]*mat.Dense{}
	for _, name := range slices.Sorted(maps.Keys(matrices)) {
		size := TypicalEntry(matrices[name])
		moved[name] = new(mat.Dense)
		moved[name].Apply(func(_, _ int, v float64) float64 {
			if v == 0 {
				return 0.2 * size * random.Float64()
			}
			return v * (0.8 + 0.4*random.Float64())
		}, matrices[name])
	}
	return moved
}

// NoiseLike is always the same Gaussian noise for a matrix of one shape, with the deviation of its typical column,
// or 1 if that has none. It serves checks of a gradient.
func NoiseLike(m *mat.Dense) *mat.Dense {
	rows, columns := m.Dims()
	deviation := cmp.Or(Spread(m)/math.Sqrt(float64(columns)), 1)
	random, noise := rand.New(rand.NewPCG(7, 8)), mat.NewDense(rows, columns, nil)
	noise.Apply(func(int, int, float64) float64 { return deviation * random.NormFloat64() }, noise)
	return noise
}
