package update

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/update/internal/climb"
)

// surface is the objective at one σ as a climb.Function. It alone knows that the variable is Φ.
type surface struct {
	program        *graph.Program
	batches        *batches // nil unless each gradient is to see new signals
	features, dims int
	constraint     Constraint
	sigma          float64
}

func (s surface) phi(x []float64) *mat.Dense { return mat.NewDense(s.features, s.dims, x) }

func (s surface) Value(x []float64) (float64, error) { return s.program.Value(s.phi(x), s.sigma) }

func (s surface) At(x []float64) (climb.Point, error) {
	value, gradient, err := s.program.Gradient(s.phi(x), s.sigma)
	if err == nil && s.batches != nil {
		err = s.program.SetSignals(s.batches.next())
	}
	if err != nil {
		return climb.Point{}, err
	}
	return climb.Point{X: x, Gradient: linalg.Entries(gradient), Value: value}, nil
}

func (s surface) Constrain(x []float64) ([]float64, error) {
	if linalg.FirstNonFinite(x) >= 0 {
		return nil, fmt.Errorf("%w: Φ overflowed", graph.ErrNotFinite)
	}
	if s.constraint == Free {
		return x, nil
	}
	orthonormal, err := linalg.Polar(s.phi(x))
	if err != nil {
		return nil, fmt.Errorf("%w: Φ has dependent columns", graph.ErrNotFinite)
	}
	return linalg.Entries(orthonormal), nil
}
