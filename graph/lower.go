package graph

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/itdl-go/itdl/graph/internal/strip"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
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
	own, isOwn := node.Op().(*op)
	if isOwn && own.detaches {
		l.detaches = true
		return cmp.Or(l.anchor, l).value(own.inputs[0].node)
	}
	if isOwn && own.factors != nil {
		_, depth := own.inputs[0].Dims()
		return strip.Product(l.value(own.inputs[0].node), l.input(own.inputs[1].node), own.factors[1].transposed, depth, columns)
	}
	var in []*strip.Value
	for _, operand := range operands(node) {
		in = append(in, l.value(operand))
	}
	switch {
	case l.err != nil:
	case isOwn:
		return own.lower(in)
	case node.Op() == nil && (!node.IsScalar() || node.Value() == nil):
		l.err = fmt.Errorf("the input %s was not made by Strip.Rows", node.Name())
	case len(in) > 0 && !isEntrywise(node.Op()) || len(in) == 0 && !node.IsScalar():
		l.err = fmt.Errorf("of Gorgonia's own operations only the entrywise ones work in a strip, and %v is not one",
			node.Op())
	case node.IsScalar():
		constant, err := toMatrix(replay{}.value(node), Expr{node: node})
		if l.err = err; err == nil {
			return strip.Constant(constant.At(0, 0))
		}
	case isSum(node):
		return strip.Map(simd.Map{Op: simd.Plus, Scale: 1}, in...)
	default:
		return strip.Call(stock(node), in...)
	}
	return strip.Constant(0)
}

// totals translates the gradient by a shared input, which is a sum of products aᵀ·b over the strip's rows.
func (l *lowering) totals(result int, node *gorgonia.Node) []*strip.Value {
	in := operands(node)
	if isSum(node) {
		return append(l.totals(result, in[0]), l.totals(result, in[1])...)
	}
	rows, columns := Expr{node: node}.Dims()
	return []*strip.Value{strip.Accumulate(result, l.value(in[0]), l.value(in[1]), rows, columns)}
}

// isSum recognises the addition with which Gorgonia joins the gradients of a node that is used twice.
func isSum(node *gorgonia.Node) bool {
	return isEntrywise(node.Op()) && node.Op().String() == "+ false"
}

// isEntrywise goes by the name of the type, which Gorgonia does not export.
func isEntrywise(operation gorgonia.Op) bool {
	name := reflect.TypeOf(operation).String()
	return name == "gorgonia.elemUnaryOp" || name == "gorgonia.elemBinOp"
}

// stock runs one of Gorgonia's entrywise operations on a tile.
func stock(node *gorgonia.Node) func(out []float64, in [][]float64) error {
	tile := func(entries []float64) *mat.Dense {
		return mat.NewDense(len(entries)/strip.Height, strip.Height, entries)
	}
	return func(out []float64, in [][]float64) error {
		tiles := make([]*mat.Dense, len(in))
		for i, entries := range in {
			tiles[i] = tile(entries)
		}
		return runStock(node, tile(out), tiles)
	}
}

// runStock runs one of Gorgonia's entrywise operations on a part of its operands.
func runStock(node *gorgonia.Node, output *mat.Dense, in []*mat.Dense) error {
	values := make([]gorgonia.Value, len(in))
	for i, operand := range operands(node) {
		values[i] = toTensor(in[i])
		if operand.IsScalar() {
			values[i] = gorgonia.NewF64(in[i].At(0, 0))
		}
	}
	value, err := do(node, values)
	if err != nil {
		return err
	}
	result, ok := value.(*tensor.Dense)
	if !ok || result.Dtype() != tensor.Float64 {
		return errors.New(describe(node.Op()) + " does not give float64 values")
	}
	copy(linalg.Entries(output), result.Float64s())
	return nil
}
