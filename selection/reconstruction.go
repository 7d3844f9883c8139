package selection

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// chunkSignals is the number of signals that one thread takes at a time.
const chunkSignals = 256

// Reconstruction is I(signals; chosen atoms) for Gaussian residuals (eq. 11–12).
// The gain of an atom is the fall in the least-squares residual energy, over 2σᵣ².
// σᵣ² is the variance of one entry of the residual before any atom is chosen: the mean
// square of the signals' entries. So the gains are the same at any scale.
type Reconstruction struct{}

// Name returns "reconstruction".
func (Reconstruction) Name() string { return "reconstruction" }

// Start implements Criterion.
func (r Reconstruction) Start(task *Task) (Scorer, error) { return task.start(needs{}, r.begin) }

func (Reconstruction) begin(task *Task) (Scorer, error) {
	total := 0.0
	for _, i := range task.Rows {
		total += simd.Dot(task.Signals.RawRowView(i), task.Signals.RawRowView(i))
	}
	variance := cmp.Or(total/float64(len(task.Rows)*task.Signals.RawMatrix().Cols), 1)
	energies := &restEnergies{task: task}
	return func(ctx context.Context, _ []int, gains []float64) error {
		if err := energies.advance(ctx); err != nil {
			return err
		}
		for _, k := range task.span.outside() {
			gains[k] = max(0, energies.values[k]) / task.span.squares[k] / (2 * variance)
		}
		return nil
	}, nil
}

// restEnergies is ‖Y·r‖² for the task's rows Y, and the rest r of each atom.
type restEnergies struct {
	task   *Task
	values []float64
}

// advance brings the values up to date. It is called once a step.
func (e *restEnergies) advance(ctx context.Context) (err error) {
	if len(e.task.span.basis) > 0 {
		return deflate(ctx, e.task, e.values)
	}
	e.values, err = sumOverSignals(ctx, e.task, func(sums, products []float64) {
		for k, product := range products {
			sums[k] += product * product
		}
	})
	return err
}

// deflate updates the energies after each rest has lost a·q along the newest
// basis vector: with S = YᵀY and r the new rest, rᵀSr falls by 2a·rᵀSq + a²·qᵀSq.
func deflate(ctx context.Context, task *Task, energies []float64) error {
	q := task.span.basis[len(task.span.basis)-1]
	sq, err := sumOverChunks(ctx, task.Rows, len(q), func(sum []float64, rows []int) {
		for _, i := range rows {
			signal := task.Signals.RawRowView(i)
			simd.Axpy(simd.Dot(signal, q), signal, sum)
		}
	})
	if err != nil {
		return err
	}
	along := simd.Dot(q, sq)
	for k, a := range task.span.removed {
		energies[k] -= a * (2*simd.Dot(task.span.rests.RawRowView(k), sq) + a*along)
	}
	return nil
}

// sumOverSignals returns a sum for each atom, to which add contributes from each signal's products with the rests.
func sumOverSignals(ctx context.Context, task *Task, add func(sums, products []float64)) ([]float64, error) {
	return sumOverChunks(ctx, task.Rows, len(task.span.squares), func(sums []float64, rows []int) {
		products := linalg.Mul(linalg.Rows(task.Signals, rows), task.span.rests.T())
		for i := range rows {
			add(sums, products.RawRowView(i))
		}
	})
}

// sumOverChunks is sumInOrder over chunks of rows.
func sumOverChunks(
	ctx context.Context, rows []int, length int, add func(sum []float64, rows []int),
) ([]float64, error) {
	return sumInOrder(ctx, (len(rows)+chunkSignals-1)/chunkSignals, length, func(sum []float64, i int) {
		add(sum, rows[i*chunkSignals:min(len(rows), (i+1)*chunkSignals)])
	})
}

// sumInOrder computes n vectors in parallel, and adds them in an order that no thread count changes.
func sumInOrder(ctx context.Context, n, length int, fill func(part []float64, i int)) ([]float64, error) {
	parts := make([]float64, n*length)
	err := parallel.Try(ctx, n, func(i int) error {
		fill(parts[i*length:][:length], i)
		return nil
	})
	sum := make([]float64, length)
	for i := range n {
		floats.Add(sum, parts[i*length:][:length])
	}
	return sum, err
}
