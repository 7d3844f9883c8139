package linalg

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

const (
	epsilon  = 0x1p-53 // the relative error of one rounding
	leafSize = 32      // up to which the QR iteration solves a tridiagonal matrix
)

// tridiagonal is a symmetric tridiagonal matrix.
type tridiagonal struct{ diagonal, beside []float64 }

// eigen returns the eigenvalues, in no order, and the eigenvectors as rows. It overwrites t.
func (t tridiagonal) eigen() ([]float64, *mat.Dense, error) {
	n := len(t.diagonal)
	vectors := mat.NewDense(n, n, nil)
	negligible := 4 * epsilon * max(floats.Norm(t.diagonal, math.Inf(1)), floats.Norm(t.beside, math.Inf(1)))
	if !t.divide(vectors, mat.NewDense(n, n, nil), negligible) {
		return nil, nil, errors.New("the eigendecomposition did not converge")
	}
	return t.diagonal, vectors, nil
}

// divide puts the eigenvalues in the diagonal's place, and the eigenvectors into a matrix of zeros, by Cuppen's method.
// With β the entry that joins its halves, T is two smaller matrices plus |β|·uuᵀ, where u is 1 and sign β at the joint.
func (t tridiagonal) divide(vectors, scratch *mat.Dense, negligible float64) bool {
	n := len(t.diagonal)
	if n <= leafSize {
		columns := scratch.RawMatrix()
		converged := gonum.Implementation{}.Dsteqr(lapack.EVTridiag, n, t.diagonal, t.beside, columns.Data,
			columns.Stride, make([]float64, 2*n))
		vectors.Copy(scratch.T())
		return converged
	}
	half := simd.Pad(n / 2)
	beta := t.beside[half-1]
	t.diagonal[half-1] -= math.Abs(beta)
	t.diagonal[half] -= math.Abs(beta)
	bounds, converged := [...]int{0, half, n}, [2]bool{}
	parallel.For(2, func(i int) {
		start, end := bounds[i], bounds[i+1]
		part := tridiagonal{t.diagonal[start:end], t.beside[start : end-1]}
		converged[i] = part.divide(square(vectors, start, end), square(scratch, start, end), negligible)
	})
	if !converged[0] || !converged[1] {
		return false
	}
	poles := make([]pole, n)
	for at, i := range ascending(t.diagonal) {
		poles[at] = pole{t.diagonal[i], vectors.At(i, half-1), i, firstHalf}
		if i >= half {
			poles[at].z, poles[at].reach = math.Copysign(1, beta)*vectors.At(i, half), secondHalf
		}
	}
	coupled, settled := deflate(poles, vectors, math.Abs(beta), negligible)
	for i, p := range settled {
		t.diagonal[len(coupled)+i] = p.value
		copy(scratch.RawRowView(len(coupled)+i), vectors.RawRowView(p.row))
	}
	if len(coupled) > 0 {
		copy(t.diagonal, join(coupled, math.Abs(beta), half, vectors, scratch))
	}
	for i := len(coupled); i < n; i++ {
		copy(vectors.RawRowView(i), scratch.RawRowView(i))
	}
	return true
}

// pole is an eigenpair of the halves. In the basis of those, T is diag(value) + ρ·zzᵀ.
type pole struct {
	value, z float64
	row      int
	reach    reach
}

// reach says where a vector is not zero.
type reach int

const (
	firstHalf reach = iota
	bothHalves
	secondHalf
)

// deflate sets aside those of the ascending poles that are eigenpairs of the whole too: each whose z is
// negligible, and one of any two whose values are so close that a rotation of their vectors can zero its z.
func deflate(poles []pole, vectors *mat.Dense, rho, negligible float64) (coupled, settled []pole) {
	vector := func(p pole) blas64.Vector {
		return blas64.Vector{N: len(poles), Inc: 1, Data: vectors.RawRowView(p.row)}
	}
	for _, p := range poles {
		if rho*math.Abs(p.z) <= negligible {
			settled = append(settled, p)
			continue
		}
		if last := len(coupled) - 1; last >= 0 {
			q := coupled[last]
			length, gap := math.Hypot(p.z, q.z), p.value-q.value
			if cos, sin := p.z/length, -q.z/length; math.Abs(gap*cos*sin) <= negligible {
				blas64.Rot(vector(q), vector(p), cos, sin)
				q.value, p.value, p.z = q.value+gap*sin*sin, p.value-gap*sin*sin, length
				if p.reach != q.reach {
					p.reach = bothHalves
				}
				coupled, settled = coupled[:last], append(settled, q)
			}
		}
		coupled = append(coupled, p)
	}
	return coupled, settled
}

// join returns the eigenvalues that come of the coupled poles, and puts their vectors first.
// Grouped by their reach, the old vectors need two products of half the size in place of one.
func join(coupled []pole, rho float64, half int, vectors, scratch *mat.Dense) []float64 {
	count, n := len(coupled), vectors.RawMatrix().Cols
	equation, order := secular{make([]float64, count), make([]float64, count), rho}, make([]int, count)
	var reaching [secondHalf + 1]int
	for i, p := range coupled {
		equation.d[i], equation.z[i], order[i] = p.value, p.z, i
		reaching[p.reach]++
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(coupled[i].reach, coupled[j].reach) })
	for at, i := range order {
		copy(scratch.RawRowView(at), vectors.RawRowView(coupled[i].row))
	}
	values, mixtures := equation.eigen(order)
	for i := range count {
		clear(vectors.RawRowView(i))
	}
	if depth := count - reaching[secondHalf]; depth > 0 {
		simd.GemmAdd(count, half, depth, Strided(mixtures), Strided(scratch), rowsOf(vectors))
	}
	if skip := reaching[firstHalf]; skip < count {
		simd.GemmAdd(count, n-half, count-skip, Strided(mixtures).From(0, skip), Strided(scratch).From(skip, half),
			rowsOf(vectors).From(0, half))
	}
	return values
}
