package linalg

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/simd"
)

// LU is a square matrix as PA = LU, by Gaussian elimination with partial pivoting.
// Packed has U in its upper triangle, and below that L, whose diagonal is ones.
type LU struct {
	Packed *mat.Dense
	// Swaps has the row that was exchanged with each in turn.
	Swaps []int
}

// NewLU overwrites a. It fails if a is singular to working precision.
func NewLU(a *mat.Dense) (LU, bool) {
	n, _ := a.Dims()
	f := LU{a, make([]int, n)}
	f.eliminate(0, n)
	smallest, largest := math.Inf(1), 0.0
	for i := range n {
		smallest = min(smallest, math.Abs(a.At(i, i)))
		largest = max(largest, math.Abs(a.At(i, i)))
	}
	return f, smallest > 0x1p-52*float64(n)*largest
}

// eliminate factorises the columns [start, end), in the rows from start on.
func (f LU) eliminate(start, end int) {
	if end-start <= smallestBlock {
		f.eliminateByColumns(start, end)
		return
	}
	a, n := rowsOf(f.Packed), len(f.Swaps)
	middle := start + half(end-start)
	f.eliminate(start, middle)
	right := a.From(start, middle)
	f.lower().part(start, middle).solve(right, end-middle)
	below := a.From(middle, start)
	simd.GemmSubtract(n-middle, end-middle, middle-start, below.Strided(), right.Strided(), a.From(middle, middle))
	f.eliminate(middle, end)
}

func (f LU) eliminateByColumns(start, end int) {
	a, n := rowsOf(f.Packed), len(f.Swaps)
	for j := start; j < end; j++ {
		pivot := j
		for i := j + 1; i < n; i++ {
			if math.Abs(a.Row(i, n)[j]) > math.Abs(a.Row(pivot, n)[j]) {
				pivot = i
			}
		}
		f.Swaps[j] = pivot
		swapRows(f.Packed, j, pivot)
		top := a.Row(j, end)
		for i := j + 1; i < n && top[j] != 0; i++ {
			row := a.Row(i, end)
			row[j] /= top[j]
			simd.Axpy(-row[j], top[j+1:], row[j+1:])
		}
	}
}

func swapRows(m *mat.Dense, i, k int) {
	a, b := m.RawRowView(i), m.RawRowView(k)
	for j := range a {
		a[j], b[j] = b[j], a[j]
	}
}

func (f LU) lower() triangle { return triangle{Strided(f.Packed), len(f.Swaps), true, true} }
func (f LU) upper() triangle { return triangle{Strided(f.Packed), len(f.Swaps), false, false} }

// Solve overwrites b with A⁻¹·b.
func (f LU) Solve(b *mat.Dense) {
	for i, other := range f.Swaps {
		swapRows(b, i, other)
	}
	solveBoth(f.lower(), f.upper(), b)
}

// SolveTransposed overwrites b with A⁻ᵀ·b.
func (f LU) SolveTransposed(b *mat.Dense) {
	solveBoth(f.upper().transposed(), f.lower().transposed(), b)
	for i := len(f.Swaps) - 1; i >= 0; i-- {
		swapRows(b, i, f.Swaps[i])
	}
}

// LogDet is log |det A|.
func (f LU) LogDet() float64 {
	sum := 0.0
	for i := range f.Swaps {
		sum += math.Log(math.Abs(f.Packed.At(i, i)))
	}
	return sum
}
