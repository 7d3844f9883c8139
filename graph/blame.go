package graph

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/itdl-go/itdl/internal/linalg"
)

// operands lists what a node's operation is applied to, in order.
func operands(node *gorgonia.Node) []*gorgonia.Node {
	var nodes []*gorgonia.Node
	for from := node.Graph().From(node.ID()); from.Next(); {
		nodes = append(nodes, from.Node().(*gorgonia.Node))
	}
	return nodes
}

// replay holds the values of nodes. A machine drops them, so after a failure they are computed again.
type replay map[*gorgonia.Node]gorgonia.Value

func (r replay) value(node *gorgonia.Node) gorgonia.Value {
	if value, known := r[node]; known {
		return value
	}
	var inputs []gorgonia.Value
	for _, operand := range operands(node) {
		inputs = append(inputs, r.value(operand))
	}
	r[node], _ = do(node, inputs) // It has just run without an error.
	return r[node]
}

// nonFinite returns the node's first NaN or infinity, if it has one.
func (r replay) nonFinite(node *gorgonia.Node) (float64, bool) {
	var entries []float64
	switch value := r.value(node).(type) {
	case *gorgonia.F64:
		entries = []float64{float64(*value)}
	case *tensor.Dense:
		if value.Dtype() == tensor.Float64 {
			entries = value.Float64s()
		}
	}
	if at := linalg.FirstNonFinite(entries); at >= 0 {
		return entries[at], true
	}
	return 0, false
}

// blame follows a result that is not finite back to the operation that made it of finite operands.
func (r replay) blame(node *gorgonia.Node, where places) string {
	for _, operand := range operands(node) {
		if _, found := r.nonFinite(operand); found {
			return r.blame(operand, where)
		}
	}
	value, _ := r.nonFinite(node)
	if node.Op() == nil {
		return fmt.Sprintf("a constant is %v", value)
	}
	if own, isOwn := node.Op().(*op); isOwn && own.explain != nil {
		inputs := make([]*mat.Dense, len(own.inputs))
		for i, input := range own.inputs {
			inputs[i], _ = toMatrix(r.value(input.node), input)
		}
		return own.explain(inputs)
	}
	text := fmt.Sprintf("%s gave %v", describe(node.Op()), value)
	if line := where[node].String(); line != "" {
		text += " at " + line
	}
	return text
}

// describe is what an error calls an operation.
func describe(operation gorgonia.Op) string {
	if own, isOwn := operation.(*op); isOwn {
		return own.blame
	}
	return fmt.Sprint("Gorgonia's ", operation)
}
