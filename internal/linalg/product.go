package linalg

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// Mul returns a·b. A Dense or its transpose is read in place.
func Mul(a, b mat.Matrix) *mat.Dense {
	rows, _ := a.Dims()
	_, columns := b.Dims()
	product := mat.NewDense(rows, columns, nil)
	MulTo(product, a, b)
	return product
}

// MulTo sets dst, which shares no memory with a or b, to a·b.
func MulTo(dst *mat.Dense, a, b mat.Matrix) {
	rows, depth := a.Dims()
	bRows, columns := b.Dims()
	c := dst.RawMatrix()
	if depth != bRows || c.Rows != rows || c.Cols != columns {
		panic(mat.ErrShape)
	}
	simd.Gemm(rows, columns, depth, Strided(a), Strided(b), rowsOf(dst))
}

// AddUpperProduct adds a·b to the upper triangle of the square dst, for half the work of the whole product.
// Below the diagonal it reaches the blocks of simd.Lanes that the diagonal crosses, and perhaps more.
func AddUpperProduct(dst *mat.Dense, a, b mat.Matrix) {
	const width = 16 * simd.Lanes
	n, depth := a.Dims()
	left, right, strips := Strided(a), Strided(b), (n+width-1)/width
	parallel.For(strips, func(strip int) {
		j := (strips - 1 - strip) * width // the tallest first
		simd.GemmAdd(min(n, j+width), min(width, n-j), depth, left, right.From(0, j), rowsOf(dst).From(0, j))
	})
}

func rowsOf(m *mat.Dense) simd.Rows {
	return simd.Rows{Data: m.RawMatrix().Data, Stride: m.RawMatrix().Stride}
}

// Strided views m as an operand of the kernels. It copies only what is not a Dense or its transpose.
func Strided(m mat.Matrix) simd.Strided {
	switch m := m.(type) {
	case mat.Transpose:
		return Strided(m.Matrix).T()
	case mat.RawMatrixer:
		return simd.Strided{Data: m.RawMatrix().Data, RowStep: m.RawMatrix().Stride, ColumnStep: 1}
	default:
		return Strided(mat.DenseCopyOf(m))
	}
}

// SquaredNorms returns ‖row‖² for each row of m.
func SquaredNorms(m *mat.Dense) []float64 {
	norms := make([]float64, m.RawMatrix().Rows)
	for i := range norms {
		norms[i] = simd.Dot(m.RawRowView(i), m.RawRowView(i))
	}
	return norms
}

// SquaredDistances returns ‖aᵢ‖² + ‖bⱼ‖² − 2aᵢ·bⱼ for all pairs of rows.
// Rows far from the origin lose digits, so centre them first.
func SquaredDistances(a, b *mat.Dense) *mat.Dense {
	distances, bNorms := Mul(a, b.T()), SquaredNorms(b)
	for i, aNorm := range SquaredNorms(a) {
		row := distances.RawRowView(i)
		for j, bNorm := range bNorms {
			row[j] = aNorm + bNorm - 2*row[j]
			if row[j] < 0 {
				row[j] = 0
			}
		}
	}
	return distances
}
