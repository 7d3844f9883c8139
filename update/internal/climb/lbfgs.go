package climb

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
)

// LBFGS is gonum's L-BFGS. Its points are not constrained, so the function must be the same at x and at Constrain(x).
// Where gonum's search for Wolfe's conditions fails, as at a kink or the domain's edge, LineSearch takes over.
func LBFGS(ctx context.Context, f Function, from Point) iter.Seq2[Point, error] {
	return func(yield func(Point, error) bool) {
		size := firstMove * norm(from.X)
		start := floats.ScaleTo(make([]float64, len(from.X)), 1/size, from.X)
		m := &minimization{
			ctx: ctx, f: f, yield: yield, size: size, unit: size * norm(from.Gradient),
			reached: from, latest: from, latestU: slices.Clone(start),
		}
		problem := optimize.Problem{Func: m.value, Grad: m.gradient, Status: m.status}
		// Minimize's error is either m.err or the failure of its search.
		_, _ = optimize.Minimize(problem, start, &optimize.Settings{Converger: m, GradientThreshold: math.NaN()},
			&optimize.LBFGS{})
		switch {
		case m.stopped:
		case m.err != nil:
			yield(Point{}, m.err)
		default:
			LineSearch(ctx, f, m.reached)(yield)
		}
	}
}

// minimization presents the function as gonum wants it: −f/unit of u = x/size,
// so that the first step has the same meaning at any scale.
type minimization struct {
	ctx              context.Context
	f                Function
	yield            func(Point, error) bool
	size, unit       float64
	reached, latest  Point // by a step, and by any trial
	latestU          []float64
	started, stopped bool
	err              error
}

// evaluate computes value and gradient together, and keeps them for gonum's separate calls.
func (m *minimization) evaluate(u []float64) {
	if slices.Equal(u, m.latestU) {
		return
	}
	copy(m.latestU, u)
	x, err := floats.ScaleTo(make([]float64, len(u)), m.size, u), graph.ErrNotFinite
	if linalg.FirstNonFinite(x) < 0 {
		m.latest, err = m.f.At(x)
	}
	if err != nil {
		m.latest = Point{X: x, Gradient: make([]float64, len(x)), Value: math.Inf(-1)}
	}
	if !errors.Is(err, graph.ErrNotFinite) {
		m.err = cmp.Or(m.err, err, m.ctx.Err())
	}
}

func (m *minimization) value(u []float64) float64 {
	m.evaluate(u)
	return -m.latest.Value / m.unit
}

func (m *minimization) gradient(dst, u []float64) {
	m.evaluate(u)
	floats.ScaleTo(dst, -m.size/m.unit, m.latest.Gradient)
}

func (m *minimization) status() (optimize.Status, error) { return optimize.NotTerminated, m.err }

// Init implements optimize.Converger.
func (*minimization) Init(int) {}

// Converged implements optimize.Converger, which sees the start and then each step.
func (m *minimization) Converged(location *optimize.Location) optimize.Status {
	if m.started && m.err == nil && !m.stopped {
		m.evaluate(location.X)
		m.reached, m.stopped = m.latest, !m.yield(m.latest, nil)
	}
	m.started = true
	if m.stopped || m.err != nil {
		return optimize.Success
	}
	return optimize.NotTerminated
}
