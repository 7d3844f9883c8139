package graph

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	gonumgraph "gonum.org/v1/gonum/graph"
	"gorgonia.org/gorgonia"
)

// dot describes what the outputs depend on. Gorgonia's own ToDot prints addresses, so no two runs of it agree.
func (t *tape) dot() string {
	var text strings.Builder
	text.WriteString("digraph objective {\n\tnode [shape=box, fontname=\"sans-serif\"];\n")
	numbers := map[int64]int{}
	var visit func(node *gorgonia.Node) int
	visit = func(node *gorgonia.Node) int {
		if number, seen := numbers[node.ID()]; seen {
			return number
		}
		number, name, style := len(numbers), node.Name(), "filled"
		numbers[node.ID()] = number
		if node.Op() != nil {
			name, style = node.Op().String(), "rounded"
		}
		name, _, _ = strings.Cut(name, " #")
		fmt.Fprintf(&text, "\tn%d [label=%q, style=%s];\n", number, name+"\n"+Expr{node: node}.shape(), style)
		operands := gonumgraph.NodesOf(t.g.nodes.From(node.ID()))
		slices.SortFunc(operands, func(a, b gonumgraph.Node) int { return cmp.Compare(a.ID(), b.ID()) })
		for _, operand := range operands {
			fmt.Fprintf(&text, "\tn%d -> n%d;\n", visit(operand.(*gorgonia.Node)), number)
		}
		return number
	}
	for i, output := range t.outputs {
		fmt.Fprintf(&text, "\tn%d -> %s;\n", visit(output.node), outputNames[i])
	}
	return text.String() + "}\n"
}
