package selection_test

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/sparse"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func gaussian(rows, columns int, seed uint64) *mat.Dense {
	random, m := rand.New(rand.NewPCG(seed, 1)), mat.NewDense(rows, columns, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, m)
	return m
}

// clusters has a Gaussian class of each size, in mixed order, and codes of sparsity 3.
func clusters(features, atoms int, sizes ...int) selection.Problem {
	var labels []int
	for class, size := range sizes {
		labels = append(labels, slices.Repeat([]int{class}, size)...)
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(labels), func(i, j int) { labels[i], labels[j] = labels[j], labels[i] })
	signals, centres, dictionary := gaussian(len(labels), features, 1), gaussian(len(sizes), features, 2), gaussian(atoms, features, 3)
	for i, class := range labels {
		floats.Add(signals.RawRowView(i), centres.RawRowView(class))
	}
	codes := must(sparse.OMP(context.Background(), signals, dictionary, 3))
	return selection.Problem{Signals: signals, Atoms: dictionary, Codes: codes, Labels: labels}
}

// step is one call of a scorer.
type step struct {
	task   *selection.Task
	chosen []int
	gains  []float64
}

// recorder is a criterion that keeps the steps of another.
type recorder struct {
	selection.Criterion
	steps []step
}

func (r *recorder) Start(task *selection.Task) (selection.Scorer, error) {
	scorer, err := r.Criterion.Start(task)
	return func(ctx context.Context, chosen []int, gains []float64) error {
		err := scorer(ctx, chosen, gains)
		r.steps = append(r.steps, step{task, chosen, slices.Clone(gains)})
		return err
	}, err
}

// fixed is a criterion whose gains never change.
type fixed []float64

func (fixed) Name() string { return "fixed" }

func (f fixed) Start(*selection.Task) (selection.Scorer, error) {
	return func(_ context.Context, _ []int, gains []float64) error {
		copy(gains, f)
		return nil
	}, nil
}

func using(criteria ...selection.Criterion) selection.Selector {
	return selection.Selector{Criteria: criteria}
}
