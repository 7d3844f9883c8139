package linalg

import (
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/simd"
)

// Cholesky is a positive definite matrix as UᵀU. It holds U in the upper triangle and Uᵀ in the lower,
// since the kernels read a left operand fastest along its rows.
// gonum's factorisations take their BLAS from a global, which a library must not swap for the vector kernels.
type Cholesky struct{ U *mat.Dense }

// NewCholesky overwrites a, of which it reads only the upper triangle.
// It fails if a is not positive definite, or is nearly singular.
func NewCholesky(a *mat.Dense) (Cholesky, bool) {
	n, _ := a.Dims()
	floors := make([]float64, n)
	for i := range floors {
		floors[i] = 1e-14 * a.At(i, i)
	}
	return Cholesky{a}, factorize(rowsOf(a), floors)
}

// factorize requires each pivot to exceed its floor.
func factorize(a simd.Rows, floors []float64) bool {
	n := len(floors)
	if n <= smallestBlock {
		return factorizeByRows(a, floors)
	}
	h := half(n)
	if !factorize(a, floors[:h]) {
		return false
	}
	// U₁₂ = U₁₁⁻ᵀA₁₂, and what remains is A₂₂ − U₁₂ᵀU₁₂.
	lower := triangle{a.Strided(), h, true, false}
	right, below, rest := a.From(0, h), a.From(h, 0), a.From(h, h)
	eachStrip(n-h, func(start, end int) {
		lower.solve(right.From(0, start), end-start)
		transpose(below.From(start, 0), right.From(0, start), h, end-start)
	})
	eachStrip(n-h, func(start, end int) {
		simd.GemmSubtract(end, end-start, h, below.Strided(), right.From(0, start).Strided(), rest.From(0, start))
	})
	return factorize(rest, floors[h:])
}

func factorizeByRows(a simd.Rows, floors []float64) bool {
	n := len(floors)
	for i, floor := range floors {
		row := a.Row(i, n)
		if !(row[i] > max(0, floor)) {
			return false
		}
		floats.Scale(1/math.Sqrt(row[i]), row[i:])
		for k := i + 1; k < n; k++ {
			simd.Axpy(-row[k], row[k:], a.Row(k, n)[k:])
			a.Row(k, n)[i] = row[k]
		}
	}
	return true
}

func (c Cholesky) upper() triangle { return triangle{Strided(c.U), c.U.RawMatrix().Rows, false, false} }

func (c Cholesky) lower() triangle { return triangle{Strided(c.U), c.U.RawMatrix().Rows, true, false} }

// Solve overwrites b with A⁻¹·b.
func (c Cholesky) Solve(b *mat.Dense) { solveBoth(c.lower(), c.upper(), b) }

// LogDet is log det A.
func (c Cholesky) LogDet() float64 {
	sum := 0.0
	for i := range c.U.RawMatrix().Rows {
		sum += 2 * math.Log(c.U.At(i, i))
	}
	return sum
}

// Trailing is the factorisation whose inverse is A⁻¹ from this row and column on.
func (c Cholesky) Trailing(start int) Cholesky {
	return Cholesky{square(c.U, start, c.U.RawMatrix().Rows)}
}

// InverseTo sets dst to A⁻¹ = MᵀM, where M = U⁻ᵀ is lower triangular. Scratch has A's shape too.
func (c Cholesky) InverseTo(dst, scratch *mat.Dense) {
	lower := c.lower()
	n, m := lower.order, rowsOf(scratch)
	eachStrip(n, func(start, end int) {
		strip := m.From(start, start)
		for i := range n - start {
			clear(strip.Row(i, end-start))
		}
		for i := range end - start {
			strip.Row(i, end-start)[i] = 1
		}
		lower.part(start, n).solve(strip, end-start)
		if end < n { // Mᵀ goes above the diagonal's blocks.
			transpose(m.From(start, end), m.From(end, start), n-end, end-start)
		}
	})
	eachStrip(n, func(start, end int) {
		strip := m.From(start, start).Strided()
		if start > 0 {
			simd.Gemm(start, end-start, n-start, m.From(0, start).Strided(), strip, rowsOf(dst).From(0, start))
		}
		simd.Gemm(end-start, end-start, n-start, strip.T(), strip, rowsOf(dst).From(start, start))
	})
	Mirror(dst)
}

// IsSymmetric reports whether a square matrix equals its transpose,
// up to the rounding of its diagonal's smallest entry.
func IsSymmetric(m *mat.Dense) bool {
	tolerance := math.Inf(1)
	for i := range m.RawMatrix().Rows {
		tolerance = min(tolerance, 1e-13*math.Abs(m.At(i, i)))
	}
	var differs atomic.Bool
	eachPair(m, func(row, column []float64, step int) {
		for k, v := range row {
			if !(math.Abs(v-column[k*step]) <= tolerance) {
				differs.Store(true)
				return
			}
		}
	})
	return !differs.Load()
}
