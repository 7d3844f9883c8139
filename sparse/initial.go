package sparse

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// parallelCosine is the |cosine| above which two signals have the same direction but for rounding.
const parallelCosine = 1 - 1e-12

// SampleAtoms draws count signals at random and scales them to unit length. It
// passes over zero signals and multiples of those already drawn. If too few are
// left, the remaining atoms are random mixtures of signals.
func SampleAtoms(signals mat.Matrix, count int, seed uint64) (*mat.Dense, error) {
	y, err := linalg.Checked("sparse: signals", signals)
	if err != nil {
		return nil, err
	}
	if err := checkAtomCount(count); err != nil {
		return nil, err
	}
	rows, features := y.Dims()
	random := rand.New(rand.NewPCG(seed, 0x5a3b1e))
	atoms, drawn := mat.NewDense(count, features, nil), 0
	for _, i := range random.Perm(rows) {
		if drawn == count {
			break
		}
		atom := atoms.RawRowView(drawn)
		copy(atom, y.RawRowView(i))
		if linalg.Normalize(atom) > 0 && !resemblesAny(atom, atoms, drawn, parallelCosine) {
			drawn++
		}
	}
	for k := drawn; k < count; k++ {
		fillWithMixture(atoms.RawRowView(k), y, random)
	}
	return atoms, nil
}

// NoiseAtoms draws count atoms uniformly from the unit sphere.
func NoiseAtoms(count, features int, seed uint64) (*mat.Dense, error) {
	if err := checkAtomCount(count); err != nil {
		return nil, err
	}
	if features < 1 {
		return nil, fmt.Errorf("sparse: the number of features is %d; it must be at least 1", features)
	}
	random := rand.New(rand.NewPCG(seed, 0x9015e))
	atoms := mat.NewDense(count, features, nil)
	for k := range count {
		fillWithNoise(atoms.RawRowView(k), random)
	}
	return atoms, nil
}

func checkAtomCount(count int) error {
	if count < 1 || count > maxAtoms {
		return fmt.Errorf("sparse: the number of atoms is %d; it must be from 1 to %d", count, maxAtoms)
	}
	return nil
}

func fillWithNoise(atom []float64, random *rand.Rand) {
	for j := range atom {
		atom[j] = random.NormFloat64()
	}
	linalg.Normalize(atom)
}

// fillWithMixture draws a unit atom from the signals' span. An atom outside it
// could lure OMP away from an exact code, so noise is the last resort.
func fillWithMixture(atom []float64, signals *mat.Dense, random *rand.Rand) {
	const parts = 32
	clear(atom)
	for range parts {
		simd.Axpy(random.NormFloat64()/parts, signals.RawRowView(random.IntN(signals.RawMatrix().Rows)), atom)
	}
	if linalg.Normalize(atom) == 0 {
		fillWithNoise(atom, random)
	}
}

// resemblesAny reports whether a unit vector's |cosine| with one of the first n atoms is above the limit.
func resemblesAny(unit []float64, atoms *mat.Dense, n int, limit float64) bool {
	for k := range n {
		if math.Abs(simd.Dot(unit, atoms.RawRowView(k))) > limit {
			return true
		}
	}
	return false
}
