package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
)

// Trace records the update of one set of atoms. It is empty if the update was skipped.
type Trace struct {
	// Values is the objective at the start and after each step; for Adam, on that step's mini-batch.
	Values []float64 `json:"values,omitempty"`
	// Sigmas is the kernel width behind each value.
	Sigmas []float64 `json:"sigmas,omitempty"`
	// Validation is the objective on the held-out samples beside each value, with early stopping.
	Validation []float64 `json:"validation,omitempty"`
	// Kept is the step whose Φ the model holds: the last, unless early stopping chose another.
	Kept int `json:"kept"`
	// Stop says why the ascent ended.
	Stop Stop `json:"stop,omitempty"`
}

// Stop is a reason for an ascent to end.
type Stop string

// The reasons.
const (
	IterationLimit Stop = "iteration limit" // more iterations would raise the objective further
	Converged      Stop = "converged"       // the gains fell below the tolerance, or no step gains at all
	StoppedEarly   Stop = "stopped early"   // the held-out objective stopped rising
)

// point is a Φ with the objective's value and gradient there.
type point struct {
	phi, gradient *mat.Dense
	value         float64
}

// optimizer climbs from a.point at the width a.sigma, calling a.accept after each step until that
// says to stop. It returns Converged if it can find no step.
type optimizer func(ctx context.Context, a *ascent) (Stop, error)

// ascent is the state of one set's update.
type ascent struct {
	Update
	seed, stream uint64
	stepped      func()

	program *graph.Program
	batches *batches   // nil unless the optimiser is Adam
	holdout *earlyStop // nil without early stopping
	point
	sigma float64
	trace Trace

	steps, phaseEnd int
	phaseStart      float64 // the value when this σ began
	stalled         int     // steps in a row that gained too little
}

// improve replaces the set's Φ and atoms, and fills in its trace.
func (a *ascent) improve(ctx context.Context, set *atomSet, t task) error {
	start, formula := set.Phi.Dense, graph.Formula(a.Objective.Build)
	if a.Constraint == Orthonormal {
		start, formula = linalg.Dense(set.Selected.T()), graph.Orthonormal(formula)
	}
	start, err := a.constrain(start)
	if err != nil {
		return err
	}
	// Codes without spread have no gradient at any σ, so any will do.
	sigma := cmp.Or(a.Sigma, a.Bandwidth*linalg.Spread(linalg.Mul(t.signals, start)), 1)

	if t, a.holdout, err = holdOut(t, a, formula, set.size(), sigma); err != nil {
		return err
	}
	defer a.holdout.close()
	if a.Optimizer == Adam {
		a.batches, t = newBatches(t, a.Batch, a.seed, a.stream)
	}
	if a.program, err = t.compile(formula, set.size()); err != nil {
		return err
	}
	defer a.program.Close()

	a.phi = start
	if a.trace.Stop, err = a.climb(ctx, sigma); err != nil {
		return err
	}
	a.trace.Kept = a.steps
	if a.holdout != nil {
		a.phi, a.trace.Kept = a.holdout.best, a.holdout.bestStep
	}
	if set.Phi.Dense, err = a.constrain(a.phi); err != nil {
		return err
	}
	set.Trace = a.trace
	set.Atoms.Dense, err = linalg.Pinv(set.Phi.Dense)
	return err
}

// climb runs the optimiser at σ, or when annealing at 2√2, 2, √2 and 1 times σ.
func (a *ascent) climb(ctx context.Context, sigma float64) (stop Stop, err error) {
	optimize := map[Optimizer]optimizer{FixedStep: fixedStep, LineSearch: lineSearch, LBFGS: lbfgs, Adam: adam}[a.Optimizer]
	phases := 1
	if a.Anneal {
		phases = min(4, a.Iterations)
	}
	for phase := 1; phase <= phases; phase++ {
		a.sigma = sigma * math.Pow(math.Sqrt2, float64(phases-phase))
		if a.point, err = a.at(a.phi); err != nil {
			return "", err
		}
		a.phaseEnd, a.phaseStart, a.stalled = a.Iterations*phase/phases, a.value, 0
		if phase == 1 {
			if err := a.record(); err != nil {
				return "", err
			}
		}
		if stop, err = optimize(ctx, a); err != nil {
			return "", err
		}
	}
	return stop, nil
}

func (a *ascent) at(phi *mat.Dense) (point, error) {
	value, gradient, err := a.program.Gradient(phi, a.sigma)
	return point{phi, gradient, value}, err
}

func (a *ascent) constrain(phi *mat.Dense) (*mat.Dense, error) {
	if linalg.FirstNonFinite(linalg.Entries(phi)) >= 0 {
		return nil, fmt.Errorf("%w: Φ overflowed", graph.ErrNotFinite)
	}
	if a.Constraint == Free {
		return phi, nil
	}
	orthonormal, err := linalg.Polar(phi)
	if err != nil {
		return nil, fmt.Errorf("%w: Φ has dependent columns", graph.ErrNotFinite)
	}
	return orthonormal, nil
}

// moved is the constrained Φ + length·direction.
func (a *ascent) moved(length float64, direction *mat.Dense) (*mat.Dense, error) {
	var phi mat.Dense
	phi.Scale(length, direction)
	phi.Add(&phi, a.phi)
	return a.constrain(&phi)
}

// accept takes a step, and returns a reason to stop if there is one.
func (a *ascent) accept(ctx context.Context, next point) (Stop, error) {
	if a.batches == nil && math.Abs(next.value-a.value) <= a.Tolerance*math.Abs(next.value-a.phaseStart) {
		a.stalled++
	} else {
		a.stalled = 0
	}
	a.point = next
	a.steps++
	a.stepped()
	if err := errors.Join(ctx.Err(), a.record()); err != nil {
		return "", err
	}
	switch {
	case a.holdout != nil && a.steps-a.holdout.bestStep >= a.Patience:
		return StoppedEarly, nil
	case a.stalled == 3:
		return Converged, nil
	case a.steps >= a.phaseEnd:
		return IterationLimit, nil
	}
	return "", nil
}

func (a *ascent) record() error {
	a.trace.Values, a.trace.Sigmas = append(a.trace.Values, a.value), append(a.trace.Sigmas, a.sigma)
	if a.holdout == nil {
		return nil
	}
	value, err := a.holdout.judge(a.phi, a.steps)
	a.trace.Validation = append(a.trace.Validation, value)
	return err
}
