package linalg

import (
	"gonum.org/v1/gonum/mat"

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
	simd.Gemm(rows, columns, depth, Strided(a), Strided(b), simd.Rows{Data: c.Data, Stride: c.Stride})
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
			if row[j] = aNorm + bNorm - 2*row[j]; row[j] < 0 {
				row[j] = 0
			}
		}
	}
	return distances
}
