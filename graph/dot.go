package graph

import (
	"fmt"
	"strconv"
	"strings"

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
		for _, operand := range operands(node) {
			fmt.Fprintf(&text, "\tn%d -> n%d;\n", visit(operand), number)
		}
		return number
	}
	for i, output := range t.outputs {
		name := t.names[i]
		if strings.Contains(name, " ") {
			name = strconv.Quote(name)
		}
		fmt.Fprintf(&text, "\tn%d -> %s;\n", visit(output.node), name)
	}
	return text.String() + "}\n"
}
