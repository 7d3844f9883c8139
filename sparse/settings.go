package sparse

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Settings controls KSVD. The zero value works.
type Settings struct {
	// Atoms is the size of the dictionary. Default: the rows of Initial, or else
	// twice the features, but at most half the signals and at most 512.
	Atoms int
	// Sparsity is the most atoms that a signal may use. Default: a tenth of the features, from 1 to 30.
	Sparsity int
	// Iterations is the number of rounds of coding and updating. Default: 10.
	Iterations int
	// Initial holds the atoms to start from, of any length but zero. Default: SampleAtoms.
	Initial mat.Matrix
	// Seed fixes every random draw. Default: 0, a seed like any other.
	Seed uint64
	// Progress is called after each iteration, on the caller's goroutine. Default: none.
	Progress func(done, total int)
}

// withDefaults checks s against the signals and fills in its numbers.
func (s Settings) withDefaults(signals *mat.Dense) (Settings, error) {
	rows, features := signals.Dims()
	if s.Sparsity < 0 || s.Iterations < 0 {
		return s, fmt.Errorf("sparse: sparsity is %d and iterations %d; neither may be negative",
			s.Sparsity, s.Iterations)
	}
	if s.Initial != nil {
		initial, err := linalg.Checked("sparse: initial atoms", s.Initial)
		if err != nil {
			return s, err
		}
		count, atomFeatures := initial.Dims()
		s.Atoms = cmp.Or(s.Atoms, count)
		if count != s.Atoms || atomFeatures != features {
			return s, fmt.Errorf("sparse: the initial atoms are %d×%d; want %d atoms as rows of %d features",
				count, atomFeatures, s.Atoms, features)
		}
	}
	s.Atoms = cmp.Or(s.Atoms, max(1, min(2*features, rows/2, 512)))
	s.Sparsity = cmp.Or(s.Sparsity, max(1, min(features/10, 30)))
	s.Iterations = cmp.Or(s.Iterations, 10)
	return s, checkAtomCount(s.Atoms)
}

// initialAtoms returns new unit atoms to start from.
func (s Settings) initialAtoms(signals *mat.Dense) (*mat.Dense, error) {
	if s.Initial == nil {
		return SampleAtoms(signals, s.Atoms, s.Seed)
	}
	atoms := mat.DenseCopyOf(s.Initial)
	for k := range s.Atoms {
		if linalg.Normalize(atoms.RawRowView(k)) == 0 {
			return nil, fmt.Errorf("sparse: initial atoms: row %d is zero", k+1)
		}
	}
	return atoms, nil
}

// trainingSignals refuses signals that hold nothing to learn, or whose squares float64 cannot sum.
func trainingSignals(signals mat.Matrix) (*mat.Dense, error) {
	y, err := linalg.Checked("sparse: signals", signals)
	if err != nil {
		return nil, err
	}
	if largest := linalg.Magnitude(y); largest < 1e-100 || largest > 1e100 {
		return nil, fmt.Errorf("sparse: signals: the largest magnitude is %g; it must be from 1e-100 to 1e100", largest)
	}
	return y, nil
}
