package train

import (
	"context"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/sparse"
)

// task is the data of the update of one set of atoms.
func (f *fit) task(set int) task {
	t := task{signals: f.signals, labels: f.labels, dedicated: f.config.Mode == Dedicated}
	if t.dedicated {
		t.labels = make([]int, len(f.labels))
		for i, class := range f.labels {
			if class == set {
				t.labels[i] = 1
			}
		}
	}
	return t
}

// task is graph.Data with signals whose rows can be picked.
type task struct {
	signals   *mat.Dense
	labels    []int
	dedicated bool
}

func (t task) pick(rows []int) task {
	return task{linalg.Rows(t.signals, rows), stratify.Pick(t.labels, rows), t.dedicated}
}

func (t task) compile(formula graph.Formula, dims int) (*graph.Program, error) {
	return graph.Compile(formula, graph.Data{Signals: t.signals, Labels: t.labels, Dedicated: t.dedicated}, dims, graph.Fused)
}

// checkGradient refuses an objective whose gradient is wrong, on a few signals at a random Φ.
func (f *fit) checkGradient(context.Context) error {
	const checkedSamples = 128
	update := f.config.Update
	if update.Skip {
		return nil
	}
	t := f.task(0)
	t = t.pick(stratify.Sample(t.labels, checkedSamples, f.config.Seed))
	// Jitter breaks the symmetries of toy data, under which a gradient is only rounding noise.
	random := rand.New(rand.NewPCG(f.config.Seed, 0))
	t.signals.Apply(func(_, _ int, v float64) float64 { return v * (0.9 + 0.2*random.Float64()) }, t.signals)
	atoms, err := sparse.NoiseAtoms(f.config.Sparsity, t.signals.RawMatrix().Cols, f.config.Seed)
	if err != nil {
		return err
	}
	program, err := t.compile(update.Objective.Build, f.config.Sparsity)
	if err == nil {
		defer program.Close()
		sigma := linalg.Spread(linalg.Mul(t.signals, atoms.T()))
		err = program.CheckGradient(atoms.T(), max(sigma, 1e-60))
	}
	if err != nil {
		return fmt.Errorf("objective %q: %w", update.Objective.Name(), err)
	}
	return nil
}

// updateAtoms runs ITDU (Algorithm 3) on each set of atoms.
func (f *fit) updateAtoms(ctx context.Context) error {
	update, sets := f.config.Update, f.model.Sets
	if update.Skip {
		return nil
	}
	f.progress.begin(StageUpdate)
	if update.Optimizer == Adam && update.Batch < len(f.labels) {
		f.note(fmt.Sprintf("the update uses mini-batches of %d of the %d samples; --optimizer line-search uses all at once", update.Batch, len(f.labels)))
	}
	advance := func(steps int) { f.progress.advance(steps, len(sets)*update.Iterations) }
	err := parallel.Try(ctx, len(sets), func(i int) error {
		set := sets[i]
		if set.Trace.Stop != "" { // finished before a resume
			advance(update.Iterations)
			return nil
		}
		a := ascent{Update: update, seed: f.config.Seed, stream: uint64(i), stepped: func() { advance(1) }}
		if err := a.improve(ctx, &set, f.task(i)); err != nil {
			return fmt.Errorf("updating the atoms by %q: %w", update.Objective.Name(), err)
		}
		advance(update.Iterations - a.steps)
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
