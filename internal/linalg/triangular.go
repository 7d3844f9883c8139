package linalg

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// smallestBlock is the order below which a factorisation works row by row. Above it, matrix products do the work.
const smallestBlock = 16

// half splits an order in two, where the kernels' vectors end.
func half(n int) int { return (n/2 + simd.Lanes - 1) / simd.Lanes * simd.Lanes }

// triangle is the lower or upper part of a square matrix.
type triangle struct {
	simd.Strided
	order int
	lower bool
	unit  bool // the diagonal counts as ones, whatever it holds
}

func (t triangle) transposed() triangle { return triangle{t.T(), t.order, !t.lower, t.unit} }

// part is the triangle of the rows and columns [start, end).
func (t triangle) part(start, end int) triangle {
	return triangle{t.From(start, start), end - start, t.lower, t.unit}
}

func (t triangle) at(i, j int) float64 { return t.Data[i*t.RowStep+j*t.ColumnStep] }

// solve overwrites b, which has a row for each of t's, with t⁻¹·b.
func (t triangle) solve(b simd.Rows, columns int) {
	if t.order <= smallestBlock {
		t.substitute(b, columns)
		return
	}
	h := half(t.order)
	top, bottom := t.part(0, h), t.part(h, t.order)
	if t.lower {
		top.solve(b, columns)
		simd.GemmSubtract(bottom.order, columns, h, t.From(h, 0), b.Strided(), b.From(h, 0))
		bottom.solve(b.From(h, 0), columns)
	} else {
		bottom.solve(b.From(h, 0), columns)
		simd.GemmSubtract(h, columns, bottom.order, t.From(0, h), b.From(h, 0).Strided(), b)
		top.solve(b, columns)
	}
}

// substitute solves for one row after another, from the triangle's tip.
func (t triangle) substitute(b simd.Rows, columns int) {
	var weights [smallestBlock]float64
	for solved := range t.order {
		i, first := solved, 0
		if !t.lower {
			i = t.order - 1 - solved
			first = i + 1
		}
		for k := range solved {
			weights[k] = -t.at(i, first+k)
		}
		row := b.Row(i, columns)
		if solved > 0 {
			simd.AddRows(row, weights[:solved], b.From(first, 0).Data, b.Stride)
		}
		if !t.unit {
			floats.Scale(1/t.at(i, i), row)
		}
	}
}

// solveBoth overwrites b with second⁻¹·first⁻¹·b.
func solveBoth(first, second triangle, b *mat.Dense) {
	eachStrip(b.RawMatrix().Cols, func(start, end int) {
		first.solve(rowsOf(b).From(0, start), end-start)
		second.solve(rowsOf(b).From(0, start), end-start)
	})
}

// stripWidth is how many columns a thread takes, in work on a triangle.
const stripWidth = 18 * simd.Lanes

// eachStrip calls work in parallel for the columns [start, end) of each strip.
func eachStrip(columns int, work func(start, end int)) {
	parallel.For((columns+stripWidth-1)/stripWidth, func(strip int) {
		work(strip*stripWidth, min(columns, (strip+1)*stripWidth))
	})
}

// transpose sets dst to the transpose of src, which has so many rows and columns. It reads four rows at a time.
func transpose(dst, src simd.Rows, rows, columns int) {
	const width = 128 // columns, whose lines of dst stay in the cache
	for left := 0; left < columns; left += width {
		count := min(width, columns-left)
		from, to := src.From(0, left), dst.From(left, 0)
		i := 0
		for ; i+4 <= rows; i += 4 {
			r0, r1, r2, r3 := from.Row(i, count), from.Row(i+1, count), from.Row(i+2, count), from.Row(i+3, count)
			for j := range r0 {
				*(*[4]float64)(to.Data[j*to.Stride+i:]) = [4]float64{r0[j], r1[j], r2[j], r3[j]}
			}
		}
		for ; i < rows; i++ {
			for j, v := range from.Row(i, count) {
				to.Data[j*to.Stride+i] = v
			}
		}
	}
}

// Transposed returns a copy of mᵀ.
func Transposed(m *mat.Dense) *mat.Dense {
	rows, columns := m.Dims()
	t := mat.NewDense(columns, rows, nil)
	transpose(rowsOf(t), rowsOf(m), rows, columns)
	return t
}

// eachPair calls visit with the entries (i, j) and (j, i) of a square matrix, for i < j,
// in an order that suits the cache.
// The first slice is a run of a row of the upper triangle, and the second starts the matching run of a column.
func eachPair(m *mat.Dense, visit func(row, column []float64, step int)) {
	const tile = 64
	raw := m.RawMatrix()
	parallel.For((raw.Rows+tile-1)/tile, func(band int) {
		for left := band * tile; left < raw.Rows; left += tile {
			right := min(raw.Rows, left+tile)
			for i := band * tile; i < min(right-1, (band+1)*tile); i++ {
				j := max(left, i+1)
				visit(raw.Data[i*raw.Stride+j:i*raw.Stride+right], raw.Data[j*raw.Stride+i:], raw.Stride)
			}
		}
	})
}

// Mirror copies the upper triangle of a square matrix to the lower.
func Mirror(m *mat.Dense) {
	eachPair(m, func(row, column []float64, step int) {
		for k, v := range row {
			column[k*step] = v
		}
	})
}

// AddTranspose replaces a square matrix by m + mᵀ.
func AddTranspose(m *mat.Dense) {
	eachPair(m, func(row, column []float64, step int) {
		for k := range row {
			row[k] += column[k*step]
			column[k*step] = row[k]
		}
	})
	for i := range m.RawMatrix().Rows {
		m.RawRowView(i)[i] *= 2
	}
}
