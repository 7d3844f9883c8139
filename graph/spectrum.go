package graph

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Eigenvalues is the row of a symmetric matrix's eigenvalues, largest first. Those that only rounding
// keeps from 0 are 0, so that a Gram or kernel matrix has none below it.
//
// The gradient is Σ gₖ·vₖvₖᵀ, which stays finite where values repeat. A zero eigenvalue of a
// positive semidefinite matrix is at its minimum, and has no gradient.
func (e Expr) Eigenvalues() Expr {
	return e.square("Eigenvalues", func(n int) Expr { return e.spectral("Eigenvalues", n, eigen) })
}

// SingularValues is the row of e's singular values, largest first. Their sum is the nuclear norm.
//
// The gradient is Σ gₖ·uₖvₖᵀ, which stays finite where values repeat. A value that vanishes is 0, and has no gradient.
func (e Expr) SingularValues() Expr {
	return e.spectral("SingularValues", min(e.Dims()), singular)
}

// spectrum is a matrix written as Σ valueₖ·leftₖᵀ·rightₖ, for the rows of left and right.
type spectrum struct {
	values      []float64
	left, right *mat.Dense
	flatAtZero  bool // a value of 0 has no gradient
}

func (e Expr) spectral(name string, count int, decompose func(*mat.Dense) (spectrum, error)) Expr {
	var last spectrum
	forward := func(in []*mat.Dense) (_ *mat.Dense, err error) {
		if linalg.FirstNonFinite(linalg.Entries(in[0])) >= 0 { // Passed on, it is traced to the operation that made it.
			last = spectrum{}
			return notNumbers(1, count), nil
		}
		last, err = decompose(in[0])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		return mat.NewDense(1, count, last.values), nil
	}
	gradient := primitive{
		name: name + " by e", shape: matrixShape(e),
		forward: func(in []*mat.Dense) (*mat.Dense, error) {
			if last.values == nil {
				return notNumbers(e.Dims()), nil
			}
			return last.gradient(linalg.Entries(in[0])), nil
		},
	}
	return primitive{
		name: name, shape: shape{1, count}, forward: forward,
		// Taking the output as an input puts the backward step after the forward one.
		backward: func(output, upstream Expr) []Expr { return []Expr{gradient.apply(upstream, output)} },
	}.apply(e)
}

func (s spectrum) gradient(upstream []float64) *mat.Dense {
	weighted := mat.DenseCopyOf(s.right)
	for k, weight := range upstream {
		if s.flatAtZero && s.values[k] == 0 {
			weight = 0
		}
		floats.Scale(weight, weighted.RawRowView(k))
	}
	return linalg.Mul(s.left.T(), weighted)
}

func eigen(m *mat.Dense) (spectrum, error) {
	const asymmetry = 1e-6 // far more than rounding leaves
	if RelativeError(m, m.T()) > asymmetry {
		return spectrum{}, errors.New("the matrix is not symmetric; SingularValues takes any matrix")
	}
	values, vectors, err := linalg.Eigen(m)
	if err != nil {
		return spectrum{}, err
	}
	dropRounding(values, len(values))
	semidefinite := values[0] > 0 && values[len(values)-1] >= 0
	return spectrum{values: values, left: vectors, right: vectors, flatAtZero: semidefinite}, nil
}

func singular(m *mat.Dense) (spectrum, error) {
	var svd mat.SVD
	if !svd.Factorize(m, mat.SVDThin) {
		return spectrum{}, fmt.Errorf("%w: the decomposition did not converge", ErrNotFinite)
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	values := svd.Values(nil)
	dropRounding(values, max(m.Dims()))
	return spectrum{values: values, left: linalg.Dense(u.T()), right: linalg.Dense(v.T()), flatAtZero: true}, nil
}

// dropRounding sets to 0 the values that lie within the rounding error of a matrix of that size.
func dropRounding(values []float64, size int) {
	const leastSize = 64 // A small Gram matrix still carries the rounding of its long sums.
	noise := float64(max(size, leastSize)) * 0x1p-52 * floats.Norm(values, math.Inf(1))
	for k, value := range values {
		if math.Abs(value) <= noise {
			values[k] = 0
		}
	}
}

func notNumbers(rows, columns int) *mat.Dense {
	return mat.NewDense(rows, columns, slices.Repeat([]float64{math.NaN()}, rows*columns))
}
