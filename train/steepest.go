package train

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// firstMove is the share of its length by which a first step moves Φ.
const firstMove = 0.05

// fixedStep is the paper's Φ ← Φ + ν·gradient.
func fixedStep(ctx context.Context, a *ascent) (stop Stop, err error) {
	if a.isFlat() {
		return Converged, nil
	}
	if a.Step == 0 {
		a.Step = firstMove * mat.Norm(a.phi, 2) / mat.Norm(a.gradient, 2)
	}
	for stop == "" && err == nil {
		stop, err = a.step(ctx, a.Step, a.gradient)
	}
	return stop, err
}

// step moves along direction whatever the objective does.
func (a *ascent) step(ctx context.Context, length float64, direction *mat.Dense) (Stop, error) {
	var next point
	phi, err := a.moved(length, direction)
	if err == nil {
		next, err = a.at(phi)
	}
	if err != nil {
		return "", fmt.Errorf("step %d: %w; try a smaller --step", a.steps+1, err)
	}
	return a.accept(ctx, next)
}

// isFlat reports whether the gradient is only rounding noise.
func (a *ascent) isFlat() bool {
	return mat.Norm(a.gradient, 2)*mat.Norm(a.phi, 2) <= 1e-13*max(a.value, -a.value)
}

// lineSearch takes gradient steps that never lower the objective. The Barzilai-Borwein
// rule proposes each length from the curvature along the last step.
func lineSearch(ctx context.Context, a *ascent) (Stop, error) {
	length := firstMove * mat.Norm(a.phi, 2)
	for !a.isFlat() {
		previous := a.point
		next, taken, err := a.backtrack(ctx, length)
		if err != nil || taken == 0 {
			return Converged, err
		}
		if stop, err := a.accept(ctx, next); stop != "" || err != nil {
			return stop, err
		}
		var move, bend mat.Dense
		move.Sub(next.phi, previous.phi)
		bend.Sub(previous.gradient, next.gradient)
		length = 2 * taken
		if curvature := simd.Dot(linalg.Entries(&move), linalg.Entries(&bend)); curvature > 0 {
			norm := mat.Norm(&bend, 2)
			length = curvature / norm * (mat.Norm(next.gradient, 2) / norm)
		}
		length = min(length, mat.Norm(next.phi, 2)/4)
	}
	return Converged, nil
}

// backtrack shortens a step until it gains 10⁻⁴ of what the slope promises (Armijo's rule).
// It returns the length taken, or 0 if none gains.
func (a *ascent) backtrack(ctx context.Context, length float64) (next point, taken float64, err error) {
	slope, shortest := mat.Norm(a.gradient, 2), 1e-9*mat.Norm(a.phi, 2)
	for first := true; length > shortest && ctx.Err() == nil; first, length = false, length/3 {
		next = point{}
		if next.phi, err = a.moved(length/slope, a.gradient); err == nil && first {
			next, err = a.at(next.phi) // A first try usually holds, so its gradient is worth having.
		} else if err == nil {
			next.value, err = a.program.Value(next.phi, a.sigma)
		}
		gains := err == nil && next.value > a.value+1e-4*length*slope
		if gains && !first {
			next, err = a.at(next.phi)
		}
		if gains && err == nil {
			return next, length, nil
		}
		if err != nil && !errors.Is(err, graph.ErrNotFinite) {
			return point{}, 0, err
		}
	}
	return point{}, 0, ctx.Err()
}
