package selection

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// spanTolerance is the squared distance from the span within which a unit atom counts as inside it.
const spanTolerance = 1e-10

// span keeps the atoms orthogonalised against the chosen ones, by modified Gram-Schmidt.
type span struct {
	basis   [][]float64 // orthonormal, a vector for each chosen atom
	rests   *mat.Dense  // each atom at unit length, less its projection on the basis
	squares []float64   // the rests' squared lengths
	removed []float64   // what each rest lost along the newest basis vector
}

func newSpan(atoms *mat.Dense) *span {
	rests := mat.DenseCopyOf(atoms)
	count, _ := rests.Dims()
	for k := range count {
		linalg.Normalize(rests.RawRowView(k))
	}
	return &span{rests: rests, squares: linalg.SquaredNorms(rests), removed: make([]float64, count)}
}

// outside lists the atoms that would add a direction.
func (s *span) outside() []int {
	var atoms []int
	for k, square := range s.squares {
		if square > spanTolerance {
			atoms = append(atoms, k)
		}
	}
	return atoms
}

func (s *span) add(atom int) {
	direction := slices.Clone(s.rests.RawRowView(atom))
	linalg.Normalize(direction)
	s.basis = append(s.basis, direction)
	for k := range s.squares {
		rest := s.rests.RawRowView(k)
		s.removed[k] = simd.Dot(rest, direction)
		simd.Axpy(-s.removed[k], direction, rest)
		s.squares[k] = simd.Dot(rest, rest)
	}
}
