package graph

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Mul is the matrix product e·b. A column times a row is the outer product,
// whose gradient gorgonia.OuterProd gets wrong.
func (e Expr) Mul(b Expr) Expr {
	switch {
	case e.isInStripOf(b.g):
		b = e.g.strip.take(b, true)
	case b.Err() == nil && e.Err() == nil && b.g.strip != nil:
		return e.g.fail(mixesRows("a sum or product down the columns"))
	}
	return e.then(func() Expr {
		rows, depth := e.Dims()
		bRows, columns := b.Dims()
		if depth != bRows {
			return e.misfit("Mul", b)
		}
		if e.g.engine == Dense && min(rows, depth, columns) > 1 { // Gorgonia takes a thinner matrix for a vector.
			return e.g.Wrap(gorgonia.Mul(e.Node(), b.Node()))
		}
		return product(factor{e, false}, factor{b, false})
	}, b)
}

// factor is an operand of a product, which is read transposed without being moved.
type factor struct {
	expr       Expr
	transposed bool
}

func (f factor) t() factor { return factor{f.expr, !f.transposed} }

func (f factor) dims() (rows, columns int) {
	rows, columns = f.expr.Dims()
	if f.transposed {
		return columns, rows
	}
	return rows, columns
}

func (f factor) of(m *mat.Dense) mat.Matrix {
	if f.transposed {
		return m.T()
	}
	return m
}

// gradient is left·right if f is read as it is, and the transpose of that otherwise.
func (f factor) gradient(left, right factor) Expr {
	if f.transposed {
		return product(right.t(), left.t())
	}
	return product(left, right)
}

// product is C = AB, with ∂A = G·Bᵀ and ∂B = Aᵀ·G.
func product(a, b factor) Expr {
	rows, _ := a.dims()
	_, columns := b.dims()
	return primitive{
		name: "Mul", shape: shape{rows, columns}, factors: []factor{a, b},
		fill: func(output *mat.Dense, in []*mat.Dense) error {
			linalg.MulTo(output, a.of(in[0]), b.of(in[1]))
			return nil
		},
		backward: func(_, upstream Expr) []Expr {
			g := factor{upstream, false}
			return []Expr{a.gradient(g, b.t()), b.gradient(a.t(), g)}
		},
	}.apply(a.expr, b.expr)
}

// T is the transpose.
func (e Expr) T() Expr {
	rows, columns := e.Dims()
	return primitive{
		name: "T", shape: shape{columns, rows},
		forward:  func(in []*mat.Dense) (*mat.Dense, error) { return linalg.Transposed(in[0]), nil },
		backward: func(_, upstream Expr) []Expr { return []Expr{upstream.T()} },
	}.apply(e)
}

// Trace is the scalar sum of the diagonal of a square e.
func (e Expr) Trace() Expr {
	return e.square("Trace", func(n int) Expr { return e.Where(e.g.Identity(n), 0).Sum() })
}

// PickRows is the listed rows of e, such as those of one class. A row may be listed more than once.
func (e Expr) PickRows(rows []int) Expr {
	return e.then(func() Expr {
		all, columns := e.Dims()
		rows = slices.Clone(rows)
		if len(rows) == 0 || slices.Min(rows) < 0 || slices.Max(rows) >= all {
			return e.g.failf("PickRows: it needs at least one row, and all from 0 to %d", all-1)
		}
		putBack := primitive{
			name:  "PickRows by e",
			shape: shape{all, columns},
			forward: func(in []*mat.Dense) (*mat.Dense, error) {
				gradient := mat.NewDense(all, columns, nil)
				for i, row := range rows {
					floats.Add(gradient.RawRowView(row), in[0].RawRowView(i))
				}
				return gradient, nil
			},
		}
		return primitive{
			name: "PickRows", shape: shape{len(rows), columns},
			forward:  func(in []*mat.Dense) (*mat.Dense, error) { return linalg.Rows(in[0], rows), nil },
			backward: func(_, upstream Expr) []Expr { return []Expr{putBack.apply(upstream)} },
		}.apply(e)
	})
}

// Reshape is a copy of e's entries, by rows, in another shape.
func (e Expr) Reshape(rows, columns int) Expr {
	return e.then(func() Expr {
		if eRows, eColumns := e.Dims(); rows < 1 || rows*columns != eRows*eColumns {
			return e.g.failf("Reshape: %s does not fill %d×%d", e.shape(), rows, columns)
		}
		return reshape(e, shape{rows, columns})
	})
}

func reshape(e Expr, to shape) Expr {
	return primitive{
		name: "Reshape", shape: to,
		forward:  func(in []*mat.Dense) (*mat.Dense, error) { return mat.DenseCopyOf(in[0]), nil },
		backward: func(_, upstream Expr) []Expr { return []Expr{reshape(upstream, shapeOf(e.node))} },
	}.apply(e)
}
