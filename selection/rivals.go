package selection

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// correlation is the criterion of simultaneous OMP: Σᵢ|rᵢ·d| / Σᵢ‖yᵢ‖, for the residuals rᵢ and the unit atom d.
type correlation struct{}

func (correlation) Name() string { return "correlation" }

func (c correlation) Start(task *Task) (Scorer, error) { return task.start(needs{}, c.begin) }

func (correlation) begin(task *Task) (Scorer, error) {
	total := 0.0
	for _, i := range task.Rows {
		total += floats.Norm(task.Signals.RawRowView(i), 2)
	}
	return func(ctx context.Context, _ []int, gains []float64) error {
		// A residual's product with an atom is the signal's product with the atom's rest.
		sums, err := sumOverSignals(ctx, task, func(sums, products []float64) {
			for k, product := range products {
				sums[k] += math.Abs(product)
			}
		})
		floats.ScaleTo(gains, 1/cmp.Or(total, 1), sums)
		return err
	}, nil
}

// classEntropy is the term that MMI-2 adds to compactness: H(d | chosen) − H(d | other unchosen atoms), where
//
//	H(d | set) = −Σ_c P(c|d) P(c|set) log P(c|d).
//
// P(c|d) is class c's share of atom d's absolute coefficients, and P(c|set) is the mean
// over the set. Both are uniform when there is nothing to share or to average.
// This definition has not been checked against the paper that introduced MMI-2.
type classEntropy struct{}

func (classEntropy) Name() string { return "class-entropy" }

func (c classEntropy) Start(task *Task) (Scorer, error) {
	return task.start(needs{codes: true, labels: true}, c.begin)
}

func (classEntropy) begin(task *Task) (Scorer, error) {
	shares := classShares(task)
	count, classes := shares.Dims()
	mean := func(sum float64, size int) float64 {
		if size == 0 {
			return 1 / float64(classes)
		}
		return sum / float64(size)
	}
	return func(_ context.Context, chosen []int, gains []float64) error {
		inside, outside := make([]float64, classes), make([]float64, classes)
		for k := range count {
			if slices.Contains(chosen, k) {
				floats.Add(inside, shares.RawRowView(k))
			} else {
				floats.Add(outside, shares.RawRowView(k))
			}
		}
		for _, k := range task.span.outside() {
			for c, p := range shares.RawRowView(k) {
				if p > 0 {
					gains[k] -= p * math.Log(p) *
						(mean(inside[c], len(chosen)) - mean(outside[c]-p, count-len(chosen)-1))
				}
			}
		}
		return nil
	}, nil
}

// classShares returns P(c|d), with a row for each atom d.
func classShares(task *Task) *mat.Dense {
	_, count := task.Codes.Dims()
	classes := slices.Max(task.Labels) + 1
	shares := mat.NewDense(count, classes, nil)
	for i, class := range task.Labels {
		atoms, values := task.Codes.Row(i)
		for s, k := range atoms {
			shares.RawRowView(k)[class] += math.Abs(values[s])
		}
	}
	for k := range count {
		row := shares.RawRowView(k)
		if floats.Sum(row) == 0 {
			floats.AddConst(1, row)
		}
		floats.Scale(1/floats.Sum(row), row)
	}
	return shares
}

// chance gives every atom a gain drawn uniformly from [0, 1).
type chance struct{}

func (chance) Name() string { return "random" }

func (c chance) Start(task *Task) (Scorer, error) { return task.start(needs{}, c.begin) }

func (chance) begin(task *Task) (Scorer, error) {
	random := rand.New(rand.NewPCG(task.Seed, 0xc4a9ce))
	return func(_ context.Context, _ []int, gains []float64) error {
		for k := range gains {
			gains[k] = random.Float64()
		}
		return nil
	}, nil
}
