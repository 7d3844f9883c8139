package graph

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph/internal/strip"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// smallest keeps a root or a logarithm of zero differentiable.
const smallest = 1e-300

// entrywise is the primitive that runs a vector kernel. Its operands have the shape of like, or are repeated to it.
func entrywise(name string, m simd.Map, like Expr, backward func(output, upstream Expr) []Expr) primitive {
	return primitive{
		name: name, shape: shapeOf(like.node), backward: backward, inPlace: m.InPlace(),
		fill: func(output *mat.Dense, in []*mat.Dense) error {
			mapEntries(m, output, in)
			return nil
		},
		lower: func(in []*strip.Value) *strip.Value { return strip.Map(m, in...) },
	}
}

// piece is about how many entries of a repeated operand are written out at a time.
const piece = 2048

var pieces = sync.Pool{New: func() any { return new([]float64) }}

// mapEntries shares a large matrix out among the threads.
func mapEntries(m simd.Map, output *mat.Dense, in []*mat.Dense) {
	rows, columns := output.Dims()
	run := max(1, 32*piece/columns)
	if rows <= run {
		mapRows(m, output, in, 0, rows)
		return
	}
	parallel.For((rows+run-1)/run, func(i int) { mapRows(m, output, in, i*run, min(rows, (i+1)*run)) })
}

// mapRows works through the rows [from, to) in pieces. A repeated row or scalar is the same for every piece.
func mapRows(m simd.Map, output *mat.Dense, in []*mat.Dense, from, to int) {
	entries, columns := linalg.Entries(output), output.RawMatrix().Cols
	step := max(1, piece/columns)
	if step > simd.Line {
		step -= step % simd.Line
	}
	scratch := pieces.Get().(*[]float64)
	defer pieces.Put(scratch)
	*scratch = slices.Grow((*scratch)[:0], step*columns)
	for row := from; row < to; row += step {
		start, end := row*columns, min(to, row+step)*columns
		var operands [2][]float64
		for i, operand := range in {
			if all := linalg.Entries(operand); len(all) == len(entries) {
				operands[i] = all[start:end]
				continue
			}
			operands[i] = (*scratch)[:end-start]
			if row == from || operand.RawMatrix().Rows > 1 {
				repeatInto(operands[i], operand, row, columns)
			}
		}
		m.Apply(entries[start:end], operands[:len(in)]...)
	}
}

// unary applies a vector kernel, or Gorgonia's own operation in the Dense engine if it has a sound one.
// The gradient is a function of the output y and the upstream gradient.
func (e Expr) unary(
	name string, op simd.Op, stock func(*gorgonia.Node) (*gorgonia.Node, error), gradient func(y, upstream Expr) Expr,
) Expr {
	return e.then(func() Expr {
		if e.g.engine == Dense && stock != nil {
			return e.scalar().Apply(stock)
		}
		return entrywise(name, simd.Map{Op: op, Scale: 1}, e,
			func(y, upstream Expr) []Expr { return []Expr{gradient(y, upstream)} }).apply(e)
	})
}

// binary is unary for two operands, which are repeated to one shape. Without a gradient, the result is a constant.
func (e Expr) binary(
	name string, op simd.Op, stock func(a, b *gorgonia.Node) (*gorgonia.Node, error),
	other Expr, gradients func(a, b, y, upstream Expr) []Expr,
) Expr {
	if gradients != nil && (e.repeatsWithin(other) || other.repeatsWithin(e)) {
		return e.binaryRepeating(name, op, other, gradients)
	}
	return e.broadcast(name, other, func(a, b Expr) Expr {
		if a.g.engine == Dense && stock != nil {
			return a.g.Wrap(stock(a.Node(), b.Node()))
		}
		p := entrywise(name, simd.Map{Op: op, Scale: 1}, a, nil)
		if gradients != nil {
			p.backward = func(y, upstream Expr) []Expr { return gradients(a, b, y, upstream) }
		}
		return p.apply(a, b)
	})
}

// Add is e + b. As in NumPy, a scalar, a row or a column is repeated to fit the other operand.
func (e Expr) Add(b Expr) Expr {
	return e.binary("Add", simd.Plus, gorgonia.Add, b, func(_, _, _, g Expr) []Expr { return []Expr{g, g} })
}

// Sub is e − b, repeated to fit as in [Expr.Add].
func (e Expr) Sub(b Expr) Expr {
	return e.binary("Sub", simd.Minus, gorgonia.Sub, b, func(_, _, _, g Expr) []Expr { return []Expr{g, g.Scale(-1)} })
}

// MulElem is the entrywise product e ∘ b, repeated to fit as in [Expr.Add].
func (e Expr) MulElem(b Expr) Expr {
	return e.binary("MulElem", simd.Times, gorgonia.HadamardProd, b, func(a, b, _, g Expr) []Expr {
		return []Expr{g.MulElem(b), g.MulElem(a)}
	})
}

// DivElem is the entrywise quotient e / b, repeated to fit as in [Expr.Add].
func (e Expr) DivElem(b Expr) Expr {
	return e.binary("DivElem", simd.Over, gorgonia.HadamardDiv, b, func(_, b, y, g Expr) []Expr {
		byA := g.DivElem(b)
		return []Expr{byA, byA.MulElem(y).Scale(-1)}
	})
}

// Scale is c·e.
func (e Expr) Scale(c float64) Expr {
	return e.then(func() Expr {
		if e.g.engine == Dense {
			return e.MulElem(e.g.Scalar(c))
		}
		return entrywise("Scale", simd.Map{Op: simd.Copy, Scale: c}, e,
			func(_, g Expr) []Expr { return []Expr{g.Scale(c)} }).apply(e)
	})
}

// AddConst is e + c.
func (e Expr) AddConst(c float64) Expr {
	return e.then(func() Expr {
		if e.g.engine == Dense {
			return e.Add(e.g.Scalar(c))
		}
		return entrywise("AddConst", simd.Map{Op: simd.Copy, Scale: 1, Shift: c}, e,
			func(_, g Expr) []Expr { return []Expr{g} }).apply(e)
	})
}

// Square is each entry squared.
func (e Expr) Square() Expr {
	return e.binary("Square", simd.Times, gorgonia.HadamardProd, e, func(a, _, _, g Expr) []Expr {
		half := g.MulElem(a)
		return []Expr{half, half}
	})
}

// Exp is the exponential of each entry.
func (e Expr) Exp() Expr {
	return e.unary("Exp", simd.Exponential, gorgonia.Exp, func(y, g Expr) Expr { return g.MulElem(y) })
}

// Log is the natural logarithm of each entry.
func (e Expr) Log() Expr {
	return e.unary("Log", simd.Log, gorgonia.Log, func(_, g Expr) Expr { return g.DivElem(e) })
}

// Log2 is the binary logarithm of each entry. The gradient of gorgonia.Log2 is wrong.
func (e Expr) Log2() Expr { return e.Log().Scale(math.Log2E) }

// Sqrt is √(e + 10⁻³⁰⁰) for each entry, whose gradient is finite at zero.
func (e Expr) Sqrt() Expr { return e.AddConst(smallest).root() }

// root is √e exactly.
func (e Expr) root() Expr {
	return e.unary("Sqrt", simd.Sqrt, gorgonia.Sqrt, func(y, g Expr) Expr { return g.DivElem(y).Scale(0.5) })
}

// InverseSqrt is 1/√e for each entry. The gradient of gorgonia.InverseSqrt is wrong.
func (e Expr) InverseSqrt() Expr { return e.Sqrt().Pow(-1) }

// Pow is each entry to the power p.
// Unless p is whole, the entries must not be negative, and 10⁻³⁰⁰ is added as in [Expr.Sqrt].
func (e Expr) Pow(p float64) Expr {
	switch {
	case p != math.Trunc(p) || math.Abs(p) > 1<<20:
		return e.AddConst(smallest).Log().Scale(p).Exp()
	case p < 0:
		return e.Pow(-p).unary("Pow", simd.Inverse, gorgonia.Inverse, func(y, g Expr) Expr {
			return g.MulElem(y).MulElem(y).Scale(-1)
		})
	case p == 0:
		return e.Scale(0).AddConst(1)
	case p == 1:
		return e
	case int(p)%2 == 0:
		return e.Pow(p / 2).Square()
	default:
		return e.Pow(p - 1).MulElem(e)
	}
}

// ReLU is max(0, e) for each entry. Its slope at 0 is 0.
func (e Expr) ReLU() Expr {
	return e.unary("ReLU", simd.AtLeast, nil, func(y, g Expr) Expr { return g.Where(y, 0) })
}

// Abs is the magnitude of each entry. Its slope at 0 is 0.
func (e Expr) Abs() Expr { return e.ReLU().Add(e.Scale(-1).ReLU()) }

// Asinh is the inverse hyperbolic sine of each entry, which is linear near 0 and logarithmic far from it.
func (e Expr) Asinh() Expr {
	return e.then(func() Expr {
		if e.g.engine == Dense || e.g.strip != nil {
			sign := e.Less(e.g.Scalar(0)).Scale(-2).AddConst(1)
			return e.MulElem(sign).Add(e.Square().AddConst(1).root()).Log().MulElem(sign)
		}
		return primitive{
			name: "Asinh", shape: shapeOf(e.node), byRows: true,
			fill: func(output *mat.Dense, in []*mat.Dense) error {
				asinh(linalg.Entries(output), linalg.Entries(in[0]))
				return nil
			},
			backward: func(_, g Expr) []Expr { return []Expr{g.DivElem(e.Square().AddConst(1).root())} },
		}.apply(e)
	})
}

// asinh is sign(x)·log(|x| + √(x² + 1)).
func asinh(dst, x []float64) {
	linalg.Pieces(len(x), func(start, end int, sum []float64) {
		x, dst := x[start:end], dst[start:end]
		simd.Map{Op: simd.Times, Scale: 1, Shift: 1}.Apply(sum, x, x)
		simd.Map{Op: simd.Sqrt, Scale: 1}.Apply(sum, sum)
		for i, v := range x {
			sum[i] += math.Abs(v)
		}
		simd.Map{Op: simd.Log, Scale: 1}.Apply(dst, sum)
		for i, v := range x {
			dst[i] = math.Copysign(dst[i], v)
		}
	})
}

// Softplus is log(1 + exp(e)) for each entry, without overflow.
func (e Expr) Softplus() Expr {
	positive := e.ReLU()
	u := e.Sub(positive.Scale(2)).Exp() // exp(−|e|)
	w := u.AddConst(1)
	lost := u.Sub(w.AddConst(-1)) // what rounding took from u
	return positive.Add(w.Log().Add(lost.DivElem(w)))
}
