package train

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/stratify"
)

// earlyStop follows the objective on held-out samples, always at the final σ.
type earlyStop struct {
	program   *graph.Program
	sigma     float64
	best      *mat.Dense
	bestValue float64
	bestStep  int
}

// holdOut splits t if the update asks for it. It holds nothing out if that would leave under two classes to judge.
func holdOut(t task, a *ascent, formula graph.Formula, dims int, sigma float64) (task, *earlyStop, error) {
	const mostHeld = 4096 // judging costs the square of this at each step
	kept, rows := stratify.Split(t.labels, min(a.Validation, mostHeld/float64(len(t.labels))), a.seed)
	classes := slices.Compact(slices.Sorted(slices.Values(stratify.Pick(t.labels, rows))))
	if len(classes) < 2 {
		return t, nil, nil
	}
	held := t.pick(rows)
	for i, class := range held.labels { // a small class may be absent, and numbers may have no gaps
		held.labels[i], _ = slices.BinarySearch(classes, class)
	}
	program, err := held.compile(formula, dims)
	if err != nil {
		return t, nil, err
	}
	return t.pick(kept), &earlyStop{program: program, sigma: sigma}, nil
}

func (e *earlyStop) judge(phi *mat.Dense, step int) (float64, error) {
	value, err := e.program.Value(phi, e.sigma)
	if err == nil && (e.best == nil || value > e.bestValue) {
		e.best, e.bestValue, e.bestStep = phi, value, step
	}
	return value, err
}

func (e *earlyStop) close() {
	if e != nil {
		e.program.Close()
	}
}
