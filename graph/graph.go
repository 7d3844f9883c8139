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
// backward step, and Gorgonia composes them. The methods of Expr are such primitives.
// [Expr.Apply] and [Graph.Wrap] mix in Gorgonia's own operations, and [Custom] makes a primitive of a Go function.
package graph

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
)

// Formula builds a scalar expression. It is called more than once, and must build the same one each time.
type Formula func(g *Graph) Expr

// Engine chooses how products are computed.
type Engine int

const (
	// Fused uses the vector kernels and never stores a kernel matrix.
	Fused Engine = iota
	// Dense uses Gorgonia's own products and N×N tensors. It is the reference for small N.
	Dense
)

var errZeroGraph = errors.New("the Graph is empty; a formula gets its Graph from Compile, and an encoder its Encoding")

// Graph offers a formula its inputs.
type Graph struct {
	nodes  *gorgonia.ExprGraph
	engine Engine
	data   Data

	signals, phi, sigma, codes Expr
	variable                   Expr // phi, unless Orthonormal came between; empty if the data is Unprojected
	responses                  Expr // what Φ multiplies: the signals, or an encoder's result
	atoms                      Expr // an encoder's
	squaredNorms               Expr // built on demand
	learned                    []learned
	outputs                    []output
	requests                   Requests        // an encoder's
	intermediates              map[string]Expr // that its requests read
	side                       map[string]Expr // the columns that the formula uses

	noise, progress     Expr   // built on demand
	draws, encoderDraws []Expr // of Random

	reads        Reads
	labeledOnly  bool  // the formula is within OnLabeled
	visibleRows  []int // the labelled ones, while OnLabeled hides others
	classesOfAll bool  // the formula read the labels outside OnLabeled

	stock           *stockOperations // built on demand
	strays          []stray
	terms           map[*gorgonia.Node][]Expr // of the gradient by each node
	named           int                       // inputs and primitives so far
	strip           *Strip                    // set if this is the graph of a strip
	differentiating *op                       // the primitive whose backward step is being built
	anchors         anchors                   // set during finite differences

	stackHeights   map[int]bool // the numbers of rows that stacks of Images have
	buffers        buffers
	factorizations map[*gorgonia.Node]*factorization

	lack    error // fails the formula even if its value does not, as asking for groups that the data lacks does
	dropped error // of the first failed expression whose Node the formula took
}

func newGraph(engine Engine) *Graph {
	return &Graph{
		nodes:          gorgonia.NewGraph(),
		engine:         engine,
		side:           map[string]Expr{},
		intermediates:  map[string]Expr{},
		stackHeights:   map[int]bool{},
		buffers:        buffers{},
		factorizations: map[*gorgonia.Node]*factorization{},
	}
}

// offer builds the inputs that every formula has.
func (g *Graph) offer(data Data, dims int) error {
	g.data = data
	rows, features := data.Signals.Dims()
	g.signals = g.input("Y", rows, features)
	g.responses = g.signals
	if data.Encoder != nil {
		g.responses = g.encode(data.Encoder, data.Learned[EncoderAtoms])
	}
	g.sigma = g.input("sigma")
	if data.Unprojected {
		g.phi = g.failf("the formula reads Φ, and this encoder has none until the update has ended")
		g.codes = g.responses
	} else {
		_, width := g.responses.Dims()
		g.variable = g.input("Phi", width, dims)
		g.phi = g.variable
		g.codes = g.responses.Mul(g.phi)
	}
	return g.responses.Err()
}

// Codes is X = YΦ, N×T. Under an [Encoder], its responses take the place of Y.
func (g *Graph) Codes() Expr { return g.visible(g.codes) }

// Phi is Φ, n×T: the variable. Under an [Encoder] it has a row for each response.
func (g *Graph) Phi() Expr { return g.phi }

// Signals is Y, N×n.
func (g *Graph) Signals() Expr { return g.visible(g.signals) }

// Responses is R, what Φ multiplies: the result of the [Encoder], or Y without one.
func (g *Graph) Responses() Expr { return g.visible(g.responses) }

// Atoms is D, with an atom in each row: the [Encoder]'s, K×n, or without one the pseudo-inverse of Φ, T×n.
func (g *Graph) Atoms() Expr {
	if g.data.Encoder != nil {
		return g.atoms
	}
	transposed := g.phi.T()
	return transposed.Mul(g.phi).Solve(transposed)
}

// Sigma is the scalar kernel width σ.
func (g *Graph) Sigma() Expr { return g.sigma }

// SquaredNorms is ‖yᵢ‖², N×1, computed once rather than at each evaluation.
func (g *Graph) SquaredNorms() Expr {
	if g.squaredNorms.node == nil {
		g.squaredNorms = g.input("squaredNorms", len(g.data.Labels), 1)
	}
	return g.visible(g.squaredNorms)
}

// Samples returns N.
func (g *Graph) Samples() int {
	if g.visibleRows != nil {
		return len(g.visibleRows)
	}
	return max(1, len(g.data.Labels)) // A zero Graph has none, and every expression of it fails.
}

// Scalar is the constant v.
func (g *Graph) Scalar(v float64) Expr {
	return g.input(g.uniqueName(fmt.Sprintf("%.4g", v))).let(mat.NewDense(1, 1, []float64{v}))
}

// Constant is a copy of m. Unlike gorgonia.NewConstant, it never merges with a constant that prints alike.
func (g *Graph) Constant(m mat.Matrix) Expr {
	checked, err := linalg.Checked("Constant", m)
	if err != nil {
		return g.fail(err)
	}
	return g.constant("constant", mat.DenseCopyOf(checked))
}

// Identity is the n×n identity matrix.
func (g *Graph) Identity(n int) Expr {
	if n < 1 {
		return g.failf("Identity: the size is %d", n)
	}
	if err := memory.Check(fmt.Sprintf("Identity(%d)", n), memory.Floats(n, n)); err != nil {
		return g.failf("%w; %s", err, useStrips)
	}
	return g.constant("identity", mat.DenseCopyOf(mat.NewDiagDense(n, ones(n))))
}

func (g *Graph) ones(rows, columns int) Expr {
	return g.constant("ones", mat.NewDense(rows, columns, ones(rows*columns)))
}

func ones(count int) []float64 { return slices.Repeat([]float64{1}, count) }

func (g *Graph) constant(name string, m *mat.Dense) Expr {
	rows, columns := m.Dims()
	return g.input(g.uniqueName(name), rows, columns).let(m)
}

// input is a matrix, or without dims a scalar. Gorgonia tells inputs apart by their names.
func (g *Graph) input(name string, dims ...int) Expr {
	if g.nodes == nil {
		return g.fail(errZeroGraph)
	}
	node := gorgonia.NewTensor(g.nodes, gorgonia.Float64, len(dims), gorgonia.WithName(name),
		gorgonia.WithShape(dims...))
	return Expr{g: g, node: node}
}

// let gives an input a value of its shape, and shares that memory.
func (e Expr) let(value *mat.Dense) Expr {
	if e.Err() == nil {
		e.err = gorgonia.Let(e.node, toValue(value, shapeOf(e.node)))
	}
	return e
}

// uniqueName keeps nodes apart, since Gorgonia merges those of one name and shape.
func (g *Graph) uniqueName(name string) string {
	g.named++
	return fmt.Sprintf("%s #%d", name, g.named)
}
