// Package climb holds optimisers that maximise a function of a vector, whatever the vector means.
// They only propose steps: the caller decides when to stop. None depends on the function's scale.
package climb

import (
	"context"
	"fmt"
	"iter"

	"gonum.org/v1/gonum/floats"
)

// firstMove is the share of its length by which a first step moves the variable.
const firstMove = 0.05

// Function is what is maximised. An error that wraps graph.ErrNotFinite means that x is outside its domain.
type Function interface {
	// At gives the value and the gradient, which lies along the constraint.
	At(x []float64) (Point, error)
	Value(x []float64) (float64, error)
	// Constrain returns the nearest x that is allowed.
	Constrain(x []float64) ([]float64, error)
}

// Point is a variable with the function's value and gradient there. Its slices never change.
type Point struct {
	X, Gradient []float64
	Value       float64
	Outputs     map[string]float64 // whatever else the function says of the point
}

// Slope is ‖gradient‖·‖x‖: what the gradient promises for a move as long as the variable.
func (p Point) Slope() float64 { return norm(p.Gradient) * norm(p.X) }

// Optimizer yields the points that follow one with a gradient, until it finds no step or yields an error.
// Each call starts afresh.
type Optimizer func(ctx context.Context, f Function, from Point) iter.Seq2[Point, error]

func norm(x []float64) float64 { return floats.Norm(x, 2) }

// moved is the constrained x + length·direction.
func moved(f Function, x []float64, length float64, direction []float64) ([]float64, error) {
	return f.Constrain(floats.AddScaledTo(make([]float64, len(x)), x, length, direction))
}

// follow steps as the rule says, whatever the function does.
func follow(f Function, p Point, rule func(Point) (length float64, direction []float64)) iter.Seq2[Point, error] {
	return func(yield func(Point, error) bool) {
		for {
			length, direction := rule(p)
			x, err := moved(f, p.X, length, direction)
			if err == nil {
				p, err = f.At(x)
			}
			if err != nil {
				err = fmt.Errorf("%w; try a smaller --step", err)
			}
			if !yield(p, err) || err != nil {
				return
			}
		}
	}
}
