package update

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/wellknown"
)

// variables lays Φ and the learned matrices out in one vector, which is all that an optimiser sees.
// Each learned matrix is stored in a unit that makes its start as large as Φ's,
// so that every one moves at its own scale.
type variables struct {
	rows, dims int // of Φ, which comes first; 0 if there is none
	first      int // the place of the first learned entry
	learned    []block
}

type block struct {
	name          string
	rows, columns int
	unit          float64
}

// newVariables also returns the vector of the start.
func newVariables(phi *mat.Dense, learned graph.Learned, kernelPace float64) (v variables, x []float64) {
	// Steps are relative to the vector's length. Without a Φ, a 1 that never moves keeps that from being 0.
	x = []float64{1}
	scale := 1.0
	if phi != nil {
		v.rows, v.dims = phi.Dims()
		x = slices.Clone(linalg.Entries(phi))
		scale = linalg.TypicalEntry(phi)
	}
	v.first = len(x)
	for _, name := range learned.Names() {
		b := block{name: name, unit: linalg.TypicalEntry(learned[name]) / scale}
		if name == wellknown.Kernel {
			b.unit *= kernelPace
		}
		b.rows, b.columns = learned[name].Dims()
		v.learned, x = append(v.learned, b), append(x, linalg.Entries(learned[name])...)
		floats.Scale(1/b.unit, x[len(x)-b.rows*b.columns:])
	}
	return v, x
}

// phi is nil if there is none.
func (v variables) phi(x []float64) *mat.Dense {
	if v.dims == 0 {
		return nil
	}
	return mat.NewDense(v.rows, v.dims, x[:v.first])
}

// values is nil if Φ is all there is.
func (v variables) values(x []float64) (learned graph.Learned) {
	if v.learned != nil {
		learned = graph.Learned{}
	}
	x = x[v.first:]
	for _, b := range v.learned {
		size := b.rows * b.columns
		learned[b.name] = mat.NewDense(b.rows, b.columns, floats.ScaleTo(make([]float64, size), b.unit, x[:size]))
		x = x[size:]
	}
	return learned
}

// gradient is that by a vector of the given length. A matrix that is not trained has zeros.
func (v variables) gradient(length int, byPhi *mat.Dense, byLearned graph.Learned) []float64 {
	gradient := make([]float64, length)
	if v.dims > 0 {
		copy(gradient, linalg.Entries(byPhi))
	}
	rest := gradient[v.first:]
	for _, b := range v.learned {
		if by := byLearned[b.name]; by != nil {
			floats.ScaleTo(rest[:b.rows*b.columns], b.unit, linalg.Entries(by))
		}
		rest = rest[b.rows*b.columns:]
	}
	return gradient
}
