package update

import (
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/update/internal/climb"
)

// surface is the objective at one σ as a climb.Function.
type surface struct {
	variables
	program    *graph.Program
	batches    *batches // nil unless each gradient is to see new signals
	constraint Constraint
	sigma      float64
}

func (s *surface) Value(x []float64) (float64, error) {
	s.program.SetLearned(s.values(x))
	return s.program.Value(s.phi(x), s.sigma)
}

func (s *surface) At(x []float64) (climb.Point, error) {
	s.program.SetLearned(s.values(x))
	value, byPhi, byLearned, err := s.program.Gradients(s.phi(x), s.sigma)
	if err == nil && s.batches != nil {
		s.program, err = s.batches.next(s.program)
	}
	if err != nil {
		return climb.Point{}, err
	}
	return climb.Point{X: x, Gradient: s.gradient(len(x), byPhi, byLearned), Value: value}, nil
}

func (s *surface) Constrain(x []float64) ([]float64, error) {
	if linalg.FirstNonFinite(x) >= 0 {
		return nil, fmt.Errorf("%w: Φ overflowed", graph.ErrNotFinite)
	}
	if s.constraint == Free || s.phi(x) == nil {
		return x, nil
	}
	orthonormal, err := linalg.Polar(s.phi(x))
	if err != nil {
		return nil, fmt.Errorf("%w: Φ has dependent columns", graph.ErrNotFinite)
	}
	return slices.Concat(linalg.Entries(orthonormal), x[s.first:]), nil
}
