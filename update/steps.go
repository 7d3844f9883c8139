package update

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/itdl-go/itdl/update/internal/climb"
)

func (a *ascent) optimizer() climb.Optimizer {
	switch a.Optimizer {
	case FixedStep:
		return climb.FixedStep(a.Step)
	case LBFGS:
		return climb.LBFGS
	case Adam:
		defaults := a.Encoder.Defaults()
		return climb.Adam(a.Step, a.Iterations, defaults.Beta1, defaults.Beta2)
	}
	return climb.LineSearch
}

// anneal climbs at σ, or if asked to at 2√2, 2, √2 and 1 times σ.
func (a *ascent) anneal(ctx context.Context) (err error) {
	optimizer := a.optimizer()
	phases := 1
	if a.Anneal {
		phases = min(4, a.Iterations)
	}
	for phase := 1; phase <= phases; phase++ {
		a.surface.sigma = a.sigma * math.Pow(math.Sqrt2, float64(phases-phase))
		a.point, err = a.surface.evaluate(a.point.X)
		if err == nil && phase == 1 {
			err = a.record(ctx)
		}
		if err != nil {
			return err
		}
		a.trace.Stop, err = a.climb(ctx, optimizer, a.Iterations*phase/phases)
		if err != nil {
			return err
		}
	}
	return nil
}

// climb follows the optimiser at one σ, at most until lastStep. One that slows down where the gradient
// is not small has been misled by what it remembers, so it starts afresh for as long as that pays.
func (a *ascent) climb(ctx context.Context, optimizer climb.Optimizer, lastStep int) (Stop, error) {
	test := convergence{tolerance: a.Tolerance, firstValue: a.point.Value}
	firstStep := a.steps
	isNoisy := a.surface.batches != nil || a.surface.changes // Such steps say nothing of convergence.
	// Each fresh start gets longer, since an optimiser's memory needs time to pay.
	for mostSlowSteps := fewSlowSteps; a.surface.changes || !isFlat(a.point, rounding); mostSlowSteps *= 4 {
		restartValue := a.point.Value
		slowSteps := 0
		for next, err := range optimizer(ctx, &a.surface, a.point) {
			if err != nil {
				return "", fmt.Errorf("step %d: %w", a.steps+1, err)
			}
			slowSteps++
			if isNoisy || !test.isSlow(next, a.point.Value) {
				slowSteps = 0
			}
			a.point = next
			a.steps++
			if err := a.record(ctx); err != nil {
				return "", err
			}
			if stop := a.limitReached(firstStep, lastStep); stop != "" {
				return stop, nil
			}
			if slowSteps == mostSlowSteps || slowSteps >= fewSlowSteps && test.isNearTop(next) {
				break
			}
		}
		if test.isNearTop(a.point) {
			break
		}
		if test.isSlow(a.point, restartValue) {
			return Stalled, nil
		}
	}
	return Converged, nil
}

// limitReached is "" while the phase that began at firstStep may go on.
func (a *ascent) limitReached(firstStep, lastStep int) Stop {
	switch {
	case a.holdout != nil && a.steps-max(firstStep, a.holdout.bestStep) >= a.Patience:
		return StoppedEarly
	case a.steps >= lastStep:
		return IterationLimit
	}
	return ""
}

func (a *ascent) record(ctx context.Context) error {
	a.trace.Values = append(a.trace.Values, a.point.Value)
	a.trace.Sigmas = append(a.trace.Sigmas, a.surface.sigma)
	for name, value := range a.point.Outputs {
		if a.trace.Outputs == nil {
			a.trace.Outputs = map[string][]float64{}
		}
		a.trace.Outputs[name] = append(a.trace.Outputs[name], value)
	}
	if a.Progress != nil && a.steps > 0 {
		a.Progress(a.steps, a.Iterations)
	}
	if a.holdout == nil {
		return ctx.Err()
	}
	value, err := a.holdout.judge(a.point.X, a.surface.state, a.steps)
	a.trace.Validation = append(a.trace.Validation, value)
	return errors.Join(ctx.Err(), err)
}

const (
	fewSlowSteps = 3     // in a row
	rounding     = 1e-13 // a slope below this share of the value is rounding
	unusable     = 1e-7  // and below this one, the gain of the best step is
)

// convergence judges a point by what the ascent has gained so far.
type convergence struct{ tolerance, firstValue float64 }

func (c convergence) gain(p climb.Point) float64 { return math.Abs(p.Value - c.firstValue) }

// isSlow says that little was gained since an earlier value.
func (c convergence) isSlow(p climb.Point, earlier float64) bool {
	return math.Abs(p.Value-earlier) <= c.tolerance*c.gain(p)
}

// isNearTop takes the root of the tolerance, since near a maximum the gain that remains goes as
// the square of the slope.
func (c convergence) isNearTop(p climb.Point) bool {
	return p.Slope() <= math.Sqrt(c.tolerance)*c.gain(p) || isFlat(p, unusable)
}

func isFlat(p climb.Point, share float64) bool { return p.Slope() <= share*math.Abs(p.Value) }
