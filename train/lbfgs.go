package train

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
)

// lbfgs hands the ascent to gonum's L-BFGS.
func lbfgs(ctx context.Context, a *ascent) (Stop, error) {
	if a.isFlat() {
		return Converged, nil
	}
	size := firstMove * mat.Norm(a.phi, 2)
	m := &minimization{ascent: a, ctx: ctx, latest: a.point, size: size, unit: size * mat.Norm(a.gradient, 2)}
	start := slices.Clone(linalg.Entries(a.phi))
	floats.Scale(1/size, start)
	m.latestX = slices.Clone(start)
	settings := &optimize.Settings{Converger: m, GradientThreshold: math.NaN()}
	problem := optimize.Problem{Func: m.value, Grad: m.gradient, Status: m.status}
	// Minimize fails only when its line search finds no step, which is convergence to rounding.
	_, _ = optimize.Minimize(problem, start, settings, &optimize.LBFGS{})
	return cmp.Or(m.stop, Converged), m.err
}

// minimization presents the ascent as gonum wants it: x = Φ/size and f = −objective/unit,
// so that the first step has the same meaning at any scale.
type minimization struct {
	*ascent
	ctx        context.Context
	size, unit float64
	latest     point
	latestX    []float64
	started    bool
	stop       Stop
	err        error
}

// evaluate computes value and gradient together, and keeps them for gonum's separate calls.
func (m *minimization) evaluate(x []float64) {
	if slices.Equal(x, m.latestX) {
		return
	}
	copy(m.latestX, x)
	rows, columns := m.phi.Dims()
	phi := mat.NewDense(rows, columns, floats.ScaleTo(make([]float64, len(x)), m.size, x))
	err := graph.ErrNotFinite
	if linalg.FirstNonFinite(x) < 0 {
		m.latest, err = m.at(phi)
	}
	if err != nil {
		m.latest = point{phi, mat.NewDense(rows, columns, nil), math.Inf(-1)}
	}
	if !errors.Is(err, graph.ErrNotFinite) {
		m.err = cmp.Or(m.err, err, m.ctx.Err())
	}
}

func (m *minimization) value(x []float64) float64 {
	m.evaluate(x)
	return -m.latest.value / m.unit
}

func (m *minimization) gradient(dst, x []float64) {
	m.evaluate(x)
	floats.ScaleTo(dst, -m.size/m.unit, linalg.Entries(m.latest.gradient))
}

func (m *minimization) status() (optimize.Status, error) { return optimize.NotTerminated, m.err }

// Init implements optimize.Converger.
func (*minimization) Init(int) {}

// Converged implements optimize.Converger, which sees the start and then each step.
func (m *minimization) Converged(location *optimize.Location) optimize.Status {
	if m.started && m.err == nil && m.stop == "" {
		m.evaluate(location.X)
		m.stop, m.err = m.accept(m.ctx, m.latest)
	}
	m.started = true
	if m.stop != "" || m.err != nil {
		return optimize.Success
	}
	return optimize.NotTerminated
}
