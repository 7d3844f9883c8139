package graph

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
)

// tape is a formula compiled for a Gorgonia TapeMachine.
type tape struct {
	g       *Graph
	outputs []Expr // the value, and then any gradient by Φ and by each of trained
	trained []learned
	learned Learned          // the values of a program, which its first tape keeps for both
	values  []gorgonia.Value // where the machine puts the outputs
	nodes   gorgonia.Nodes   // that the machine computes or reads
	machine gorgonia.VM
}

// newTape gives each tape a graph of its own, since a second Grad on one graph can return the first one's result.
func newTape(formula Formula, data Data, dims int, engine Engine, withGradient bool) (_ *tape, err error) {
	defer recoverAs(&err)
	g := newGraph(data, dims, engine)
	if err := g.responses.Err(); err != nil {
		return nil, err
	}
	value := formula(g)
	if value = g.variable.then(value.scalar, value); value.Err() != nil {
		return nil, value.Err()
	}
	if !value.isSingle() {
		return nil, fmt.Errorf("the formula gives a %s matrix, not a scalar: end it with Sum or Mean", value.shape())
	}
	if !carriesGradient(value.node, g.variable.node) {
		return nil, errors.New("the formula does not depend on Φ")
	}
	t := &tape{g: g, outputs: []Expr{value}, learned: Learned{}}
	if t.trained, err = g.trained(value); err != nil {
		return nil, err
	}
	if withGradient {
		variables := gorgonia.Nodes{g.variable.node}
		for _, l := range t.trained {
			variables = append(variables, l.input.node)
		}
		gradients, err := gorgonia.Grad(value.node, variables...)
		if err != nil {
			return nil, fmt.Errorf("differentiating the formula: %w", err)
		}
		t.outputs = append(t.outputs, Expr{g: g, node: gradients[0]}.like(g.variable.node))
		for i, l := range t.trained { // A copy, since two variables may have one gradient, and Gorgonia would read it once.
			t.outputs = append(t.outputs, reshape(Expr{g: g, node: gradients[1+i]}, shapeOf(l.input.node)))
		}
	}
	t.values = make([]gorgonia.Value, len(t.outputs))
	roots := make([]*gorgonia.Node, len(t.outputs))
	for i, output := range t.outputs {
		roots[i] = gorgonia.Read(output.node, &t.values[i])
	}
	// The subgraph leaves out the gradients that nothing reads, such as the N×n one by Y.
	needed := g.nodes.ExactSubgraphRoots(roots...)
	t.nodes, t.machine = needed.AllNodes(), gorgonia.NewTapeMachine(needed)
	return t, nil
}

func (t *tape) outputName(i int) string {
	if i < 2 {
		return [...]string{"value", "gradient"}[i]
	}
	return "gradient by " + t.trained[i-2].name
}

// evaluate returns the outputs for the inputs as they are bound. The caller may keep them.
func (t *tape) evaluate() (_ []*mat.Dense, err error) {
	defer recoverAs(&err)
	clear(t.values)
	t.g.failure = nil
	defer t.g.dropResults()
	defer t.machine.Reset() // without it, the next run does nothing and reports success
	if err := t.machine.RunAll(); err != nil {
		return nil, cmp.Or(t.g.failure, err)
	}
	outputs := make([]*mat.Dense, len(t.outputs))
	for i, value := range t.values {
		if outputs[i], err = toMatrix(value, t.outputs[i]); err != nil {
			return nil, err
		}
		if at := linalg.FirstNonFinite(linalg.Entries(outputs[i])); at >= 0 {
			return nil, fmt.Errorf("%w: the %s is %v: %s", ErrNotFinite, t.outputName(i), linalg.Entries(outputs[i])[at], replay{}.blame(t.outputs[i].node))
		}
	}
	return outputs, nil
}

func (t *tape) setSignals(signals *mat.Dense) error {
	if node := t.g.squaredNorms.node; node != nil {
		norms := linalg.SquaredNorms(signals)
		if err := gorgonia.Let(node, toTensor(mat.NewDense(len(norms), 1, norms))); err != nil {
			return err
		}
	}
	return gorgonia.Let(t.g.signals.node, toTensor(signals))
}

// recoverAs turns a panic, which is how Gorgonia reports many misuses, into an error.
func recoverAs(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the formula panicked: %v", cause)
	}
}
