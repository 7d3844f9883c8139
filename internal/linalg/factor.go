package linalg

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/simd"
)

// rankTolerance is the relative size below which a direction counts as rounding error.
const rankTolerance = 1e-12

// Orthonormalize applies Gram-Schmidt to the rows of m. A row in the span of the earlier ones becomes zero.
func Orthonormalize(m *mat.Dense) *mat.Dense {
	const blockRows = 32 // Matrix products take the earlier blocks out of a block.
	q := mat.DenseCopyOf(m)
	rows, _ := q.Dims()
	for i := range rows {
		Normalize(q.RawRowView(i))
	}
	for start := 0; start < rows; start += blockRows {
		block := Slice(q, start, min(rows, start+blockRows))
		for range 2 { // the second pass removes what rounding left
			if start > 0 {
				earlier := Slice(q, 0, start)
				block.Sub(block, Mul(Mul(block, earlier.T()), earlier))
			}
			orthonormalizeBlock(block)
		}
	}
	return q
}

func orthonormalizeBlock(q *mat.Dense) {
	for i := range q.RawMatrix().Rows {
		row := q.RawRowView(i)
		for j := range i {
			simd.Axpy(-simd.Dot(row, q.RawRowView(j)), q.RawRowView(j), row)
		}
		if Normalize(row) < rankTolerance {
			clear(row)
		}
	}
}

// Pinv returns the Moore-Penrose pseudo-inverse of m.
func Pinv(m *mat.Dense) (*mat.Dense, error) {
	// The decomposition is slow, so a thin matrix gives it only its coordinates in an orthonormal basis.
	switch rows, columns := m.Dims(); {
	case rows > 8*columns:
		transposed, err := Pinv(Dense(m.T()))
		if err != nil {
			return nil, err
		}
		return Dense(transposed.T()), nil
	case columns > 8*rows:
		basis := Orthonormalize(m)
		small, err := Pinv(Mul(m, basis.T()))
		if err != nil {
			return nil, err
		}
		return Mul(basis.T(), small), nil
	}
	var svd mat.SVD
	if !svd.Factorize(m, mat.SVDThin) {
		return nil, errors.New("the singular value decomposition did not converge")
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	values := svd.Values(nil)
	v.Apply(func(_, j int, entry float64) float64 {
		if values[j] <= rankTolerance*values[0] {
			return 0
		}
		return entry / values[j]
	}, &v)
	return Mul(&v, u.T()), nil
}

// PositiveEigen is Eigen for a matrix that must be positive definite.
func PositiveEigen(symmetric *mat.Dense) (values []float64, vectors *mat.Dense, err error) {
	values, vectors, err = Eigen(symmetric)
	if err == nil && values[len(values)-1] <= 1e-15*values[0] {
		return nil, nil, errors.New("the matrix is singular")
	}
	return values, vectors, err
}

// InverseRoot returns S^(−1/2) from the result of PositiveEigen(S).
func InverseRoot(values []float64, vectors *mat.Dense) *mat.Dense {
	scaled := mat.DenseCopyOf(vectors)
	for i, value := range values {
		floats.Scale(1/math.Sqrt(value), scaled.RawRowView(i))
	}
	return Mul(vectors.T(), scaled)
}

// Polar returns m(mᵀm)^(−1/2), the nearest matrix with orthonormal columns.
func Polar(m *mat.Dense) (*mat.Dense, error) {
	values, vectors, err := PositiveEigen(Mul(m.T(), m))
	if err != nil {
		return nil, err
	}
	q := Mul(m, InverseRoot(values, vectors))
	if values[0] > 100*values[len(values)-1] { // mᵀm lost digits, which a second pass restores
		return Polar(q)
	}
	return q, nil
}

// Whitener returns a W for which Wᵀ(C + ridge·I)W = I, where C is the covariance of m's rows
// and the ridge is relative to C's mean eigenvalue.
func Whitener(m *mat.Dense, ridge float64) (*mat.Dense, error) {
	rows, n := m.Dims()
	centered := Centered(m)
	covariance := mat.NewSymDense(n, Entries(Mul(centered.T(), centered)))
	covariance.ScaleSym(1/float64(rows), covariance)
	ridge *= covariance.Trace() / float64(n)
	for i := range n {
		covariance.SetSym(i, i, covariance.At(i, i)+ridge)
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(covariance) {
		return nil, errors.New("the covariance is singular")
	}
	var inverse mat.TriDense
	if err := inverse.InverseTri(cholesky.RawU()); err != nil {
		return nil, err
	}
	return mat.DenseCopyOf(&inverse), nil
}

// SpanCoordinates returns the rows of m, and the projections of the other rows,
// in the basis that Gram-Schmidt makes of m's rows.
// It works from their inner products, by a Cholesky factorisation, and never forms the basis.
func SpanCoordinates(m, other *mat.Dense) (own, others *mat.Dense) {
	own, others = Mul(m, m.T()), Mul(other, m.T())
	substitute := func(products []float64) {
		for j := range products {
			if factor := own.RawRowView(j); factor[j] > 0 {
				products[j] = (products[j] - simd.Dot(products[:j], factor)) / factor[j]
			} else {
				products[j] = 0
			}
		}
	}
	for i := range own.RawMatrix().Rows {
		row := own.RawRowView(i)
		substitute(row[:i])
		length, rest := row[i], row[i]-simd.Dot(row[:i], row)
		clear(row[i:])
		if rest > 1e-11*length { // or else the row lies in the span of the earlier ones
			row[i] = math.Sqrt(rest)
		}
	}
	for i := range others.RawMatrix().Rows {
		substitute(others.RawRowView(i))
	}
	return own, others
}
