package graph

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
)

var outputNames = [...]string{"value", "gradient"}

// tape is a formula compiled for a Gorgonia TapeMachine.
type tape struct {
	g       *Graph
	outputs []Expr           // the value, and then any gradient
	values  []gorgonia.Value // where the machine puts the outputs
	nodes   gorgonia.Nodes   // that the machine computes or reads
	machine gorgonia.VM
}

// newTape gives each tape a graph of its own, since a second Grad on one graph can return the first one's result.
func newTape(formula Formula, data Data, dims int, engine Engine, withGradient bool) (_ *tape, err error) {
	defer recoverAs(&err)
	g := newGraph(data, dims, engine)
	value := formula(g)
	if value = g.variable.then(value.scalar, value); value.Err() != nil {
		return nil, value.Err()
	}
	if !value.isSingle() {
		return nil, fmt.Errorf("the formula gives a %s matrix, not a scalar: end it with Sum or Mean", value.shape())
	}
	if !g.varies(value) {
		return nil, errors.New("the formula does not depend on Φ")
	}
	t := &tape{g: g, outputs: []Expr{value}}
	if withGradient {
		gradients, err := gorgonia.Grad(value.node, g.variable.node)
		if err != nil {
			return nil, fmt.Errorf("differentiating the formula: %w", err)
		}
		t.outputs = append(t.outputs, Expr{g: g, node: gradients[0]}.like(g.variable.node))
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

// evaluate returns the outputs, which the caller may keep.
func (t *tape) evaluate(phi *mat.Dense, sigma float64) (_ []*mat.Dense, err error) {
	defer recoverAs(&err)
	clear(t.values)
	t.g.failure = nil
	if err := errors.Join(gorgonia.Let(t.g.variable.node, toTensor(phi)), gorgonia.Let(t.g.sigma.node, sigma)); err != nil {
		return nil, err
	}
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
			return nil, fmt.Errorf("%w: the %s is %v: %s", ErrNotFinite, outputNames[i], linalg.Entries(outputs[i])[at], replay{}.blame(t.outputs[i].node))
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
