package graph

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph/internal/scratch"
	"github.com/itdl-go/itdl/internal/linalg"
)

// This file has the stock operations that Gorgonia v0.9.18 gets wrong, and that sound ones replace.

// corrected applies the operation, or a sound form of it.
func (s *stockOperations) corrected(c stockCall) Expr {
	operation, x := c.node.Op(), c.inputs[0]
	if axis, isLog, found := scratch.SoftMaxOf(c.node); found {
		return softMax(x, axis, isLog)
	}
	if order, found := s.oddNorm(c); found {
		sum := s.call(c.operands[0], x.g)
		power := s.call(sum.operands[0], x.g)
		power.inputs[0] = magnitudes(power.inputs[0], order)
		sum.inputs[0] = power.apply()
		c.inputs[0] = sum.apply()
	}
	switch {
	case scratch.IsSoftplus(operation): // Gorgonia's is x itself above 16,
		return x.Softplus()
	case scratch.IsSigmoid(operation): // and this one is 1 above 19.
		return x.Scale(-1).Softplus().Scale(-1).Exp()
	case scratch.IsMax(operation):
		return maximum(c)
	}
	return c.apply()
}

// alongAxis applies a function of each row along any axis of a tensor. The function keeps the row's length, or gives
// one value. The result has the right entries in the right order, in the shape of a matrix.
func alongAxis(x Expr, axis int, ofRows func(rows Expr) Expr) Expr {
	dims := shapeOf(x.node)
	before, length, after := dims[:axis].size(), dims[axis], dims[axis+1:].size()
	if after == 1 {
		return ofRows(x.asMatrix(before, length))
	}
	result := ofRows(swapLastAxes(x, before, length, after).Reshape(before*after, length))
	_, length = result.Dims()
	return swapLastAxes(result, before, after, length)
}

// swapLastAxes turns the entries of an a×b×c tensor into those of an a×c×b one.
func swapLastAxes(x Expr, a, b, c int) Expr {
	order := make([]int, 0, a*b*c)
	for i := range a {
		for k := range c {
			for j := range b {
				order = append(order, (i*b+j)*c+k)
			}
		}
	}
	return x.Reshape(a*b*c, 1).PickRows(order)
}

// softMax does not overflow. Gorgonia's default axis is the last, but the first for a column.
func softMax(x Expr, axis int, isLog bool) Expr {
	dims := x.node.Shape()
	switch {
	case dims.Dims() == 0:
		return x.g.failf("SoftMax: its operand is a scalar")
	case axis < 0 && dims.IsColVec():
		axis = 0
	case axis < 0:
		axis = dims.Dims() - 1
	}
	logs := func(rows Expr) Expr { return rows.Sub(rows.RowLogSumExp()) }
	result := alongAxis(x, axis, logs).like(x.node)
	if isLog {
		return result
	}
	return result.asMatrix(x.Dims()).Exp().like(x.node)
}

// maximum shares the gradient among ties, where Gorgonia gives each of them all of it.
func maximum(c stockCall) Expr {
	x := c.inputs[0]
	if shapeOf(c.node).size() == 1 {
		return x.Reshape(1, shapeOf(x.node).size()).RowMax().like(c.node)
	}
	for axis := range shapeOf(x.node) {
		if scratch.MadeBy(c.node.Op(), c.operands[0], scratch.Along(gorgonia.Max, axis)) {
			return alongAxis(x, axis, Expr.RowMax).like(c.node)
		}
	}
	return x.g.failf("Max along several axes is one of the known traps; take it along one axis at a time")
}

// oddNorm finds the last step of (Σ xᵖ)^(1/p) for an odd p, which is how Norm leaves out the absolute value.
func (s *stockOperations) oddNorm(root stockCall) (order float64, found bool) {
	exponent, isRoot := constantPower(root.node, root.operands)
	if !isRoot || !scratch.IsSum(root.operands[0].Op()) {
		return 0, false
	}
	power := s.Operands(root.operands[0])[0]
	order, isPower := constantPower(power, s.Operands(power))
	return order, isPower && math.Mod(math.Abs(order), 2) == 1 && exponent == 1/order
}

// constantPower finds Pow(x, NewConstant(exponent)).
func constantPower(node *gorgonia.Node, operands []*gorgonia.Node) (exponent float64, found bool) {
	if len(operands) != 2 || !scratch.IsEntrywise(node.Op()) || operands[1].Op() == nil {
		return 0, false
	}
	constant, isScalar := operands[1].Value().(*gorgonia.F64)
	raise := func(x *gorgonia.Node) (*gorgonia.Node, error) { return gorgonia.Pow(x, gorgonia.NewConstant(1.0)) }
	if !isScalar || !scratch.MadeBy(node.Op(), operands[0], raise) {
		return 0, false
	}
	return float64(*constant), true
}

// magnitudes is |x| for a norm of order 1. A higher root of a sum of odd powers may be meant as it is written,
// and cannot be told from Norm, so there a negative entry is an error.
func magnitudes(x Expr, order float64) Expr {
	if x.Err() != nil {
		return x
	}
	if order == 1 {
		return x.asMatrix(x.Dims()).Abs().like(x.node)
	}
	return primitive{
		name: "Norm", shape: shapeOf(x.node),
		forward: func(in []*mat.Dense) (*mat.Dense, error) {
			if slices.Min(linalg.Entries(in[0])) < 0 {
				return nil, fmt.Errorf("in Gorgonia, Norm of order %v takes no absolute value; use it on x.Abs()",
					order)
			}
			return in[0], nil
		},
		backward: func(_, upstream Expr) []Expr { return []Expr{upstream} },
	}.apply(x)
}

// asMatrix is Reshape, unless e has that shape already. So what works by rows stays possible in a strip.
func (e Expr) asMatrix(rows, columns int) Expr {
	if e.Err() == nil && slices.Equal(shapeOf(e.node), shape{rows, columns}) {
		return e
	}
	return e.Reshape(rows, columns)
}
