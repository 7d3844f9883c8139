package graph

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
)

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
	entries := linalg.Entries(r.matrix(node))
	if at := linalg.FirstNonFinite(entries); at >= 0 {
		return entries[at], true
	}
	return 0, false
}

func (r replay) matrix(node *gorgonia.Node) *mat.Dense {
	return toMatrix(r.value(node), Expr{node: node})
}

// blame follows a result that is not finite back to the operation that made it of finite operands.
func (r replay) blame(node *gorgonia.Node) string {
	var inputs []*mat.Dense
	for _, operand := range operands(node) {
		if _, found := r.nonFinite(operand); found {
			return r.blame(operand)
		}
		inputs = append(inputs, r.matrix(operand))
	}
	value, _ := r.nonFinite(node)
	o := opOf(node)
	if o == nil {
		return fmt.Sprintf("a constant is %v", value)
	}
	if o.explain != nil {
		return o.explain(inputs)
	}
	text := fmt.Sprintf("%s gave %v", o.blame, value)
	if line := o.place.String(); line != "" {
		text += " at " + line
	}
	return text
}
