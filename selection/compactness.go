package selection

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/sparse"
)

const (
	// varianceRidge, times the coefficients' mean variance, is added to each variance.
	varianceRidge = 1e-4
	// roundingRidge, times the mean code's squared length, is added too, to cover the rounding of E[xxᵀ] − μμᵀ.
	roundingRidge = 1e-11
)

// Compactness is I(chosen atoms; other atoms), with the atoms' coefficients taken
// as jointly Gaussian over all the signals (eq. 4). The gain of atom d is
//
//	½ log(Var(d | chosen) / Var(d | the other unchosen atoms)).
type Compactness struct{}

// Name returns "compactness".
func (Compactness) Name() string { return "compactness" }

// Start implements Criterion.
func (c Compactness) Start(task *Task) (Scorer, error) {
	return task.start(needs{codes: true}, c.begin)
}

func (Compactness) begin(task *Task) (Scorer, error) {
	process, err := task.job.process()
	if err != nil {
		return nil, err
	}
	// Eliminating the chosen atoms from the covariance conditions on them.
	// Eliminating them from its inverse drops them, and leaves 1/Var(d | the others) on the diagonal.
	variances, precisions := newElimination(process.covariance), newElimination(process.precision)
	return func(_ context.Context, chosen []int, gains []float64) error {
		if len(chosen) > 0 {
			variances.eliminate(chosen[len(chosen)-1])
			precisions.eliminate(chosen[len(chosen)-1])
		}
		for _, k := range task.span.outside() {
			gains[k] = math.Log(variances.diagonal[k]*precisions.diagonal[k]) / 2
		}
		return nil
	}, nil
}

// gaussianProcess is the covariance of the atoms' coefficients, up to a factor, and its inverse.
type gaussianProcess struct{ covariance, precision *mat.SymDense }

func newGaussianProcess(codes *sparse.Codes) (gaussianProcess, error) {
	rows, count := codes.Dims()
	entries, means := make([]float64, count*count), meanCode(codes)
	for i := range rows {
		atoms, values := codes.Row(i)
		for s, k := range atoms {
			row, share := entries[k*count:][:count], values[s]/float64(rows)
			for t, l := range atoms {
				row[l] += share * values[t]
			}
		}
	}
	for k, mean := range means {
		simd.Axpy(-mean, means, entries[k*count:][:count])
	}
	covariance := mat.NewSymDense(count, entries)
	ridge := cmp.Or(varianceRidge*covariance.Trace()/float64(count)+roundingRidge*simd.Dot(means, means), 1)
	floats.Scale(1/ridge, entries)
	for k := range count {
		entries[k*count+k]++
	}
	var factor mat.Cholesky
	var precision mat.SymDense
	if !factor.Factorize(covariance) || factor.InverseTo(&precision) != nil {
		return gaussianProcess{}, errors.New("the codes' covariance has no inverse; scale the atoms to unit length")
	}
	return gaussianProcess{covariance, &precision}, nil
}

func meanCode(codes *sparse.Codes) []float64 {
	rows, count := codes.Dims()
	means := make([]float64, count)
	for i := range rows {
		atoms, values := codes.Row(i)
		for s, k := range atoms {
			means[k] += values[s]
		}
	}
	floats.Scale(1/float64(rows), means)
	return means
}

// elimination follows the diagonal of a positive definite matrix's Schur
// complement as indices are eliminated, by a partial Cholesky factorisation.
type elimination struct {
	matrix   *mat.SymDense
	diagonal []float64
	factor   []float64 // a row for each eliminated index
}

func newElimination(matrix *mat.SymDense) *elimination {
	diagonal := make([]float64, matrix.SymmetricDim())
	for k := range diagonal {
		diagonal[k] = matrix.At(k, k)
	}
	return &elimination{matrix: matrix, diagonal: diagonal}
}

func (e *elimination) eliminate(pivot int) {
	row := mat.Row(nil, pivot, e.matrix)
	for earlier := range slices.Chunk(e.factor, len(row)) {
		simd.Axpy(-earlier[pivot], earlier, row)
	}
	floats.Scale(1/math.Sqrt(e.diagonal[pivot]), row)
	for k, v := range row {
		e.diagonal[k] -= v * v
	}
	e.factor = append(e.factor, row...)
}
