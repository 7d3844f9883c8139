package update

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/update/internal/climb"
)

// ascent follows an optimiser's steps: it records them, and decides when to restart and when to stop.
type ascent struct {
	Settings
	projection projection
	surface    surface
	holdout    *earlyStop // nil without early stopping
	point      climb.Point
	steps      int
	batch      int // the size of the first mini-batch
	trace      Trace
}

func improve(ctx context.Context, problem Problem, t task, settings Settings) (*Result, error) {
	p, err := newProjection(problem, t, settings)
	if err != nil {
		return nil, err
	}
	settings = settings.WithDefaults(len(t.labels), p.length(), t.dedicated)
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	if !settings.SkipCheck {
		_, err = CheckGradient(settings.Objective.Build, settings.Encoder.Attach(t.data()), p.length(), settings.Seed)
	}
	var result *Result
	if err == nil {
		result, err = (&ascent{Settings: settings, projection: p}).run(ctx, t)
	}
	if err != nil {
		return nil, fmt.Errorf("updating the atoms by %q: %w", settings.Objective.Name(), err)
	}
	return result, nil
}

func (a *ascent) run(ctx context.Context, all task) (*Result, error) {
	start, err := a.projection.origin(all, a.Settings)
	if err != nil {
		return nil, err
	}
	// Codes without spread have no gradient at any σ, so any will do.
	sigma := cmp.Or(a.Sigma, a.Bandwidth*start.spread, 1)
	compile := func(t task) (*graph.Program, error) { return a.compile(t, start) }
	reads, err := all.reads(compile, cmp.Or(a.Batch, probedSignals))
	if err != nil {
		return nil, err
	}
	whole := all
	all = all.without(all.unseen).seenBy(reads)
	t := all
	kept, held, stopsEarly := all.split(a.Validation, a.Seed)
	if stopsEarly {
		t = all.pick(kept)
	}
	if a.Optimizer == Adam {
		a.surface.batches = newBatches(t, a.Settings, reads, compile)
		t = a.surface.batches.batch
		a.batch = len(t.labels)
	}
	if a.surface.program, err = compile(t); err != nil {
		return nil, err
	}
	defer func() { a.surface.program.Close() }() // Mini-batches may replace it.
	learned, err := a.surface.program.Learned(start.phi, sigma)
	if err != nil {
		return nil, err
	}
	a.surface.constraint = a.Constraint
	a.surface.variables, a.point.X = newVariables(start.phi, learned, a.Encoder.Defaults().KernelPace)
	if stopsEarly {
		a.holdout = &earlyStop{surface: surface{variables: a.surface.variables, sigma: sigma}}
		if a.holdout.program, err = compile(all.heldOut(held, len(learned) > len(start.learned))); err != nil {
			return nil, err
		}
		defer a.holdout.program.Close()
	}
	if err := a.anneal(ctx, sigma); err != nil {
		return nil, err
	}
	return a.result(ctx, whole)
}

func (a *ascent) compile(t task, start origin) (*graph.Program, error) {
	formula := graph.Formula(a.Objective.Build)
	if a.Constraint == Orthonormal {
		formula = graph.Orthonormal(formula)
	}
	data := a.Encoder.Attach(t.data())
	data.Learned = start.learned
	return graph.Compile(formula, data, a.projection.length(), graph.Fused)
}

func (a *ascent) result(ctx context.Context, t task) (*Result, error) {
	x := a.point.X
	if a.trace.Kept = a.steps; a.holdout != nil {
		x, a.trace.Kept = a.holdout.best, a.holdout.bestStep
	}
	x, err := a.surface.Constrain(x)
	if err != nil {
		return nil, err
	}
	var result *Result
	err = parallel.Await(ctx, func() (err error) { // Principal directions may take seconds.
		result, err = a.projection.result(t, a.Settings, a.surface.phi(slices.Clone(x)), a.surface.values(x))
		return err
	})
	if err != nil {
		return nil, err
	}
	result.Trace = a.trace
	result.Batch = a.batch
	result.Note = a.surface.program.Note()
	return result, nil
}

// anneal climbs at σ, or if asked to at 2√2, 2, √2 and 1 times σ.
func (a *ascent) anneal(ctx context.Context, sigma float64) (err error) {
	d := a.Encoder.Defaults()
	optimizer := map[Optimizer]climb.Optimizer{
		FixedStep: climb.FixedStep(a.Step), LineSearch: climb.LineSearch, LBFGS: climb.LBFGS,
		Adam: climb.Adam(a.Step, a.Iterations, d.Beta1, d.Beta2),
	}[a.Optimizer]
	phases := 1
	if a.Anneal {
		phases = min(4, a.Iterations)
	}
	for phase := 1; phase <= phases && err == nil; phase++ {
		a.surface.sigma = sigma * math.Pow(math.Sqrt2, float64(phases-phase))
		if a.point, err = a.surface.At(a.point.X); err == nil && phase == 1 {
			err = a.record(ctx)
		}
		if err == nil {
			a.trace.Stop, err = a.phase(ctx, optimizer, a.Iterations*phase/phases)
		}
	}
	return err
}

// phase climbs at one σ, at most until lastStep. An optimiser that slows down where the gradient
// is not small has been misled by what it remembers, so it starts afresh for as long as that pays.
func (a *ascent) phase(ctx context.Context, optimizer climb.Optimizer, lastStep int) (Stop, error) {
	const (
		slowSteps = 3     // in a row
		noise     = 1e-13 // a slope below this share of the value is rounding
		unusable  = 1e-7  // and below this one, the gain of the best step is
	)
	firstStep, firstValue := a.steps, a.point.Value
	gain := func() float64 { return math.Abs(a.point.Value - firstValue) }
	isFlat := func(share float64) bool { return a.point.Slope() <= share*math.Abs(a.point.Value) }
	isSlow := func(since float64) bool { return math.Abs(a.point.Value-since) <= a.Tolerance*gain() }
	// Near a maximum the gain that remains goes as the square of the slope.
	isNearTop := func() bool { return a.point.Slope() <= math.Sqrt(a.Tolerance)*gain() || isFlat(unusable) }
	for restartAfter := slowSteps; !isFlat(noise); restartAfter *= 4 { // memory needs time to pay
		restartValue, slow := a.point.Value, 0
		for next, err := range optimizer(ctx, &a.surface, a.point) {
			if err != nil {
				return "", fmt.Errorf("step %d: %w", a.steps+1, err)
			}
			previous := a.point.Value
			a.point, a.steps = next, a.steps+1
			if err := a.record(ctx); err != nil {
				return "", err
			}
			switch {
			case a.holdout != nil && a.steps-max(firstStep, a.holdout.bestStep) >= a.Patience:
				return StoppedEarly, nil
			case a.steps >= lastStep:
				return IterationLimit, nil
			case a.surface.batches == nil && isSlow(previous):
				slow++
			default:
				slow = 0
			}
			if slow == restartAfter || slow >= slowSteps && isNearTop() {
				break
			}
		}
		if isNearTop() {
			break
		}
		if isSlow(restartValue) {
			return Stalled, nil
		}
	}
	return Converged, nil
}

func (a *ascent) record(ctx context.Context) error {
	a.trace.Values, a.trace.Sigmas = append(a.trace.Values, a.point.Value), append(a.trace.Sigmas, a.surface.sigma)
	if a.Progress != nil && a.steps > 0 {
		a.Progress(a.steps, a.Iterations)
	}
	if a.holdout == nil {
		return ctx.Err()
	}
	value, err := a.holdout.judge(a.point.X, a.steps)
	a.trace.Validation = append(a.trace.Validation, value)
	return errors.Join(ctx.Err(), err)
}
