package train

import (
	"context"
	"fmt"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/update"
)

// Optimizer is a way to climb the objective.
type Optimizer = update.Optimizer

// Constraint limits Φ.
type Constraint = update.Constraint

// Trace records the update of one set of atoms. It is empty if the update was skipped.
type Trace = update.Trace

// Stop is a reason for an ascent to end.
type Stop = update.Stop

// The optimisers, the constraints and the reasons to stop, as package update describes them.
const (
	FixedStep  = update.FixedStep
	LineSearch = update.LineSearch
	LBFGS      = update.LBFGS
	Adam       = update.Adam

	Orthonormal = update.Orthonormal
	Free        = update.Free

	IterationLimit = update.IterationLimit
	Converged      = update.Converged
	Stalled        = update.Stalled
	StoppedEarly   = update.StoppedEarly
)

func (u Update) settings(encoder encoders.Encoder) update.Settings {
	return update.Settings{
		Encoder: encoder, Objective: u.Objective, Optimizer: u.Optimizer, Iterations: u.Iterations, Batch: u.Batch, Step: u.Step, Tolerance: u.Tolerance,
		Constraint: u.Constraint, Sigma: u.Sigma, Bandwidth: u.Bandwidth, Anneal: u.Anneal, Validation: u.Validation, Patience: u.Patience,
	}
}

func (u Update) withDefaults(encoder encoders.Encoder, samples, sparsity int, mode Mode) Update {
	s := u.settings(encoder).WithDefaults(samples, sparsity, mode == Dedicated)
	return Update{
		u.Skip, s.Objective, s.Optimizer, s.Iterations, s.Batch, s.Step, s.Tolerance,
		s.Constraint, s.Sigma, s.Bandwidth, s.Anneal, s.Validation, s.Patience,
	}
}

// firstSetsData is what the objective sees for the first set of atoms.
func (f *fit) firstSetsData() graph.Data {
	data := graph.Data{Signals: f.signals, Labels: f.labels, Dedicated: f.config.Mode == Dedicated, Side: f.side, Encoder: f.config.Encoder.Formula()}
	if data.Dedicated { // the first class against the rest
		data.Labels = make([]int, len(f.labels))
		for i, class := range f.labels {
			data.Labels[i] = 1 - min(class, 1)
		}
	}
	return data
}

// reviewFormula compiles the objective for the signals of one step, so that N×N matrices
// and a σ that nothing reads get their note or refusal before the long stages.
func (f *fit) reviewFormula(context.Context) error {
	const few = 1024 // samples, whose N×N matrices are small
	u, data, step := f.config.Update, f.firstSetsData(), len(f.labels)
	if u.Optimizer == Adam {
		step = min(step, u.Batch)
	}
	if u.Skip || step <= few && !f.givenWidth {
		return nil
	}
	if step < len(f.labels) {
		rows := stratify.Sample(data.Labels, step, f.config.Seed)
		data.Signals, data.Labels, data.Side = linalg.Rows(f.signals, rows), stratify.Pick(data.Labels, rows), stratify.PickEach(f.side, rows)
	}
	if data.Encoder != nil { // Only the shape of its atoms matters here.
		data.Learned = graph.Learned{graph.EncoderAtoms: mat.NewDense(f.config.Atoms, f.width, nil)}
	}
	program, err := graph.Compile(u.Objective.Build, data, f.config.Sparsity, graph.Fused)
	if err != nil {
		return fmt.Errorf("objective %q on %d samples at once (--batch takes fewer): %w", u.Objective.Name(), step, err)
	}
	defer program.Close()
	if f.oneSetAtATime = program.Note() != ""; f.oneSetAtATime {
		f.note(fmt.Sprintf("objective %q: %s", u.Objective.Name(), program.Note()))
	}
	if f.givenWidth && !program.UsesSigma() {
		f.noteUnusedWidth()
	}
	return nil
}

// noteUnusedWidth keeps the note out of a model that the defaults would give too, as Model.Config spells those out.
func (f *fit) noteUnusedWidth() {
	c, note := f.config, f.note
	if u := c.Update; u.Sigma == 0 && !u.Anneal && u.Bandwidth == (Update{}).withDefaults(c.Encoder, len(f.labels), c.Sparsity, c.Mode).Bandwidth {
		note = f.progress.note
	}
	note(fmt.Sprintf("the objective %q has no σ, so --bandwidth, --sigma and --anneal do not change it", c.Update.Objective.Name()))
}

// updateAtoms runs ITDU (Algorithm 3) on each set of atoms.
func (f *fit) updateAtoms(ctx context.Context) error {
	u, sets := f.config.Update, f.model.Sets
	if u.Skip {
		return nil
	}
	f.progress.begin(StageUpdate)
	if u.Optimizer == Adam && u.Batch < len(f.labels) {
		f.note(fmt.Sprintf("the update uses mini-batches of %d of the %d samples; --optimizer line-search uses all at once", u.Batch, len(f.labels)))
	}
	advance := func(steps int) { f.progress.advance(steps, len(sets)*u.Iterations) }
	settings := u.settings(f.config.Encoder)
	settings.SkipCheck, settings.Seed, settings.Progress = true, f.config.Seed, func(int, int) { advance(1) }
	var turn sync.Mutex
	err := parallel.Try(ctx, len(sets), func(i int) (err error) {
		if f.oneSetAtATime {
			turn.Lock()
			defer turn.Unlock()
		}
		set := sets[i]
		if set.Trace.Stop != "" { // finished before a resume
			advance(u.Iterations)
			return nil
		}
		var result *update.Result
		problem := update.Problem{Signals: f.signals, Atoms: set.Selected.Dense, Labels: f.labels, Groups: f.groups, Side: f.side}
		if set.Start != nil {
			problem.Dictionary = set.Start.Atoms.Dense
		}
		if f.config.Mode == Dedicated {
			result, err = update.Dedicated(ctx, problem, i, settings)
		} else {
			result, err = update.Shared(ctx, problem, settings)
		}
		if err != nil {
			return err
		}
		set.Atoms.Dense, set.Phi.Dense, set.Learned, set.Trace = result.Atoms, result.Phi, newLearned(result.Learned), result.Trace
		advance(u.Iterations + 1 - len(set.Trace.Values))
		return f.checkpoint.record(func() { sets[i] = set })
	})
	if err == nil {
		f.noteUnvalidated()
	}
	return err
}

func (f *fit) noteUnvalidated() {
	count := 0
	for _, set := range f.model.Sets {
		if f.config.Update.Validation > 0 && set.Trace.Validation == nil {
			count++
		}
	}
	if count > 0 {
		f.note(fmt.Sprintf("%d of %d sets of atoms had too few samples to hold any out, and did not stop early", count, len(f.model.Sets)))
	}
}
