package gp

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/stratify"
)

// validatedRows is about how many rows are left out in turn, to choose the kernel and the temperature.
const validatedRows = 1000

// wholeGroups lists about validatedRows rows in whole groups, or none if all the rows are one group. Heavy rows,
// such as a rare class's, get places beyond their share, since they make up much of the error.
func (r regression) wholeGroups(seed uint64) []int {
	const heavy, mostHeavy = 2, validatedRows / 4
	groups := stratify.Group(r.Labels, r.Groups)
	if len(groups.Strata) < 2 {
		return nil
	}
	rows := groups.Sample(validatedRows, seed)
	isLight := func(row int) bool { return r.Weights[row] < heavy }
	others := slices.DeleteFunc(stratify.Complement(rows, len(r.Labels)), isLight)
	if r.Groups != nil || len(others) == 0 {
		return rows
	}
	return slices.Sorted(slices.Values(slices.Concat(rows, stratify.Among(others, r.Labels, mostHeavy, seed))))
}

// standingFor returns some of the rows, with weights under which each class has the total that it has in all of them.
// Equal weights stay so.
func (r regression) standingFor(rows []int) regression {
	few := r.pick(rows)
	if classify.AreEqual(r.Weights) {
		return few
	}
	total := floats.Sum(r.Weights)
	for class, members := range stratify.Members(few.Labels) {
		scale := total * r.priors[class] / floats.Sum(stratify.Pick(few.Weights, members))
		for _, row := range members {
			few.Weights[row] *= scale
		}
	}
	return few
}

func (r regression) solveExactly(ctx context.Context, k kernel, settings classify.Settings) (solution, error) {
	rows := len(r.Labels)
	if err := memory.Check(fmt.Sprintf("a Gaussian process on %d rows", rows), memory.Floats(rows, rows)); err != nil {
		return solution{}, err
	}
	// The rows to leave out go last, where the inverse of their block takes only the factor's last block.
	held := settings.Unseen
	if held == nil {
		held = r.wholeGroups(settings.Seed)
	}
	r = r.pick(slices.Concat(stratify.Complement(held, rows), held))

	var s solution
	err := parallel.Await(ctx, func() (err error) {
		s, err = r.solve(k, rows-len(held))
		return err
	})
	if err != nil {
		return solution{}, err
	}
	return s, nil
}

// solve also leaves out each group among the rows from firstHeld on.
func (r regression) solve(k kernel, firstHeld int) (solution, error) {
	rows := len(r.Labels)
	s := solution{vectors: k.stretch(r.X), coefficients: r.targets()}
	matrix := mat.NewDense(rows, rows, nil)
	linalg.SelfDistancesTo(matrix, s.vectors)
	linalg.Matern(linalg.Entries(matrix), linalg.Entries(matrix))
	for i, weight := range r.Weights {
		matrix.RawRowView(i)[i] += max(leastNoise, 1/(k.c*weight))
	}
	factor, ok := linalg.NewCholesky(matrix)
	if !ok {
		return solution{}, errSingular
	}
	factor.Solve(s.coefficients)
	if firstHeld == rows {
		return s, nil
	}

	held := r.standingFor(stratify.Complement(nil, rows)[firstHeld:])
	s.held = held.Samples
	var err error
	s.heldScores, err = held.leaveOut(factor.Trailing(firstHeld), linalg.Slice(s.coefficients, firstHeld, rows))
	return s, err
}

// leastNoise keeps repeated rows from making the matrix singular.
const leastNoise = 1e-8

// leaveOut gives each group g the scores that it would get from all the other rows: H_g − ((K⁻¹)_gg)⁻¹·(K⁻¹Z)_g.
func (r regression) leaveOut(factor linalg.Cholesky, coefficients *mat.Dense) (*mat.Dense, error) {
	rows := len(r.Labels)
	inverse := mat.NewDense(rows, rows, nil)
	factor.InverseTo(inverse, mat.NewDense(rows, rows, nil))
	numbers := stratify.Number(r.Groups)
	if numbers == nil {
		numbers = stratify.Complement(nil, rows)
	}

	scores := mat.NewDense(rows, r.Classes, nil)
	for _, group := range stratify.Members(numbers) {
		block := mat.NewDense(len(group), len(group), nil)
		block.Apply(func(i, j int, _ float64) float64 { return inverse.At(group[i], group[j]) }, block)
		blockFactor, ok := linalg.NewCholesky(block)
		if !ok {
			return nil, errSingular
		}
		residuals := linalg.Rows(coefficients, group)
		blockFactor.Solve(residuals)
		residuals.Scale(-1, residuals)
		for i, row := range group {
			residuals.RawRowView(i)[r.Labels[row]]++
			scores.SetRow(row, residuals.RawRowView(i))
		}
	}
	return scores, nil
}
