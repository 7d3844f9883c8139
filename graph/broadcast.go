package graph

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph/internal/strip"
	"github.com/itdl-go/itdl/internal/linalg"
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
		return other.g.failf("%s: a %s matrix meets a strip; take the strip's rows of it with Strip.Rows", name, e.shape())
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
		forward: func(in []*mat.Dense) (*mat.Dense, error) {
			entries := make([]float64, rows*columns)
			for i, v := range linalg.Entries(in[0]) {
				for j := range columns {
					entries[i*columns+j] = v
				}
			}
			return mat.NewDense(rows, columns, entries), nil
		},
		backward: func(_, upstream Expr) []Expr { return []Expr{upstream.RowSums()} },
		lower:    func(in []*strip.Value) *strip.Value { return in[0] },
	}.apply(e)
}
