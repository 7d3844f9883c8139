package update

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/update/internal/climb"
)

// This file sets an ascent up, and makes its result. steps.go takes its steps.

// ascent is the update of one set of atoms.
type ascent struct {
	Settings
	projection projection // how responses become codes
	start      origin
	sigma      float64    // the kernel's width, or where annealing ends
	surface    surface    // the objective, as a function of all that is learned
	holdout    *earlyStop // nil without early stopping
	batch      int        // the size of the first mini-batch

	// Where it has got to.
	point climb.Point
	steps int
	trace Trace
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
	a := &ascent{Settings: settings, projection: p}
	defer a.close()
	t.seed = settings.Seed
	result, err := a.run(ctx, t)
	if err != nil {
		return nil, fmt.Errorf("updating the atoms by %q: %w", settings.Objective.Name(), err)
	}
	return result, nil
}

func (a *ascent) run(ctx context.Context, t task) (*Result, error) {
	if !a.SkipCheck && !a.Prechecked {
		data := a.Encoder.Attach(t.data())
		if _, err := CheckGradient(a.Objective.Build, data, a.projection.length(), a.Seed); err != nil {
			return nil, err
		}
	}
	if err := a.prepare(t); err != nil {
		return nil, err
	}
	if err := a.anneal(ctx); err != nil {
		return nil, err
	}
	return a.result(ctx, t)
}

// prepare finds the first point, divides the rows between the ascent and early stopping, and compiles for each.
func (a *ascent) prepare(all task) (err error) {
	a.start, err = a.projection.origin(all, a.Settings)
	if err != nil {
		return err
	}
	a.sigma = cmp.Or(a.Sigma, a.Bandwidth*a.start.spread, 1) // Codes without spread have no gradient at any σ.
	reads, err := all.reads(a.compile, cmp.Or(a.Batch, probedSignals))
	if err != nil {
		return err
	}
	all = all.without(all.unseen).seenBy(reads)
	kept, held, stopsEarly := all.split(a.Validation, a.Seed)
	if !stopsEarly {
		return a.prepareSurface(all, reads)
	}
	if err := a.prepareSurface(all.pick(kept), reads); err != nil {
		return err
	}
	return a.prepareEarlyStop(all, held)
}

func (a *ascent) prepareEarlyStop(all task, held []int) error {
	objectiveLearns := len(a.surface.learned(a.point.X)) > len(a.start.learned)
	program, err := a.compile(all.heldOut(held, objectiveLearns))
	if err != nil {
		return err
	}
	a.holdout = &earlyStop{surface: surface{variables: a.surface.variables, program: program, sigma: a.sigma}}
	return program.SetStep(graph.Step{Progress: 1, Encoding: true})
}

// prepareSurface compiles the objective for the rows, or for the first mini-batch of them, and sets the first point.
func (a *ascent) prepareSurface(t task, reads graph.Reads) error {
	s := &a.surface
	*s = surface{constraint: a.Constraint, checks: !a.SkipCheck, reached: map[string]bool{}, steps: a.Iterations}
	if a.Optimizer == Adam {
		s.batches = newBatches(t, a.Settings, reads, a.compile)
		t = s.batches.batch
		a.batch = len(t.labels)
	}
	program, err := a.compile(t)
	if err != nil {
		return err
	}
	s.program = program
	s.changes = program.Reads().Changes()
	if err := a.checkOptimizer(program.Reads()); err != nil {
		return err
	}
	learned, err := program.Learned(a.start.phi, a.sigma)
	if err != nil {
		return err
	}
	s.state, _ = program.State()
	for name := range s.state { // State is carried along, and not climbed.
		delete(learned, name)
	}
	s.variables, a.point.X = newVariables(a.start.phi, learned, a.Encoder.Defaults().KernelPace)
	return nil
}

func (a *ascent) compile(t task) (*graph.Program, error) {
	formula := graph.Formula(a.Objective.Build)
	if a.Constraint == Orthonormal {
		formula = graph.Orthonormal(formula)
	}
	data := a.Encoder.Attach(t.data())
	data.Learned = a.start.learned
	data.Seed += uint64(t.class) << 32 // Each set of dedicated atoms has noise of its own.
	return graph.Compile(formula, data, a.projection.length(), graph.Fused)
}

func (a *ascent) close() {
	if a.surface.program != nil {
		a.surface.program.Close()
	}
	if a.holdout != nil {
		a.holdout.program.Close()
	}
}

// result is that of the last point, or of the best one under early stopping.
func (a *ascent) result(ctx context.Context, t task) (*Result, error) {
	x := a.point.X
	a.trace.Kept = a.steps
	if a.holdout != nil {
		x = a.holdout.best
		a.surface.state = a.holdout.bestState
		a.trace.Kept = a.holdout.bestStep
	}
	x, err := a.surface.Constrain(x)
	if err != nil {
		return nil, err
	}
	var result *Result
	err = parallel.Await(ctx, func() (err error) { // Principal directions may take seconds.
		phi := a.surface.phi(slices.Clone(x))
		result, err = a.projection.result(t, a.Settings, phi, a.surface.learned(x))
		return err
	})
	if err != nil {
		return nil, err
	}
	result.Trace = a.trace
	result.Batch = a.batch
	result.Note = a.surface.note()
	return result, nil
}
