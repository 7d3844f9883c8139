package update

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/parameter"
	"github.com/itdl-go/itdl/objectives"
)

// Settings controls an update. The zero value works.
// Errors name a field by its command-line flag, given here in brackets.
type Settings struct {
	// Objective [--objective] is maximised. Default: objectives.QMI().
	Objective objectives.Objective
	// Encoder [--encoder] turns signals into codes. Any but the linear one has [encoders.Defaults] of its own
	// for the fields that those name, makes Adam the default, and waits a tenth of the steps in early stopping.
	// Default: encoders.Linear().
	Encoder encoders.Encoder
	// Optimizer [--optimizer] defaults to LineSearch. It defaults to Adam if Batch is set, if there are over 10,000
	// signals, or if the objective changes from step to step: see [graph.Reads.Changes].
	Optimizer Optimizer
	// Iterations [--iterations] is the most steps to take. Default: 30 in Dedicated, 100 in Shared, and 150 for Adam.
	Iterations int
	// Batch [--batch] is the size of Adam's stratified mini-batches. Default: 1024.
	Batch int
	// Step [--step] is FixedStep's ν, or Adam's rate relative to a typical entry of Φ.
	// Default: the ν whose first step moves Φ by a twentieth, and a rate of 0.1.
	Step float64
	// Tolerance [--tolerance] ends a full-batch ascent once three steps in a row each gain less than this
	// share of the gain so far, and ‖gradient‖·‖Φ‖ is less than √Tolerance of it. Default: 1e-5.
	Tolerance float64
	// Constraint [--constraint] limits Φ.
	// Default: Orthonormal, or Free if the objective needs it (see [objectives.Needs]).
	Constraint Constraint
	// Sigma [--sigma] fixes the kernel width. Default: Bandwidth times the root of the first codes' total variance.
	Sigma float64
	// Bandwidth [--bandwidth] defaults to min(0.4, 0.25 + T/40).
	Bandwidth float64
	// Anneal [--anneal] starts at a wider kernel and narrows it to σ in four phases. Default: false.
	Anneal bool
	// Validation [--early-stop] is the share of signals held out of the ascent.
	// The result is the Φ with the best objective on them. Default: 0, no early stop.
	Validation float64
	// Patience [--patience] ends a phase after so many of its steps without a better held-out objective. Default: 10.
	Patience int

	// SkipCheck leaves out every check of the gradient. Default: a wrong gradient is refused, first by [CheckGradient]
	// and then in each program that trains.
	SkipCheck bool
	// Prechecked leaves out [CheckGradient] alone, for a caller who has run it. Default: false.
	Prechecked bool
	// Seed fixes every random draw. Default: 0, a seed like any other.
	Seed uint64
	// Progress is called after each step, one call at a time. Default: none.
	Progress func(done, total int)
}

// Optimizer is a way to climb the objective.
type Optimizer string

// The optimisers.
const (
	FixedStep  Optimizer = "fixed"       // the paper's Φ + ν·gradient
	LineSearch Optimizer = "line-search" // gradient steps, shortened until the objective rises
	LBFGS      Optimizer = "lbfgs"
	Adam       Optimizer = "adam" // on mini-batches
)

// Constraint limits Φ.
type Constraint string

// The constraints.
const (
	Orthonormal Constraint = "orthonormal" // ΦᵀΦ = I, so the atoms are Φ's columns
	Free        Constraint = "free"        // as in the paper
)

const (
	// fullBatchSignals is the size above which mini-batches are the default.
	fullBatchSignals = 10_000
	// maxIterations bounds a trace.
	maxIterations = 10_000_000
)

// WithDefaults returns the settings that Shared, or Dedicated, would use on so many signals and atoms.
func (s Settings) WithDefaults(signals, atoms int, dedicated bool) Settings {
	if s.Encoder.Formula() != nil {
		s = s.withEncodersDefaults(signals)
	}
	if s.Objective == nil {
		s.Objective = objectives.QMI()
	} else if s.Optimizer == "" && changes(s.Objective, atoms) {
		s.Optimizer = Adam
	}
	batch := objectives.NeedsOf(s.Objective).Batch
	if batch > 0 && signals > batch && cmp.Or(s.Optimizer, Adam) == Adam {
		s.Batch = cmp.Or(s.Batch, batch)
	}
	if s.Batch > 0 || signals > fullBatchSignals {
		s.Optimizer = cmp.Or(s.Optimizer, Adam)
	}
	s.Optimizer = cmp.Or(s.Optimizer, LineSearch)
	if s.Optimizer == Adam {
		s.Iterations, s.Batch, s.Step = cmp.Or(s.Iterations, 150), cmp.Or(s.Batch, 1024), cmp.Or(s.Step, 0.1)
	}
	if !dedicated { // One set is cheap to improve, and has all the classes to arrange.
		s.Iterations = cmp.Or(s.Iterations, 100)
	}
	s.Iterations, s.Tolerance, s.Patience = cmp.Or(s.Iterations, 30), cmp.Or(s.Tolerance, 1e-5), cmp.Or(s.Patience, 10)
	if objectives.NeedsOf(s.Objective).FreePhi {
		s.Constraint = cmp.Or(s.Constraint, Free)
	}
	s.Constraint, s.Bandwidth = cmp.Or(s.Constraint, Orthonormal), cmp.Or(s.Bandwidth, min(0.4, 0.25+float64(atoms)/40))
	return s
}

// changes asks the formula on made-up data. If it fails there, checkOptimizer has the last word.
func changes(objective objectives.Objective, atoms int) bool {
	reads, _ := objectives.ReadsOf(objective, atoms)
	return reads.Changes()
}

// checkOptimizer refuses one that compares values between steps, or sizes all its steps by the first gradient,
// for a formula that is another in each step.
func (s Settings) checkOptimizer(reads graph.Reads) error {
	if !reads.Changes() || s.Optimizer == Adam || s.Optimizer == FixedStep && s.Step > 0 {
		return nil
	}
	return fmt.Errorf("the formula uses Random, Progress or State, so it changes from step to step, "+
		"which --optimizer %s cannot follow; use adam, or fixed with a --step", s.Optimizer)
}

func (s Settings) withEncodersDefaults(signals int) Settings {
	const fewestSteps, mostSteps = 200, 3000
	d := s.Encoder.Defaults()
	if s.Objective == nil {
		s.Objective = d.Objective
	}
	s.Optimizer = cmp.Or(s.Optimizer, Adam)
	if s.Optimizer == Adam {
		s.Batch = cmp.Or(s.Batch, d.Batch)
		s.Step = cmp.Or(s.Step, d.Step)
		s.Iterations = cmp.Or(s.Iterations, d.Steps, min(max(d.Passes*signals/s.Batch, fewestSteps), mostSteps))
		s.Patience = cmp.Or(s.Patience, max(10, s.Iterations/10))
	}
	s.Iterations = cmp.Or(s.Iterations, d.Steps)
	return s
}

// Validate refuses settings that suit no problem, so that it can be done before other work.
func (s Settings) Validate() error {
	if err := cmp.Or(
		parameter.OneOf("--optimizer", s.Optimizer, FixedStep, LineSearch, LBFGS, Adam),
		parameter.OneOf("--constraint", s.Constraint, Orthonormal, Free),
		parameter.NotNegative("--iterations", s.Iterations),
		parameter.NotNegative("--batch", s.Batch),
		parameter.NotNegative("--step", s.Step),
		parameter.NotNegative("--tolerance", s.Tolerance),
		parameter.NotNegative("--sigma", s.Sigma),
		parameter.NotNegative("--bandwidth", s.Bandwidth),
		parameter.NotNegative("--early-stop", s.Validation),
		parameter.NotNegative("--patience", s.Patience),
	); err != nil {
		return err
	}
	switch {
	case s.Sigma > 1e100 || s.Sigma > 0 && s.Sigma < 1e-100:
		return errors.New("--sigma must lie between 1e-100 and 1e100")
	case s.Bandwidth > 1e6 || s.Bandwidth > 0 && s.Bandwidth < 1e-6:
		return errors.New("--bandwidth must lie between 1e-6 and 1e6")
	case s.Iterations > maxIterations:
		return fmt.Errorf("the limit on iterations is %d", maxIterations)
	case !s.Encoder.IsLinear() && objectives.NeedsOf(s.Objective).LinearCodes:
		return fmt.Errorf("the objective %q needs linear codes, "+
			"so it cannot go with --encoder %s", s.Objective.Name(), s.Encoder.Name())
	case s.Validation >= 1:
		return errors.New("--early-stop is a share of the samples, and must be below 1")
	case s.Batch > 0 && cmp.Or(s.Optimizer, Adam) != Adam:
		return errors.New("--batch needs --optimizer adam; the others use every sample")
	case s.Step > 0 && (s.Optimizer == LineSearch || s.Optimizer == LBFGS):
		return errors.New("--step needs --optimizer fixed or adam; the others find their own")
	}
	return nil
}
