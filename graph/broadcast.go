package graph

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph/internal/strip"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// broadcast repeats e and the other operand to one shape, and combines them.
func (e Expr) broadcast(name string, other Expr, combine func(a, b Expr) Expr) Expr {
	e, other = e.beside(name, other), other.beside(name, e)
	return e.then(func() Expr {
		if e.isVector() || other.isVector() {
			return e.withVector(name, other, combine)
		}
		eRows, eColumns := e.Dims()
		rows, columns := other.Dims()
		fits := func(m, n int) bool { return m == n || m == 1 || n == 1 }
		if !fits(eRows, rows) || !fits(eColumns, columns) {
			return e.misfit(name, other)
		}
		rows, columns = max(eRows, rows), max(eColumns, columns)
		a, b := e.repeat(rows, columns), other.repeat(rows, columns)
		return a.then(func() Expr { return combine(a, b) }, b)
	}, other)
}

// beside brings a scalar or a row into the strip that the other operand belongs to, if there is one.
func (e Expr) beside(name string, other Expr) Expr {
	if e.Err() != nil || !other.isInStripOf(e.g) {
		return e
	}
	if rows, _ := e.Dims(); rows > 1 {
		return other.g.failf("%s: a %s matrix meets a strip; take the strip's rows of it with Strip.Rows",
			name, e.shape())
	}
	return other.g.strip.ones().Mul(e)
}

// withVector is broadcast for one of Gorgonia's vectors, which may hold a value for each row or for each column.
func (e Expr) withVector(name string, other Expr, combine func(a, b Expr) Expr) Expr {
	result := e.along(other).broadcast(name, other.along(e), combine)
	if (e.isVector() || e.isSingle()) && (other.isVector() || other.isSingle()) { // still no axis
		rows, _ := result.Dims()
		return reshape(result, shape{rows})
	}
	return result
}

// along turns a vector into a row or a column of the other operand.
func (e Expr) along(other Expr) Expr {
	if !e.isVector() {
		return e
	}
	length, _ := e.Dims()
	switch rows, columns := other.Dims(); {
	case length > 1 && [2]int{rows, columns} == [2]int{length, length}:
		return e.g.failf("a vector fits both axes of a %s matrix; Reshape it to a row or a column", other.shape())
	case length == columns:
		return e.Reshape(1, length)
	default:
		return e.Reshape(length, 1)
	}
}

// repeat copies a scalar, a row or a column to fill a shape. Gorgonia's own broadcasts alias their input.
func (e Expr) repeat(rows, columns int) Expr {
	switch eRows, eColumns := e.Dims(); {
	case rows*columns == 1:
		return e.scalar()
	case eRows < rows:
		return e.g.ones(rows, 1).Mul(e.repeat(1, columns))
	case eColumns == columns:
		return e
	case e.g.engine == Dense:
		return e.Mul(e.g.ones(1, columns))
	}
	return primitive{
		name: "repeat", shape: shape{rows, columns},
		fill: func(output *mat.Dense, in []*mat.Dense) error {
			repeatInto(linalg.Entries(output), in[0], 0, columns)
			return nil
		},
		backward: func(_, upstream Expr) []Expr { return []Expr{upstream.RowSums()} },
		lower:    func(in []*strip.Value) *strip.Value { return in[0] },
	}.apply(e)
}

// repeatInto writes whole rows, from the first on, of a scalar, a row or a column that is repeated to so many columns.
func repeatInto(dst []float64, m *mat.Dense, first, columns int) {
	values := linalg.Entries(m)
	switch rows := len(dst) / columns; {
	case m.RawMatrix().Rows == 1:
		fillWith(dst, values)
	case columns%simd.Lanes == 0 && columns <= len(someOnes): // Short rows are quicker as an outer product.
		column := simd.Strided{Data: values[first:], RowStep: 1}
		simd.Product(simd.Set, rows, columns, 1, column, simd.Rows{Data: someOnes},
			simd.Rows{Data: dst, Stride: columns})
	default:
		for i := range rows {
			fillWith(dst[i*columns:][:columns], values[first+i:][:1])
		}
	}
}

var someOnes = ones(256)

func fillWith(dst, pattern []float64) {
	for filled := copy(dst, pattern); filled < len(dst); filled *= 2 {
		copy(dst[filled:], dst[:filled])
	}
}

// largeMatrix is the number of entries from which it pays not to write a repeated operand out.
const largeMatrix = 1 << 14

// repeatsWithin says that e is a scalar, a row or a column,
// and fits a large matrix or a stack of images of the same graph.
func (e Expr) repeatsWithin(matrix Expr) bool {
	if e.Err() != nil || matrix.Err() != nil || e.g != matrix.g || e.g.strip != nil || e.g.engine == Dense ||
		e.isVector() {
		return false
	}
	eRows, eColumns := e.Dims()
	rows, columns := matrix.Dims()
	fits := e.isSingle() || eRows == 1 && eColumns == columns || eColumns == 1 && eRows == rows
	if e.g.isStack(matrix.node) && eRows*eColumns < rows*columns {
		return fits
	}
	return fits && min(rows, columns) > 1 && rows*columns >= largeMatrix
}

// binaryRepeating is binary for operands of which one repeatsWithin the other.
// That one's gradient sums over its repeats.
func (e Expr) binaryRepeating(name string, op simd.Op, other Expr, gradients func(a, b, y, upstream Expr) []Expr) Expr {
	operands := []Expr{e, other}
	small := 1
	if e.repeatsWithin(other) {
		small = 0
	}
	backward := func(y, upstream Expr) []Expr {
		by := gradients(e, other, y, upstream)
		rows, columns := operands[small].Dims()
		if rows == 1 {
			by[small] = by[small].ColumnSums()
		}
		if columns == 1 {
			by[small] = by[small].RowSums()
		}
		return by
	}
	return entrywise(name, simd.Map{Op: op, Scale: 1}, operands[1-small], backward).apply(e, other)
}
