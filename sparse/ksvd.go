package sparse

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

const (
	// duplicateCosine is the |cosine| above which two atoms count as one.
	duplicateCosine = 0.99
	// residualTolerance is the share of a signal's energy below which its residual is rounding error.
	residualTolerance = 1e-18
)

// Result is a learned dictionary.
type Result struct {
	// Atoms has rows of unit length.
	Atoms *mat.Dense
	// RMSE is the root mean square of the entries of Y − X·D after each iteration's update.
	RMSE []float64
}

// KSVD learns atoms D that make ‖Y − X·D‖² small for sparse codes X.
//
// An iteration codes the signals by OMP, then refits each atom together with its
// coefficients, by one step of the power method in place of a full singular
// value decomposition. An atom that no signal uses, or whose |cosine| with an
// earlier one is above 0.99, is then replaced by the residual of a badly coded
// signal, or by a random mixture of signals if there is none.
func KSVD(ctx context.Context, signals mat.Matrix, settings Settings) (*Result, error) {
	y, err := trainingSignals(signals)
	if err != nil {
		return nil, err
	}
	settings, err = settings.withDefaults(y)
	if err != nil {
		return nil, err
	}
	atoms, err := settings.initialAtoms(y)
	if err != nil {
		return nil, err
	}
	rows, features := y.Dims()
	l := learner{
		signals:   y,
		atoms:     atoms,
		residuals: mat.NewDense(rows, features, nil),
		uses:      make([][]use, settings.Atoms),
		random:    rand.New(rand.NewPCG(settings.Seed, 0x45bd)),
	}
	result := &Result{Atoms: atoms}
	for iteration := range settings.Iterations {
		rmse, err := l.iterate(ctx, settings.Sparsity)
		if err != nil {
			return nil, err
		}
		result.RMSE = append(result.RMSE, rmse)
		if settings.Progress != nil {
			settings.Progress(iteration+1, settings.Iterations)
		}
	}
	return result, nil
}

// learner is the state of K-SVD.
type learner struct {
	signals, atoms *mat.Dense
	residuals      *mat.Dense // Y − X·D
	uses           [][]use    // X, by atom
	random         *rand.Rand
}

// use is an atom's coefficient in one signal.
type use struct {
	signal int
	value  float64
}

// iterate runs one iteration and returns its RMSE.
func (l *learner) iterate(ctx context.Context, sparsity int) (float64, error) {
	if err := l.code(ctx, sparsity); err != nil {
		return 0, err
	}
	rows, features := l.signals.Dims()
	scratch := make([]float64, features)
	for k := range l.uses {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		l.refit(k, scratch)
	}
	energies := linalg.SquaredNorms(l.residuals)
	return math.Sqrt(floats.Sum(energies) / float64(rows*features)), l.replaceIdle(ctx, energies)
}

// code sets the uses and the residuals by OMP.
func (l *learner) code(ctx context.Context, sparsity int) error {
	codes, err := encode(ctx, l.signals, l.atoms, sparsity)
	if err != nil {
		return err
	}
	for k := range l.uses {
		l.uses[k] = l.uses[k][:0]
	}
	rows, _ := codes.Dims()
	for i := range rows {
		atoms, values := codes.Row(i)
		for s, k := range atoms {
			l.uses[k] = append(l.uses[k], use{i, values[s]})
		}
	}
	return parallel.Chunks(ctx, rows, chunkSignals, func(start, end int) error {
		for i := start; i < end; i++ {
			residual := l.residuals.RawRowView(i)
			copy(residual, l.signals.RawRowView(i))
			atoms, values := codes.Row(i)
			for s, k := range atoms {
				simd.Axpy(-values[s], l.atoms.RawRowView(k), residual)
			}
		}
		return nil
	})
}

// refit updates atom k, which is d, and its coefficients x. With E the residuals
// that its signals would have without it, d becomes xᵀE at unit length, and x becomes E·d.
func (l *learner) refit(k int, updated []float64) {
	atom := l.atoms.RawRowView(k)
	clear(updated)
	for _, u := range l.uses[k] {
		residual := l.residuals.RawRowView(u.signal)
		simd.Axpy(u.value, atom, residual)
		simd.Axpy(u.value, residual, updated)
	}
	if linalg.Normalize(updated) > 0 {
		copy(atom, updated)
	}
	for _, u := range slices.Backward(l.uses[k]) { // the last rows are still in the cache
		residual := l.residuals.RawRowView(u.signal)
		simd.Axpy(-simd.Dot(residual, atom), atom, residual)
	}
}

// replaceIdle replaces unused and duplicate atoms, given the residuals' energies.
func (l *learner) replaceIdle(ctx context.Context, energies []float64) error {
	var worst []int
	for i, energy := range energies {
		if signal := l.signals.RawRowView(i); energy > residualTolerance*simd.Dot(signal, signal) {
			worst = append(worst, i)
		}
	}
	slices.SortStableFunc(worst, func(i, j int) int { return cmp.Compare(energies[j], energies[i]) })

	for k, uses := range l.uses {
		atom := l.atoms.RawRowView(k)
		settled := len(uses) > 0 && !resemblesAny(atom, l.atoms, k, duplicateCosine)
		for ; !settled && len(worst) > 0 && ctx.Err() == nil; worst = worst[1:] {
			copy(atom, l.residuals.RawRowView(worst[0]))
			linalg.Normalize(atom)
			settled = !resemblesAny(atom, l.atoms, k, duplicateCosine)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if !settled {
			fillWithMixture(atom, l.signals, l.random)
		}
	}
	return nil
}
