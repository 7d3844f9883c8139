package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

const (
	reductionPanel = 4 * simd.Lanes // reflections that reach the rest of the matrix in one product
	carryPanel     = 96             // and that reach the eigenvectors in one
	// A product with a vector is summed in this many parts, at any thread count, once the matrix has sharedSize rows.
	vectorParts, sharedSize = 4, 512
)

// reduction is A = Q·T·Qᵀ for a tridiagonal T and Q = H₀·H₁·…, where Hₖ = I − vₖvₖᵀ.
type reduction struct {
	tridiagonal
	reflectors *mat.Dense // row k is vₖ, which is zero up to entry k
}

// tridiagonalize reduces scale·A, whose entries must be near 1 at most.
//
// A reflection turns A into A − v·wᵀ − w·vᵀ, for w = Av − (vᵀAv/2)·v. Those terms are gathered
// for a panel of reflections, during which the true matrix is a + leftᵀ·right.
func tridiagonalize(symmetric *mat.Dense, scale float64) reduction {
	n, _ := symmetric.Dims()
	size := simd.Pad(n)
	a := AlignedDense(size, size) // the upper triangle, with whole blocks of simd.Lanes on the diagonal
	for i := range n {
		floats.ScaleTo(a.RawRowView(i)[i:n], scale, symmetric.RawRowView(i)[i:])
		for j := i &^ (simd.Lanes - 1); j < i; j++ {
			a.Set(i, j, a.At(j, i))
		}
	}
	t := tridiagonal{make([]float64, n), make([]float64, n-1)}
	terms := 2 * min(reductionPanel, n)
	left, right, parts := AlignedDense(terms, size), AlignedDense(terms, size), AlignedDense(vectorParts, size)
	weights := make([]float64, terms)
	for k := range n {
		gathered, from := 2*(k%reductionPanel), k&^(simd.Lanes-1)
		if gathered == 0 && k > 0 {
			AddUpperProduct(square(a, k, size), left.Slice(0, terms, k, size).T(), right.Slice(0, terms, k, size))
		}
		v, w := a.RawRowView(k), left.RawRowView(gathered+1)
		for s := range gathered {
			weights[s] = left.At(s, k)
		}
		simd.AddRows(v[from:], weights[:gathered], right.RawMatrix().Data[from:], right.RawMatrix().Stride)
		t.diagonal[k] = v[k]
		clear(v[:k+1])
		if k == n-1 {
			break
		}
		t.beside[k] = makeReflector(v[k+1 : n])

		multiplyUpper(w[from:], square(a, from, size), v[from:], parts)
		for s := range gathered {
			weights[s] = simd.Dot(v[from:], right.RawRowView(s)[from:])
		}
		simd.AddRows(w[from:], weights[:gathered], left.RawMatrix().Data[from:], left.RawMatrix().Stride)
		clear(w[:k+1])
		simd.Axpy(-simd.Dot(v[from:], w[from:])/2, v[from:], w[from:])
		copy(left.RawRowView(gathered), v)
		floats.ScaleTo(right.RawRowView(gathered), -1, w)
		floats.ScaleTo(right.RawRowView(gathered+1), -1, v)
	}
	return reduction{t, square(a, 0, n)}
}

// makeReflector replaces x by the v for which (I − vvᵀ)·x is zero after its first entry, and returns that entry.
func makeReflector(x []float64) float64 {
	first, rest := x[0], simd.Dot(x[1:], x[1:])
	if rest < 1e-200 { // far below rounding, and near where squares lose their digits
		clear(x)
		return first
	}
	length := math.Copysign(math.Sqrt(first*first+rest), first)
	x[0] += length
	floats.Scale(1/math.Sqrt(length*x[0]), x)
	return -length
}

// multiplyUpper sets y to a·x, reading each entry of a's upper triangle from memory once. parts is scratch.
func multiplyUpper(y []float64, a *mat.Dense, x []float64, parts *mat.Dense) {
	const band = simd.Lanes
	n, count, rows := len(x), 1, rowsOf(a)
	if n >= sharedSize {
		count = vectorParts
	}
	parallel.For(count, func(part int) {
		sum := parts.RawRowView(part)[:n]
		clear(sum)
		for i := part * band; i < n; i += count * band {
			if i+band < n {
				simd.AddRows(sum[i+band:], x[i:i+band], rows.From(i, i+band).Data, rows.Stride)
			}
			for r := i; r < i+band; r++ {
				sum[r] += simd.Dot(x[i:], rows.From(r, i).Data)
			}
		}
	})
	copy(y, parts.RawRowView(0))
	for part := 1; part < count; part++ {
		simd.Axpy(1, parts.RawRowView(part)[:n], y)
	}
}

// carryBack turns rows Z that are eigenvectors of T into those of A, which are Z·…·H₁·H₀.
//
// For a panel V of reflectors that product is Z + (Z·Vᵀ)·Y, where yⱼ = −vⱼ − Σᵢ (vⱼ·vᵢ)·yᵢ over i < j.
func (r reduction) carryBack(z *mat.Dense) {
	count, n := z.Dims()
	panel := min(carryPanel, n)
	y, along := rowsOf(AlignedDense(panel, n)), rowsOf(AlignedDense(count, panel))
	for start := (n - 1) / panel * panel; start >= 0; start -= panel {
		v := r.reflectors.Slice(start, min(n, start+panel), start, n).(*mat.Dense)
		height, width := v.Dims()
		overlaps := Mul(v, v.T())
		floats.Scale(-1, Entries(overlaps))
		for j := range height {
			simd.AddRows(floats.ScaleTo(y.Row(j, width), -1, v.RawRowView(j)), overlaps.RawRowView(j)[:j],
				y.Data, y.Stride)
		}
		tail := rowsOf(z).From(0, start)
		simd.Gemm(count, height, width, tail.Strided(), Strided(v).T(), along)
		simd.GemmAdd(count, width, height, along.Strided(), y.Strided(), tail)
	}
}
