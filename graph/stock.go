package graph

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph/internal/scratch"
	"github.com/itdl-go/itdl/graph/internal/strip"
	"github.com/itdl-go/itdl/internal/linalg"
)

// This file brings Gorgonia's stock operations into a formula. They never enter its graph, where Gorgonia could merge
// or rewrite them. They are written down in a scratch graph, and each then becomes a primitive that runs it.

// Node returns a stand-in for e, to give to Gorgonia's own operations, whose result [Graph.Wrap] takes back.
// It is nil after an error. If Gorgonia then fails on the nil, the formula has e's error.
func (e Expr) Node() *gorgonia.Node {
	if e.Err() == nil {
		return e.g.root().stockOperations().standIn(e)
	}
	if e.g != nil {
		e.g.root().dropped = cmp.Or(e.g.root().dropped, e.err)
	}
	return nil
}

// Apply applies a plain Gorgonia operation, as in x.Apply(gorgonia.Tanh).
func (e Expr) Apply(operation func(*gorgonia.Node) (*gorgonia.Node, error)) Expr {
	return e.then(func() Expr { return e.g.Wrap(operation(e.Node())) })
}

// Wrap makes an Expr of a Gorgonia call's results: g.Wrap(gorgonia.Tanh(x.Node())). An operation that Gorgonia
// gets wrong is corrected or refused: see docs/objectives.md.
// A vector counts as a column, except that an entrywise operation lays it along the axis that it fits.
func (g *Graph) Wrap(node *gorgonia.Node, err error) Expr {
	switch {
	case node == nil && g.root().dropped != nil: // Gorgonia was given the nil node of a failed expression.
		return Expr{g: g, err: g.root().dropped}
	case err != nil && g.root().stock != nil && g.root().stock.EndsInMax():
		return g.failf("%w. %s; use Expr.RowLogSumExp if that is the call", err, scratch.LogSumExpFault)
	case err != nil:
		return g.fail(err)
	case node == nil:
		return g.failf("Wrap: the node is nil")
	case node.Shape().Dims() > 2:
		return g.failf("Wrap: shape %v has more than two axes", node.Shape())
	}
	return g.root().stockOperations().take(node, g)
}

func (g *Graph) stockOperations() *stockOperations {
	if g.stock == nil {
		g.stock = newStockOperations()
	}
	return g.stock
}

// stockOperations is a scratch graph, and the expressions that its nodes stand for.
type stockOperations struct {
	*scratch.Graph
	exprs map[*gorgonia.Node]Expr
}

func newStockOperations() *stockOperations {
	return &stockOperations{Graph: scratch.New(), exprs: map[*gorgonia.Node]Expr{}}
}

func (s *stockOperations) standIn(e Expr) *gorgonia.Node { return s.standInLike(e.node, e) }

// standInLike has the type and the shape of another node.
func (s *stockOperations) standInLike(like *gorgonia.Node, e Expr) *gorgonia.Node {
	node := s.StandIn(like)
	s.exprs[node] = e
	return node
}

// take translates a node and all that it needs. Its constants go into the graph of its stand-ins, or else into g.
func (s *stockOperations) take(node *gorgonia.Node, g *Graph) Expr {
	s.Collect()
	return s.translate(node, cmp.Or(s.graphOf(node), g))
}

func (s *stockOperations) graphOf(node *gorgonia.Node) *Graph {
	if known, found := s.exprs[node]; found {
		return known.g
	}
	for _, operand := range s.Operands(node) {
		if g := s.graphOf(operand); g != nil {
			return g
		}
	}
	return nil
}

func (s *stockOperations) translate(node *gorgonia.Node, g *Graph) Expr {
	if err := s.Read(node); err != nil {
		return g.fail(err)
	}
	if known, found := s.exprs[node]; found {
		return known
	}
	if fault, instead := s.WrongValue(node); fault != "" {
		return g.failf("%s; use %s", fault, instead)
	}
	if len(s.Operands(node)) == 0 {
		return g.stockLeaf(node)
	}
	call := s.call(node, g)
	s.exprs[node] = call.inputs[0].then(func() Expr { return s.corrected(call) }, call.inputs[1:]...)
	return s.exprs[node]
}

// call translates the node's operands.
func (s *stockOperations) call(node *gorgonia.Node, g *Graph) stockCall {
	c := stockCall{node: node, operands: s.Operands(node)}
	for _, operand := range c.operands {
		c.inputs = append(c.inputs, s.translate(operand, g))
	}
	if name, instead := s.WrongGradient(node); name != "" {
		c.fault = fmt.Errorf("%w: Gorgonia's %s is one of the known traps; use %s", ErrWrongGradient, name, instead)
	}
	return c
}

// stockLeaf is a constant or a variable that was made with Gorgonia itself.
func (g *Graph) stockLeaf(node *gorgonia.Node) (leaf Expr) {
	if node.Value() == nil {
		return g.failf("the Gorgonia variable %q has no value; make it with Learned, Constant or Scalar", node.Name())
	}
	rows, columns := shapeOf(node).dims()
	value := mat.NewDense(rows, columns, nil)
	if err := scratch.Entries(linalg.Entries(value), node.Value()); err != nil {
		return g.failf("the Gorgonia constant %q: %w", node.Name(), err)
	}
	if len(shapeOf(node)) == 0 {
		leaf = g.Scalar(value.At(0, 0))
	} else {
		leaf = g.constant("constant", value)
	}
	if node.Op() == nil && leaf.Err() == nil {
		g.strays = append(g.strays, stray{node.Name(), leaf})
	}
	return leaf.like(node)
}

const useOwnOperations = "use the methods of Expr, or Custom"

// stockCall is a stock operation, its operands in the scratch graph, and the expressions that those stand for.
type stockCall struct {
	node     *gorgonia.Node
	operands []*gorgonia.Node
	inputs   []Expr
	fault    error // of its gradient. It may still serve where none is needed.
}

// apply makes a primitive that runs the operation, with Gorgonia's own gradient of it.
func (c stockCall) apply() Expr {
	p := primitive{name: fmt.Sprint("Gorgonia's ", c.node.Op()), shape: shapeOf(c.node), fill: c.fill}
	if scratch.IsEntrywise(c.node.Op()) {
		p.lower = func(in []*strip.Value) *strip.Value { return strip.Call(c.fillEntries, in...) }
	}
	switch operation, differentiable := c.node.Op().(gorgonia.SDOp); {
	case c.inputs[0].g.differentiating != nil: // A backward step has no gradient of its own.
	case c.fault != nil:
		p.backward = c.failingGradients
	case differentiable:
		for i, flows := range operation.DiffWRT(len(c.inputs)) {
			if !flows {
				p.constants = append(p.constants, i)
			}
		}
		p.backward = c.gradients
	}
	return p.apply(c.inputs...)
}

func (c stockCall) fill(output *mat.Dense, in []*mat.Dense) error {
	entries := make([][]float64, len(in))
	for i, input := range in {
		entries[i] = linalg.Entries(input)
	}
	return c.fillEntries(linalg.Entries(output), entries)
}

func (c stockCall) fillEntries(output []float64, in [][]float64) error {
	if err := scratch.Run(c.node.Op(), c.operands, output, in); err != nil {
		return fmt.Errorf("the stock operation %v %w; %s", c.node.Op(), err, useOwnOperations)
	}
	return nil
}

// gradients has Gorgonia write the backward step into a new scratch graph, and translates that.
func (c stockCall) gradients(output, upstream Expr) []Expr {
	g, by := output.g, make([]Expr, len(c.inputs))
	operation := c.node.Op().(gorgonia.SDOp)
	s := newStockOperations()
	operands := make(gorgonia.Nodes, len(c.inputs))
	for i, input := range c.inputs {
		operands[i] = s.standInLike(c.operands[i], input)
	}
	nodes, err := operation.SymDiff(operands, s.standInLike(c.node, output), s.standInLike(c.node, upstream))
	for i, input := range c.inputs {
		switch {
		case err != nil:
			by[i] = g.failf("Gorgonia cannot differentiate its %v: %w; %s", operation, err, useOwnOperations)
		case g.strip != nil && input.node.IsScalar(): // A strip's scalars are constants.
			by[i] = g.Scalar(0)
		case i < len(nodes) && nodes[i] != nil:
			by[i] = s.take(nodes[i], g)
		}
	}
	return by
}

// failingGradients give the fault if they are ever computed.
func (c stockCall) failingGradients(_, upstream Expr) (by []Expr) {
	fail := func([]float64, [][]float64) error { return c.fault }
	for _, input := range c.inputs {
		by = append(by, primitive{
			name: "a wrong gradient", shape: shapeOf(input.node),
			fill:  func(*mat.Dense, []*mat.Dense) error { return c.fault },
			lower: func(in []*strip.Value) *strip.Value { return strip.Call(fail, in...) },
		}.apply(upstream))
	}
	return by
}

// stray is a variable that was made with Gorgonia itself.
type stray struct {
	name  string
	input Expr
}

func (g *Graph) refuseStrays(value Expr) error {
	at := slices.IndexFunc(g.strays, func(s stray) bool { return carriesGradient(value.node, s.input.node) })
	if at < 0 {
		return nil
	}
	return fmt.Errorf("the Gorgonia variable %q would never train; "+
		"make it with Learned, or with Constant or Scalar if it is fixed", g.strays[at].name)
}
