package train

import (
	"context"
	"fmt"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/parallel"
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
		Encoder: encoder, Objective: u.Objective,
		Optimizer: u.Optimizer, Iterations: u.Iterations, Batch: u.Batch, Step: u.Step, Tolerance: u.Tolerance,
		Constraint: u.Constraint, Sigma: u.Sigma, Bandwidth: u.Bandwidth, Anneal: u.Anneal,
		Validation: u.Validation, Patience: u.Patience,
	}
}

func (u Update) withDefaults(encoder encoders.Encoder, samples, sparsity int, mode Mode) Update {
	if u.Skip { // The command line spells that as no iterations, and must give the same model.
		u.Iterations = 0
	}
	s := u.settings(encoder).WithDefaults(samples, sparsity, mode == Dedicated)
	return Update{
		u.Skip, s.Objective, s.Optimizer, s.Iterations, s.Batch, s.Step, s.Tolerance,
		s.Constraint, s.Sigma, s.Bandwidth, s.Anneal, s.Validation, s.Patience,
	}
}

// updateAtoms runs ITDU (Algorithm 3) on each set of atoms.
func updateAtoms(ctx context.Context, j *job, signals *samples, selected atomSets, needs formulaNeeds) (atomSets, error) {
	updated := make([]updatedSet, len(selected))
	var turn sync.Mutex
	err := parallel.Try(ctx, len(selected), func(i int) (err error) {
		if needs.oneSetAtATime {
			turn.Lock()
			defer turn.Unlock()
		}
		reported := 0
		advance := func(done, _ int) {
			j.progress.advance(done-reported, len(selected)*j.Update.Iterations)
			reported = done
		}
		updated[i], err = durablePart(j, fmt.Sprint("set ", i), func() (updatedSet, error) {
			return updateSet(ctx, j, signals, selected[i], i, advance)
		})
		if err == nil {
			advance(j.Update.Iterations, 0)
		}
		return err
	})
	if err != nil {
		return nil, err
	}

	var sets atomSets
	for _, u := range updated {
		sets = append(sets, u.atomSet)
	}
	if batch := updated[0].Batch; batch > 0 && j.Update.Batch < signals.count() && batch < signals.count() {
		j.note(fmt.Sprintf("the update uses mini-batches of %d of the %d samples; --optimizer line-search uses all at once",
			batch, signals.count()))
	}
	noteUnvalidated(j, sets)
	return sets, noteHarm(j, signals, selected, sets)
}

// updatedSet is a set of atoms, and the size of the mini-batches that improved it.
type updatedSet struct {
	atomSet
	Batch int `json:"batch"`
}

func (s *samples) problem(atoms *mat.Dense) update.Problem {
	return update.Problem{Signals: s.x, Atoms: atoms, Labels: s.labels, Groups: s.groups, Copies: s.sources, Side: s.side}
}

// updateSet improves the shared set, or that of one class.
func updateSet(
	ctx context.Context, j *job, signals *samples, set atomSet, class int, progress func(done, total int),
) (updatedSet, error) {
	problem := signals.problem(set.Selected.Dense)
	if set.Start != nil {
		problem.Dictionary = set.Start.Atoms.Dense
	}
	settings := j.Update.settings(j.Encoder)
	settings.SkipCheck = true // The review has made it.
	settings.Seed = j.Seed
	settings.Progress = progress

	var result *update.Result
	var err error
	if j.Mode == Dedicated {
		result, err = update.Dedicated(ctx, problem, class, settings)
	} else {
		result, err = update.Shared(ctx, problem, settings)
	}
	if err != nil {
		return updatedSet{}, err
	}
	set.Atoms.Dense = result.Atoms
	set.Phi.Dense = result.Phi
	set.Learned = newLearned(result.Learned)
	set.Trace = result.Trace
	if j.Encoder.IsPrincipal() { // Nothing was selected.
		set.Selected = set.Atoms
	}
	return updatedSet{set, result.Batch}, nil
}

func noteUnvalidated(j *job, sets atomSets) {
	count := 0
	for _, set := range sets {
		if j.Update.Validation > 0 && set.Trace.Validation == nil {
			count++
		}
	}
	if count > 0 {
		j.note(fmt.Sprintf("%d of %d sets of atoms had too few samples to hold any out, "+
			"and did not stop early", count, len(sets)))
	}
}
