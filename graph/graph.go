// Package graph turns a formula of the codes X = YΦ into a Gorgonia graph, and
// evaluates it and its gradient by Φ, and by any matrix of [Graph.Learned].
//
// A [Formula] builds an [Expr] from the inputs that a [Graph] offers. Expressions
// carry their first error with them, so a formula needs no error checks:
//
//	func qmi(g *graph.Graph) graph.Expr {
//		z := g.OneHot().Centered()
//		kz := graph.Gaussian(g.Codes(), g.Sigma()).Mul(z)
//		return z.MulElem(kz).Sum()
//	}
//
// [Strips] does for any pairwise formula what the kernel product does here: it keeps the memory linear in N.
//
// [Compile] has Gorgonia differentiate the formula: each primitive operation has a hand-written
// backward step, and Gorgonia composes them. The methods of Expr avoid the operations
// that Gorgonia v0.9.18 gets wrong; [Expr.Apply] and [Graph.Wrap] mix in any other.
package graph

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
)

// Formula builds a scalar expression. It is called more than once, and must build the same one each time.
type Formula func(g *Graph) Expr

// Data is what a formula is evaluated on.
type Data struct {
	// Signals is Y, with N rows of n features.
	Signals mat.Matrix
	// Labels holds each row's class, numbered from 0 without gaps.
	Labels []int
	// Dedicated says that Φ belongs to class 1, and that class 0 is all the rest.
	Dedicated bool
	// Side holds the columns of [Graph.Side], each with a value for every row. Default: none.
	Side map[string][]float64
	// Encoder stands between the signals and Φ. Default: none, so the codes are YΦ.
	Encoder Encoder
	// Learned gives learned matrices a value in place of their start. An Encoder needs [EncoderAtoms].
	Learned Learned
}

// Engine chooses how products are computed.
type Engine int

const (
	// Fused uses the vector kernels and never stores a kernel matrix.
	Fused Engine = iota
	// Dense uses Gorgonia's own products and N×N tensors. It is the reference for small N.
	Dense
)

// Graph offers a formula its inputs.
type Graph struct {
	nodes                      *gorgonia.ExprGraph
	engine                     Engine
	labels                     []int
	dedicated                  bool
	signals, phi, sigma, codes Expr
	variable                   Expr // phi, unless Orthonormal came between
	responses                  Expr // what Φ multiplies: the signals, or an encoder's result
	learned                    []learned
	noise                      Expr // an encoder's, built on demand
	sideData                   map[string][]float64
	side                       map[string]Expr // the columns that the formula uses
	inputs                     gorgonia.Nodes  // all that this package made
	squaredNorms               Expr            // built on demand
	named                      int             // inputs and primitives so far
	strip                      *Strip          // set if this is the graph of a strip
	open                       *Graph          // that of the strip whose formula is running
	differentiating            string          // the primitive whose backward step is being built
	results                    []*tensor.Dense // of the primitives in this run
	failure                    error           // of a primitive in this run; the machine hides it from errors.Is
}

func newGraph(data Data, dims int, engine Engine) *Graph {
	g := &Graph{nodes: gorgonia.NewGraph(), engine: engine, labels: data.Labels, dedicated: data.Dedicated, sideData: data.Side, side: map[string]Expr{}}
	rows, features := data.Signals.Dims()
	g.signals = g.input("Y", rows, features)
	if g.responses = g.signals; data.Encoder != nil {
		g.responses = g.encode(data.Encoder, data.Learned[EncoderAtoms])
	}
	_, width := g.responses.Dims()
	g.phi = g.input("Phi", width, dims)
	g.sigma = g.own(gorgonia.NewScalar(g.nodes, gorgonia.Float64, gorgonia.WithName("sigma")))
	g.variable, g.codes = g.phi, g.responses.Mul(g.phi)
	return g
}

// Codes is X = YΦ, N×T. Under an [Encoder], its responses take the place of Y.
func (g *Graph) Codes() Expr { return g.codes }

// Phi is Φ, n×T: the variable. Under an [Encoder] it has a row for each response.
func (g *Graph) Phi() Expr { return g.phi }

// Signals is Y, N×n.
func (g *Graph) Signals() Expr { return g.signals }

// Sigma is the scalar kernel width σ.
func (g *Graph) Sigma() Expr { return g.sigma }

// SquaredNorms is ‖yᵢ‖², N×1, computed once rather than at each evaluation.
func (g *Graph) SquaredNorms() Expr {
	if g.squaredNorms.node == nil {
		g.squaredNorms = g.input("squaredNorms", g.Samples(), 1)
	}
	return g.squaredNorms
}

// Samples returns N.
func (g *Graph) Samples() int { return len(g.labels) }

// Labels returns a copy of each row's class.
func (g *Graph) Labels() []int { return slices.Clone(g.labels) }

// OneHot is H, N×p, with a 1 in each row at its class.
func (g *Graph) OneHot() Expr {
	h := mat.NewDense(g.Samples(), slices.Max(g.labels)+1, nil)
	for i, class := range g.labels {
		h.Set(i, class, 1)
	}
	return g.constant("H", h)
}

// Members is N×1, with a 1 for each signal that the atoms stand for: all of
// them when the atoms are shared, and their own class's when they are dedicated.
func (g *Graph) Members() Expr {
	members := mat.NewDense(g.Samples(), 1, nil)
	for i, class := range g.labels {
		if !g.dedicated || class == 1 {
			members.Set(i, 0, 1)
		}
	}
	return g.constant("members", members)
}

// Scalar is the constant v.
func (g *Graph) Scalar(v float64) Expr {
	name := g.uniqueName(fmt.Sprintf("%.4g", v))
	return g.own(gorgonia.NewScalar(g.nodes, gorgonia.Float64, gorgonia.WithName(name), gorgonia.WithValue(v)))
}

// Constant is a copy of m. Unlike gorgonia.NewConstant, it never merges with a constant that prints alike.
func (g *Graph) Constant(m mat.Matrix) Expr {
	checked, err := linalg.Checked("Constant", m)
	if err != nil {
		return Expr{g: g, err: err}
	}
	return g.constant("constant", mat.DenseCopyOf(checked))
}

// Identity is the n×n identity matrix.
func (g *Graph) Identity(n int) Expr {
	if n < 1 {
		return Expr{g: g, err: fmt.Errorf("Identity: the size is %d", n)}
	}
	if err := memory.Check(fmt.Sprintf("Identity(%d)", n), memory.Floats(n, n)); err != nil {
		return Expr{g: g, err: fmt.Errorf("%w; %s", err, useStrips)}
	}
	return g.constant("identity", mat.DenseCopyOf(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))))
}

// Wrap makes an Expr of a Gorgonia call's results: g.Wrap(gorgonia.Tanh(x.Node())).
// A vector counts as a column, except that an entrywise operation lays it along the axis that it fits.
func (g *Graph) Wrap(node *gorgonia.Node, err error) Expr {
	if g.open != nil && node != nil && node.Graph() == g.open.nodes {
		g = g.open
	}
	switch {
	case err != nil:
		return Expr{g: g, err: err}
	case node == nil:
		return Expr{g: g, err: errors.New("Wrap: the node is nil")}
	case node.Shape().Dims() > 2:
		return Expr{g: g, err: fmt.Errorf("Wrap: shape %v has more than two axes", node.Shape())}
	case node.IsScalar() || node.Shape().Dims() > 0:
		return Expr{g: g, node: node}
	default: // a tensor without axes
		return reshape(Expr{g: g, node: node}, scalarShape)
	}
}

func (g *Graph) ones(rows, columns int) Expr {
	return g.constant("ones", mat.NewDense(rows, columns, slices.Repeat([]float64{1}, rows*columns)))
}

func (g *Graph) constant(name string, m *mat.Dense) Expr {
	rows, columns := m.Dims()
	e := g.input(g.uniqueName(name), rows, columns)
	e.err = gorgonia.Let(e.node, toTensor(m))
	return e
}

func (g *Graph) input(name string, rows, columns int) Expr {
	return g.own(gorgonia.NewMatrix(g.nodes, gorgonia.Float64, gorgonia.WithName(name), gorgonia.WithShape(rows, columns)))
}

func (g *Graph) own(input *gorgonia.Node) Expr {
	g.inputs = append(g.inputs, input)
	return Expr{g: g, node: input}
}

// uniqueName keeps nodes apart, since Gorgonia merges those of one name and shape.
func (g *Graph) uniqueName(name string) string {
	g.named++
	return fmt.Sprintf("%s #%d", name, g.named)
}
