package graph

import (
	"cmp"
	"errors"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph/internal/strip"
)

// lowering translates the nodes of a strip's differentiated graph into the values of a plan, one for one.
type lowering struct {
	sources []source
	values  map[*gorgonia.Node]*strip.Value
	// anchor, if it is set, translates what is detached. It reads a second set of inputs, from firstInput on.
	anchor     *lowering
	firstInput int
	detaches   bool // a translated node is a Detach
	err        error
}

func (l *lowering) input(node *gorgonia.Node) int {
	at := slices.IndexFunc(l.sources, func(s source) bool { return s.inner.node == node })
	if at < 0 {
		return at
	}
	return l.firstInput + at
}

// value translates a node that has the strip's rows.
func (l *lowering) value(node *gorgonia.Node) *strip.Value {
	if l.values[node] == nil {
		l.values[node] = l.translate(node)
	}
	return l.values[node]
}

func (l *lowering) translate(node *gorgonia.Node) *strip.Value {
	_, columns := Expr{node: node}.Dims()
	if input := l.input(node); input >= 0 {
		return strip.Rows(input, columns)
	}
	switch o := opOf(node); {
	case node.IsScalar(): // A strip's sources are all matrices, so this is a constant.
		return strip.Constant(replay{}.matrix(node).At(0, 0))
	case o == nil:
		l.err = errors.New("a constant matrix was not brought in by Strip.Rows")
		return strip.Constant(0)
	case o.detaches:
		l.detaches = true
		return cmp.Or(l.anchor, l).value(o.inputs[0].node)
	case o.factors != nil:
		_, depth := o.inputs[0].Dims()
		return strip.Product(l.value(o.inputs[0].node), l.input(o.inputs[1].node), o.factors[1].transposed,
			depth, columns)
	default:
		var in []*strip.Value
		for _, operand := range o.inputs {
			in = append(in, l.value(operand.node))
		}
		return o.lower(in)
	}
}

// totals translates the gradient by a shared input, which is a sum of products aᵀ·b over the strip's rows.
func (l *lowering) totals(result int, node *gorgonia.Node) []*strip.Value {
	in := operands(node)
	if opOf(node).factors == nil {
		return append(l.totals(result, in[0]), l.totals(result, in[1])...)
	}
	rows, columns := Expr{node: node}.Dims()
	return []*strip.Value{strip.Accumulate(result, l.value(in[0]), l.value(in[1]), rows, columns)}
}
