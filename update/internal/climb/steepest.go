package climb

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/simd"
)

// FixedStep is x ← x + ν·gradient. If ν is 0, the first step of all sets it, to move by firstMove.
func FixedStep(nu float64) Optimizer {
	return func(_ context.Context, f Function, from Point) iter.Seq2[Point, error] {
		nu = cmp.Or(nu, firstMove*norm(from.X)/norm(from.Gradient))
		return follow(f, from, func(p Point) (float64, []float64) { return nu, p.Gradient })
	}
}

// leastCosine bounds the cosine between a move and the gradient's change. At a saddle, curvatures of both signs
// cancel and it nears zero, so the Barzilai-Borwein rule alone would shorten each step more than the last.
const leastCosine = 0.2

// LineSearch takes gradient steps that never lower the function. The Barzilai-Borwein
// rule proposes each length from the curvature along the last step.
func LineSearch(ctx context.Context, f Function, p Point) iter.Seq2[Point, error] {
	return func(yield func(Point, error) bool) {
		move, bend := make([]float64, len(p.X)), make([]float64, len(p.X))
		for length := firstMove * norm(p.X); p.Slope() > 0; {
			next, taken, err := backtrack(ctx, f, p, length)
			if err == nil && taken == 0 || !yield(next, err) || err != nil {
				return
			}
			floats.SubTo(move, next.X, p.X)
			floats.SubTo(bend, p.Gradient, next.Gradient)
			length = 2 * taken
			if curvature := simd.Dot(move, bend); curvature > 0 {
				cosine := max(curvature/norm(move)/norm(bend), leastCosine)
				length = cosine * norm(move) * (norm(next.Gradient) / norm(bend))
			}
			p, length = next, min(length, norm(next.X)/4)
		}
	}
}

// backtrack shortens a step until it gains 10⁻⁴ of what the slope promises (Armijo's rule).
// It returns the length taken, or 0 if none gains.
func backtrack(ctx context.Context, f Function, p Point, length float64) (next Point, taken float64, err error) {
	slope, shortest := norm(p.Gradient), 1e-9*norm(p.X)
	for first := true; length > shortest && ctx.Err() == nil; first, length = false, length/3 {
		next = Point{}
		next.X, err = moved(f, p.X, length/slope, p.Gradient)
		if err == nil && first {
			next, err = f.At(next.X) // A first try usually holds, so its gradient is worth having.
		} else if err == nil {
			next.Value, err = f.Value(next.X)
		}
		gains := err == nil && next.Value > p.Value+1e-4*length*slope
		if gains && !first {
			next, err = f.At(next.X)
		}
		if gains && err == nil {
			return next, length, nil
		}
		if err != nil && !errors.Is(err, graph.ErrNotFinite) {
			return Point{}, 0, err
		}
	}
	return Point{}, 0, ctx.Err()
}
