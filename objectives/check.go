package objectives

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// Check holds an objective to the contract that training relies on, and returns every breach:
//
//   - the gradient matches finite differences to 1e-6, entry by entry and along directions;
//   - the Fused engine, with its kernel product and strips, and the Dense one agree to 1e-9;
//   - a second run, and a second compilation, give the same bits;
//   - the order of the rows does not matter, unless the formula draws with Random;
//   - value and gradient are finite on degenerate data.
//
// That goes for the gradient by each learned matrix too. Side data, groups, copies and unlabelled samples are made
// up for a formula that asks for them, and Random, Noise and State are held fixed.
// It takes about a second, on small seeded problems in which N, n, T and
// the number of classes all differ. In a test:
//
//	if err := objectives.Check(mine); err != nil {
//		t.Fatal(err)
//	}
func Check(objective Objective) error { return CheckWith(objective, CheckSettings{}) }

// CheckWith is [Check] for a formula that needs certain sizes, or an encoder:
//
//	err := objectives.CheckWith(mine, objectives.CheckSettings{Dims: 6})
func CheckWith(objective Objective, settings CheckSettings) error {
	if objective == nil {
		return errNil
	}
	if err := settings.validate(); err != nil {
		return err
	}
	regular := settings.regularTrials(objective)
	if err := measure(regular); err != nil {
		return fmt.Errorf("objective %q %w", objective.Name(), err)
	}
	checks := []struct {
		name  string
		run   func(trial) error
		cases []trial
	}{
		{"repeatability", trial.checkRepeats, regular},
		{"finite differences", trial.checkDifferences, regular},
		{"fused against dense", trial.checkEngines, regular},
		{"row order", trial.checkRowOrder, regular},
		{"degenerate data", trial.checkFinite, settings.degenerateTrials(objective)},
	}
	var breaches []error
	for _, check := range checks {
		for _, t := range check.cases {
			if err := check.run(t); err != nil {
				breaches = append(breaches, fmt.Errorf("objective %q fails %q with %s: %w",
					objective.Name(), check.name, t.name, err))
				break
			}
		}
	}
	return errors.Join(breaches...)
}

// measure requires a result in every trial, and in one of them a gradient that can be measured. It sets their reach.
func measure(trials []trial) error {
	reach := 0.0
	for _, t := range trials {
		result, err := t.evaluate(graph.Fused, 1)
		if err != nil {
			return fmt.Errorf("fails with %s (CheckWith takes other sizes, and an encoder): %w", t.name, err)
		}
		reach = max(reach, t.measurable(result))
		for _, name := range t.encoding.Names() { // An objective may train the encoder alone.
			if along, result := t.by(name, result); result.gradient != nil {
				reach = max(reach, along.measurable(result))
			}
		}
	}
	if reach == 0 {
		return errors.New("cannot be checked: its gradient is under 1e-9 of its value; remove the constant term")
	}
	for i := range trials {
		trials[i].reach = reach
	}
	return nil
}

// measurable is ‖gradient‖·‖Φ‖, or 0 if that is lost beside the value.
func (t trial) measurable(result outcome) float64 {
	if t.isFlat(result.value, result.gradient) {
		return 0
	}
	return mat.Norm(result.gradient, 2) * mat.Norm(t.phi, 2)
}

// isFlat says that a gradient is nothing beside the value, or beside the gradients of the other trials.
func (t trial) isFlat(value float64, gradient *mat.Dense) bool {
	return mat.Norm(gradient, 2)*mat.Norm(t.phi, 2) < 1e-9*max(math.Abs(value), t.reach)
}

// outcome is a value and its gradient.
type outcome struct {
	value              float64
	gradient           *mat.Dense
	byLearned, learned graph.Learned
}

func (t trial) compile(engine graph.Engine) (*graph.Program, error) {
	_, dims := t.phi.Dims()
	program, err := graph.Compile(t.objective.Build, t.data(), dims, engine)
	if err != nil {
		return nil, err
	}
	learned, err := program.Learned(t.phi, t.sigma)
	if err != nil {
		program.Close()
		return nil, err
	}
	program.SetLearned(linalg.Jittered(learned))
	program.SetLearned(t.encoding) // the same beside any objective
	noise := func() *mat.Dense { return t.noise }
	return program, errors.Join(program.SetNoise(noise), program.SetStep(graph.Step{Number: 1, Progress: 0.5}))
}

func (t trial) run(program *graph.Program) (result outcome, err error) {
	result.value, result.gradient, result.byLearned, err = program.Gradients(t.phi, t.sigma)
	if err == nil {
		result.learned, err = program.Learned(t.phi, t.sigma)
	}
	return result, err
}

// by presents a learned matrix as if it were Φ.
func (t trial) by(name string, a outcome) (trial, outcome) {
	t.phi = a.learned[name]
	return t, outcome{value: a.value, gradient: a.byLearned[name]}
}

// evaluate compiles the trial and returns the last of several runs.
func (t trial) evaluate(engine graph.Engine, runs int) (result outcome, err error) {
	program, err := t.compile(engine)
	if err != nil {
		return outcome{}, err
	}
	defer program.Close()
	for run := 0; run < runs && err == nil; run++ {
		result, err = t.run(program)
	}
	return result, err
}

// agrees compares the trial's first fused run with another trial's run.
func (t trial) agrees(other trial, engine graph.Engine, runs int, tolerance float64) error {
	a, err := t.evaluate(graph.Fused, 1)
	if err != nil {
		return err
	}
	b, err := other.evaluate(engine, runs)
	if err != nil {
		return err
	}
	// A value near zero is judged against how far Φ can move it.
	reach := mat.Norm(a.gradient, 2) * mat.Norm(t.phi, 2)
	if math.Abs(a.value-b.value) > tolerance*(math.Abs(a.value)+max(reach, t.reach)) {
		return fmt.Errorf("the values are %v and %v", a.value, b.value)
	}
	for _, name := range a.byLearned.Names() {
		if b.byLearned[name] == nil {
			return fmt.Errorf("only one of two compilations learns %q", name)
		}
		t, a := t.by(name, a)
		if err := t.compareGradients(a, b.byLearned[name], tolerance); err != nil {
			return fmt.Errorf("by the learned %q: %w", name, err)
		}
	}
	return t.compareGradients(a, b.gradient, tolerance)
}

// compareGradients allows a relative error. Where the objective is constant in this
// trial, both gradients are rounding noise, and only an exact comparison looks at them.
func (t trial) compareGradients(a outcome, b *mat.Dense, tolerance float64) error {
	relative := graph.RelativeError(a.gradient, b)
	flat := t.isFlat(a.value, a.gradient) && t.isFlat(a.value, b)
	if relative <= tolerance || flat && tolerance > 0 {
		return nil
	}
	var difference mat.Dense
	if math.IsInf(relative, 0) {
		return errors.New("the gradients differ in shape")
	}
	difference.Sub(a.gradient, b)
	_, dims := b.Dims()
	worst := simd.MaxAbsIndex(linalg.Entries(&difference))
	i, j := worst/dims, worst%dims
	return fmt.Errorf("the gradients differ by %.2g relative; entry (%d, %d) is %.9g against %.9g\n%.6g\nagainst\n%.6g",
		relative, i, j, a.gradient.At(i, j), b.At(i, j), mat.Formatted(a.gradient), mat.Formatted(b))
}

func (t trial) checkRepeats() error { return t.agrees(t, graph.Fused, 3, 0) }

func (t trial) checkEngines() error { return t.agrees(t, graph.Dense, 1, 1e-9) }

func (t trial) checkRowOrder() error {
	if t.reads.Random { // A draw does not follow its rows.
		return nil
	}
	return t.agrees(t.shuffled(), graph.Fused, 1, 1e-9)
}

func (t trial) checkFinite() error {
	_, err := t.evaluate(graph.Fused, 1)
	return err
}

func (t trial) checkDifferences() error {
	program, err := t.compile(graph.Fused)
	if err != nil {
		return err
	}
	defer program.Close()
	autodiff, err := t.run(program)
	if err != nil {
		return err
	}
	errs := []error{program.CheckGradient(t.phi, t.sigma), t.matchDifferences(autodiff,
		func(step float64) (*mat.Dense, error) {
			return program.FiniteDifferences(t.phi, t.sigma, step)
		})}
	for _, name := range autodiff.byLearned.Names() {
		along, autodiff := t.by(name, autodiff)
		if err := along.matchDifferences(autodiff, func(step float64) (*mat.Dense, error) {
			return program.FiniteDifferencesBy(name, t.phi, t.sigma, step)
		}); err != nil {
			errs = append(errs, fmt.Errorf("by the learned %q: %w", name, err))
		}
	}
	return errors.Join(errs...)
}

func (t trial) matchDifferences(autodiff outcome, estimate func(step float64) (*mat.Dense, error)) (mismatch error) {
	for _, step := range []float64{1e-3, 1e-2, 1e-4, 1e-6, 1e-7} {
		// long steps suit a large offset, and short ones kinks
		differences, err := estimate(step)
		if err != nil {
			return err
		}
		mismatch = t.compareGradients(autodiff, differences, 1e-6)
		if mismatch == nil {
			break
		}
	}
	return mismatch
}
