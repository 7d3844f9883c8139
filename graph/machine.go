package graph

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// machine runs the nodes that some outputs need, each after its operands.
//
// It stands in for Gorgonia's TapeMachine, whose register allocator takes time quadratic in the nodes, which merges
// nodes whose 32-bit hashes collide, and which runs on a goroutine where a panic ends the process.
type machine struct {
	steps   []step
	outputs []Expr
	stepOf  map[*gorgonia.Node]int
	tasks   []task
}

// step computes one node.
type step struct {
	node     *gorgonia.Node
	op       *op   // nil for an input
	operands []int // their steps
	lastUse  int   // the task after which its value can be dropped
	reusable bool  // its value is from the buffers, and nothing holds it after its last use
	split    split
	shared   []int // the operands that every image sees whole, if it is split
	round    int
}

// task is one unsplit step, or a pass over the images.
type task struct {
	step  int
	pass  *imagePass
	reads []int // steps
}

func newMachine(outputs ...Expr) *machine {
	m := &machine{outputs: outputs, stepOf: map[*gorgonia.Node]int{}}
	for _, output := range outputs {
		m.schedule(output.node)
	}
	m.tasks = m.planTasks()
	for i, t := range m.tasks {
		for _, at := range t.reads {
			m.steps[at].lastUse = i
		}
	}
	for _, output := range outputs {
		m.steps[m.stepOf[output.node]].lastUse = len(m.tasks)
	}
	return m
}

// schedule returns the node's step, which it adds after those of its operands.
func (m *machine) schedule(node *gorgonia.Node) int {
	if at, scheduled := m.stepOf[node]; scheduled {
		return at
	}
	next := step{node: node, op: opOf(node)}
	keepsNothing := next.op != nil && next.op.fill != nil
	next.reusable = keepsNothing && !node.IsScalar()
	for _, operand := range operands(node) {
		next.operands = append(next.operands, m.schedule(operand))
	}
	next.split, next.shared = m.outputs[0].g.splitOf(node)
	next.round = m.roundOf(next)
	at := len(m.steps)
	for _, operand := range next.operands {
		m.steps[operand].reusable = m.steps[operand].reusable && keepsNothing
	}
	m.steps = append(m.steps, next)
	m.stepOf[node] = at
	return at
}

// run returns the outputs for the inputs as they are bound. The caller may keep them.
func (m *machine) run() ([]*mat.Dense, error) {
	values := make([]gorgonia.Value, len(m.steps))
	for i, t := range m.tasks {
		if err := m.perform(t, values); err != nil {
			return nil, err
		}
		for _, at := range t.reads {
			if m.steps[at].lastUse == i {
				m.drop(values, at)
			}
		}
	}
	results := make([]*mat.Dense, len(m.outputs))
	for i, output := range m.outputs {
		results[i] = mat.DenseCopyOf(toMatrix(values[m.stepOf[output.node]], output))
	}
	return results, nil
}

func (m *machine) perform(t task, values []gorgonia.Value) (err error) {
	g := m.outputs[0].g
	if t.pass != nil {
		return t.pass.run(g, values)
	}
	s := m.steps[t.step]
	inputs := make([]gorgonia.Value, len(s.operands))
	for i, operand := range s.operands {
		inputs[i] = values[operand]
	}
	values[t.step], err = do(s.node, inputs)
	return err
}

// drop forgets a step's value, and returns its memory to the buffers if it may.
func (m *machine) drop(values []gorgonia.Value, at int) {
	if value, isMatrix := values[at].(*tensor.Dense); isMatrix && m.steps[at].reusable {
		m.outputs[0].g.buffers.give(value.Float64s())
	}
	values[at] = nil
}

// do computes a node from the values of its operands, which it leaves as they are.
func do(node *gorgonia.Node, inputs []gorgonia.Value) (_ gorgonia.Value, err error) {
	o := opOf(node)
	switch {
	case o != nil:
		defer o.locateFailure(&err)
		return o.Do(inputs...)
	case node.Value() == nil:
		return nil, fmt.Errorf("the input %s has no value", node.Name())
	}
	return node.Value(), nil
}

// locateFailure is deferred. It turns a panic into an error, and gives any error the formula's line.
func (o *op) locateFailure(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%s panicked: %v", o.blame, cause)
	}
	if *err != nil {
		*err = o.place.locate(*err)
	}
}
