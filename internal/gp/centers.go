package gp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// centersFor keeps the work, rows·centres², at that of the largest exact solution, down to a quarter of its rows.
func centersFor(rows, exactRows int) int {
	exact := float64(exactRows)
	return max(exactRows/4, int(exact*math.Sqrt(exact/(3*float64(rows)))))
}

// normalEquations are those of the subset of regressors: with k the rows' kernel values against the centres and W their
// weights, (kᵀWk + K/C)·coefficients = kᵀWZ. The matrix is kept in its upper triangle.
type normalEquations struct {
	centers     *mat.Dense
	left, right *mat.Dense
}

// solveOnCenters takes random rows for its vectors, and still learns from every row.
// It solves once without a few whole groups, whose scores then give the temperature.
// The rows are many, so it stretches them in place.
func (r regression) solveOnCenters(
	ctx context.Context, k kernel, count int, settings classify.Settings,
) (solution, error) {
	rows := len(r.Labels)
	floats.Scale(math.Sqrt(k.gamma), linalg.Entries(r.X))
	centers := linalg.Rows(r.X, stratify.Sample(r.Labels, count, settings.Seed))
	equations := normalEquations{
		centers, matern(centers, centers), mat.NewDense(centers.RawMatrix().Rows, r.Classes, nil),
	}
	floats.Scale(max(leastNoise, 1/k.c), linalg.Entries(equations.left))

	held := settings.Unseen
	if held == nil {
		held = r.oneFold(settings.Seed)
	}
	done := 0
	progress := func(added int) {
		done += added
		settings.Progress(done, rows)
	}
	if err := equations.add(ctx, r, stratify.Complement(held, rows), progress); err != nil {
		return solution{}, err
	}
	s, err := equations.solve()
	if err != nil || held == nil {
		return s, err
	}

	scored := r.pick(stratify.Among(held, r.Labels, 4*validatedRows, settings.Seed))
	heldScores, err := s.scores(ctx, scored.X, r.priors)
	if err != nil {
		return solution{}, err
	}
	if err := equations.add(ctx, r, held, progress); err != nil {
		return solution{}, err
	}
	s, err = equations.solve()
	s.heldScores = heldScores
	s.held = scored.Samples
	return s, err
}

// oneFold lists about validatedRows rows that leave every class some others. Tiny data has none.
func (r regression) oneFold(seed uint64) []int {
	rounds := stratify.Group(r.Labels, r.Groups).Rounds(max(2, len(r.Labels)/validatedRows), 1, seed)
	if len(rounds) == 0 {
		return nil
	}
	return rounds[0]
}

func (e normalEquations) add(ctx context.Context, r regression, rows []int, progress func(added int)) error {
	const step = 4 * chunkRows
	for start := 0; start < len(rows) && ctx.Err() == nil; start += step {
		part := r.pick(rows[start:min(len(rows), start+step)])
		values, targets := matern(part.X, e.centers), part.targets()
		for i, weight := range part.Weights {
			floats.Scale(math.Sqrt(weight), values.RawRowView(i))
			floats.Scale(math.Sqrt(weight), targets.RawRowView(i))
		}
		linalg.AddUpperProduct(e.left, values.T(), values)
		e.right.Add(e.right, linalg.Mul(values.T(), targets))
		progress(len(part.Labels))
	}
	return ctx.Err()
}

// solve adds a faint ridge, since centres may coincide and the matrix has the square of the kernel's condition.
func (e normalEquations) solve() (solution, error) {
	const ridge = 1e-11
	matrix := mat.DenseCopyOf(e.left)
	count, _ := matrix.Dims()
	meanDiagonal := matrix.Trace() / float64(count)
	for i := range count {
		matrix.RawRowView(i)[i] += ridge * meanDiagonal
	}
	factor, ok := linalg.NewCholesky(matrix)
	if !ok {
		return solution{}, errSingular
	}
	coefficients := mat.DenseCopyOf(e.right)
	factor.Solve(coefficients)
	return solution{vectors: e.centers, coefficients: coefficients}, nil
}
