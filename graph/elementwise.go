package graph

import (
	"fmt"
	"math"

	"gorgonia.org/gorgonia"
)

// Add is e + b. As in NumPy, a scalar, a row or a column is repeated to fit the other operand.
func (e Expr) Add(b Expr) Expr { return e.elementwise("Add", gorgonia.Add, b) }

// Sub is e − b, repeated to fit as in [Expr.Add].
func (e Expr) Sub(b Expr) Expr { return e.elementwise("Sub", gorgonia.Sub, b) }

// MulElem is the entrywise product e ∘ b, repeated to fit as in [Expr.Add].
func (e Expr) MulElem(b Expr) Expr { return e.elementwise("MulElem", gorgonia.HadamardProd, b) }

// DivElem is the entrywise quotient e / b, repeated to fit as in [Expr.Add].
func (e Expr) DivElem(b Expr) Expr { return e.elementwise("DivElem", gorgonia.HadamardDiv, b) }

// Scale is c·e.
func (e Expr) Scale(c float64) Expr {
	return e.then(func() Expr { return e.MulElem(e.g.Scalar(c)) })
}

// AddConst is e + c.
func (e Expr) AddConst(c float64) Expr {
	return e.then(func() Expr { return e.Add(e.g.Scalar(c)) })
}

// Square is each entry squared.
func (e Expr) Square() Expr { return e.scalar().Apply(gorgonia.Square) }

// Exp is the exponential of each entry.
func (e Expr) Exp() Expr { return e.scalar().Apply(gorgonia.Exp) }

// Log is the natural logarithm of each entry.
func (e Expr) Log() Expr { return e.scalar().Apply(gorgonia.Log) }

// Log2 is the binary logarithm of each entry. The gradient of gorgonia.Log2 is wrong.
func (e Expr) Log2() Expr { return e.Log().Scale(math.Log2E) }

// Sqrt is √(e + 10⁻³⁰⁰) for each entry, whose gradient is finite at zero.
func (e Expr) Sqrt() Expr { return e.AddConst(1e-300).Apply(gorgonia.Sqrt) }

// InverseSqrt is 1/√e for each entry. The gradient of gorgonia.InverseSqrt is wrong.
func (e Expr) InverseSqrt() Expr { return e.Sqrt().Apply(gorgonia.Inverse) }

func (e Expr) elementwise(name string, operation func(a, b *gorgonia.Node) (*gorgonia.Node, error), other Expr) Expr {
	return e.then(func() Expr {
		if e.isVector() || other.isVector() {
			return e.withVector(name, operation, other)
		}
		eRows, eColumns := e.Dims()
		rows, columns := other.Dims()
		fits := func(m, n int) bool { return m == n || m == 1 || n == 1 }
		if !fits(eRows, rows) || !fits(eColumns, columns) {
			return e.misfit(name, other)
		}
		rows, columns = max(eRows, rows), max(eColumns, columns)
		a, b := e.repeat(rows, columns), other.repeat(rows, columns)
		return a.then(func() Expr { return e.g.Wrap(operation(a.node, b.node)) }, b)
	}, other)
}

// withVector is elementwise for one of Gorgonia's vectors, which may hold a value for each row or for each column.
func (e Expr) withVector(name string, operation func(a, b *gorgonia.Node) (*gorgonia.Node, error), other Expr) Expr {
	result := e.along(other).elementwise(name, operation, other.along(e))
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
		return Expr{g: e.g, err: fmt.Errorf("a vector fits both axes of a %s matrix; Reshape it to a row or a column", other.shape())}
	case length == columns:
		return e.Reshape(1, length)
	default:
		return e.Reshape(length, 1)
	}
}

// repeat broadcasts by products with ones. Gorgonia's own broadcasts alias their input.
func (e Expr) repeat(rows, columns int) Expr {
	if rows*columns == 1 {
		return e.scalar()
	}
	eRows, eColumns := e.Dims()
	if eColumns < columns {
		e = e.Mul(e.g.ones(1, columns))
	}
	if eRows < rows {
		e = e.g.ones(rows, 1).Mul(e)
	}
	return e
}
