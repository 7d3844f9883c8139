package graph

import (
	"errors"
	"fmt"

	"gorgonia.org/gorgonia"
)

// Expr is a scalar or a matrix in a [Graph], or the first error made in building it.
type Expr struct {
	g    *Graph
	node *gorgonia.Node
	err  error
}

// Err returns the first error made in building e.
func (e Expr) Err() error {
	if e.err == nil && e.node == nil {
		return errors.New("the expression is empty")
	}
	return e.err
}

// Dims returns the shape of e. A scalar, or an expression that failed, is 1×1.
func (e Expr) Dims() (rows, columns int) {
	if e.node == nil {
		return 1, 1
	}
	return shape(e.node.Shape()).dims()
}

// then returns next(), unless e or another operand has failed.
func (e Expr) then(next func() Expr, operands ...Expr) Expr {
	for _, operand := range append([]Expr{e}, operands...) {
		if operand.err != nil {
			return Expr{g: e.g, err: operand.err}
		}
		if operand.node == nil {
			return e.g.fail(operand.Err())
		}
		if operand.g != e.g {
			return e.g.fail(e.stranger(operand))
		}
	}
	return next()
}

func (e Expr) stranger(operand Expr) error {
	if e.isInStripOf(operand.g) || operand.isInStripOf(e.g) {
		return errors.New("an expression of a strip is used where all rows are needed")
	}
	return errors.New("an expression was kept from another call of the formula, or from another strip")
}

func (e Expr) shape() string {
	rows, columns := e.Dims()
	return fmt.Sprintf("%d×%d", rows, columns)
}

func (e Expr) misfit(operation string, other Expr) Expr {
	return e.g.failf("%s: shapes %s and %s do not fit", operation, e.shape(), other.shape())
}

// square returns next(n) for an n×n e, whose rows the operation mixes.
func (e Expr) square(operation string, next func(n int) Expr) Expr {
	return e.then(func() Expr {
		rows, columns := e.Dims()
		switch {
		case e.g.strip != nil:
			return e.g.fail(mixesRows(operation))
		case rows != columns:
			return e.g.failf("%s: %s is not square", operation, e.shape())
		}
		return next(rows)
	})
}

func (e Expr) isSingle() bool {
	rows, columns := e.Dims()
	return rows*columns == 1
}

func (e Expr) isVector() bool { return e.node.Shape().Dims() == 1 && !e.node.IsScalar() }

// scalar turns a 1×1 matrix into a Gorgonia scalar, and leaves all else as it is.
func (e Expr) scalar() Expr {
	if e.Err() != nil || !e.isSingle() || e.node.IsScalar() {
		return e
	}
	return reshape(e, scalarShape)
}
