package update

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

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
	checks     bool            // the first gradient of each program is checked
	checked    *graph.Program  // the last one that was
	reached    map[string]bool // the variables whose gradient has been other than zero

	// These serve an objective that changes, whose optimiser asks for one gradient in each step.
	changes          bool
	step, steps      int
	state, nextState graph.Learned
}

// learned is the trained matrices at x, and the present state.
func (s *surface) learned(x []float64) graph.Learned {
	learned := s.values(x)
	if learned == nil && len(s.state) > 0 {
		learned = graph.Learned{}
	}
	maps.Copy(learned, s.state)
	return learned
}

func (s *surface) Value(x []float64) (float64, error) {
	s.program.SetLearned(s.learned(x))
	return s.program.Value(s.phi(x), s.sigma)
}

// At is the point that a step has led to.
func (s *surface) At(x []float64) (climb.Point, error) {
	if s.changes {
		s.step++
		s.state = s.nextState
	}
	return s.evaluate(x)
}

// evaluate takes the gradient within the present step.
func (s *surface) evaluate(x []float64) (climb.Point, error) {
	s.program.SetLearned(s.learned(x))
	if s.changes {
		err := s.program.SetStep(graph.Step{Number: s.step, Progress: float64(s.step) / float64(s.steps)})
		if err != nil {
			return climb.Point{}, err
		}
	}
	gradients := s.program.Gradients
	if s.checks && s.checked != s.program {
		gradients = s.program.CheckedGradients
		s.checked = s.program
	}
	value, byPhi, byLearned, err := gradients(s.phi(x), s.sigma)
	if err != nil {
		return climb.Point{}, err
	}
	s.noteReached(byPhi, byLearned)
	_, s.nextState = s.program.State()
	point := climb.Point{
		X:        x,
		Gradient: s.gradient(len(x), byPhi, byLearned),
		Value:    value,
		Outputs:  s.program.Traced(),
	}
	if s.batches != nil {
		s.program, err = s.batches.next(s.program)
	}
	return point, err
}

func (s *surface) noteReached(byPhi *mat.Dense, byLearned graph.Learned) {
	note := func(name string, gradient *mat.Dense) {
		s.reached[name] = s.reached[name] || linalg.Magnitude(gradient) > 0
	}
	if s.dims > 0 {
		note("Φ", byPhi)
	}
	for name, gradient := range byLearned {
		if name == graph.EncoderAtoms {
			note("the atoms", gradient)
		} else {
			note(fmt.Sprintf("the learned %q", name), gradient)
		}
	}
}

// note is the program's, and names whatever else had a gradient of zero throughout.
func (s *surface) note() string {
	var idle []string
	for _, name := range slices.Sorted(maps.Keys(s.reached)) {
		if !s.reached[name] && !strings.Contains(s.program.Note(), "reaches "+name) {
			idle = append(idle, name)
		}
	}
	if idle == nil {
		return s.program.Note()
	}
	names := strings.Join(idle, " and ")
	zero := "the gradient by " + names + " was zero in every step, so the update changed nothing there"
	return strings.TrimPrefix(s.program.Note()+"; "+zero, "; ")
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
