package graph

import (
	"fmt"
	"hash"
	"slices"

	"github.com/chewxy/hm"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/itdl-go/itdl/graph/internal/strip"
	"github.com/itdl-go/itdl/internal/linalg"
)

// shape is a node's: two axes for a matrix, one for a vector, none for a scalar.
// Only a step between two stock operations has more.
type shape []int

var scalarShape = shape{}

// size is the number of entries.
func (s shape) size() int {
	size := 1
	for _, length := range s {
		size *= length
	}
	return size
}

// dims is the shape as a matrix, whose rows run along the first axis.
func (s shape) dims() (rows, columns int) {
	if len(s) == 0 {
		return 1, 1
	}
	return s[0], s[1:].size()
}

func shapeOf(node *gorgonia.Node) shape {
	if node.IsScalar() {
		return scalarShape
	}
	return shape(slices.Clone(node.Shape()))
}

// primitive is an operation, with its vector-Jacobian product.
type primitive struct {
	name  string
	shape shape
	// forward leaves its inputs as they are. Scalars are 1×1.
	forward func(inputs []*mat.Dense) (*mat.Dense, error)
	// fill may replace forward. It sets every entry of a matrix that holds anything, and keeps neither
	// that nor its inputs, so the machine can use their memory again.
	fill func(output *mat.Dense, inputs []*mat.Dense) error
	// held, if it is set, replaces forward in finite differences.
	// It takes its detached values from the anchor's inputs.
	held func(inputs, anchor []*mat.Dense) (*mat.Dense, error)
	// detaches marks Detach, which is lowered to its operand.
	detaches bool
	// backward builds the gradient by each input. If it is nil, the output counts as a constant.
	backward func(output, upstream Expr) []Expr
	// constants lists the inputs that get no gradient.
	constants []int
	// lower is the forward step within a strip. It is nil if the operation mixes rows.
	lower func(inputs []*strip.Value) *strip.Value
	// byRows says that it treats each row by itself, as any operation that can be lowered does.
	byRows bool
	// split and shared say how it divides among images, if it works on them: see [step].
	split  split
	shared []int
	// inPlace says that fill may be given one of its inputs as its output.
	inPlace bool
	// costly says that a pass over the images should keep its result, rather than compute it again.
	costly bool
	// factors are those of a matrix product, which is lowered by their roles.
	factors []factor
	// explain, if it is set, says what within the operation made a result that is not finite.
	explain func(inputs []*mat.Dense) string
}

func (p primitive) apply(inputs ...Expr) Expr {
	g := inputs[0].g
	return inputs[0].then(func() Expr {
		if g.strip != nil && p.lower == nil && p.factors == nil && !p.detaches {
			return g.fail(mixesRows(p.name))
		}
		o := &op{primitive: p, inputs: inputs, blame: p.name}
		if g.differentiating != nil {
			o.blame = "the gradient of " + g.differentiating.blame
		}
		o.name = g.uniqueName(p.name)
		o.serial = uint32(g.named)
		nodes := make([]*gorgonia.Node, len(inputs))
		for i, input := range inputs {
			nodes[i] = input.node
		}
		node, err := gorgonia.ApplyOp(o, nodes...)
		if err != nil {
			return g.fail(err)
		}
		o.place = g.currentPlace()
		return Expr{g: g, node: node}
	}, inputs[1:]...)
}

// op is a primitive applied to its inputs, as a gorgonia.SDOp.
type op struct {
	primitive
	inputs []Expr
	serial uint32 // no other operation of the graph has it
	blame  string // what an error calls it
	place  place
}

func (o *op) Arity() int            { return len(o.inputs) }
func (o *op) ReturnsPtr() bool      { return false }
func (o *op) CallsExtern() bool     { return false }
func (o *op) OverwritesInput() int  { return -1 }
func (o *op) String() string        { return o.name }
func (o *op) WriteHash(h hash.Hash) { fmt.Fprint(h, o.name) }

// Hashcode is what Gorgonia compares before it merges two nodes whose own hashes agree. So it never merges these.
func (o *op) Hashcode() uint32 { return o.serial }

// opOf is nil for an input. All the other nodes that a formula or its gradient needs are primitives.
func opOf(node *gorgonia.Node) *op {
	o, _ := node.Op().(*op)
	return o
}

// operands lists what a node's operation is applied to, in order.
func operands(node *gorgonia.Node) (nodes []*gorgonia.Node) {
	if o := opOf(node); o != nil {
		for _, input := range o.inputs {
			nodes = append(nodes, input.node)
		}
	}
	return nodes
}

func (o *op) Type() hm.Type {
	var types []hm.Type
	for _, input := range o.inputs {
		types = append(types, input.node.Type())
	}
	if len(o.shape) == 0 {
		return hm.NewFnType(append(types, gorgonia.Float64)...)
	}
	return hm.NewFnType(append(types, gorgonia.TensorType{Dims: len(o.shape), Of: gorgonia.Float64})...)
}

func (o *op) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) {
	return tensor.Shape(slices.Clone(o.shape)), nil
}

func (o *op) Do(values ...gorgonia.Value) (gorgonia.Value, error) {
	inputs := make([]*mat.Dense, len(values))
	for i, value := range values {
		inputs[i] = toMatrix(value, o.inputs[i])
	}
	output, err := o.compute(inputs)
	if err != nil {
		return nil, err
	}
	return toValue(output, o.shape), nil
}

// toValue shares m's memory, unless it is a scalar.
func toValue(m *mat.Dense, s shape) gorgonia.Value {
	if len(s) == 0 {
		return gorgonia.NewF64(m.At(0, 0))
	}
	return tensor.New(tensor.WithShape(s...), tensor.WithBacking(linalg.Entries(m)))
}

// like gives e exactly the node's shape. Gorgonia's gradients confuse vectors with columns and rows.
func (e Expr) like(node *gorgonia.Node) Expr {
	if e.Err() != nil || slices.Equal(shapeOf(e.node), shapeOf(node)) {
		return e
	}
	if shapeOf(e.node).size() != shapeOf(node).size() {
		return e.misfit("the gradient", Expr{node: node})
	}
	return reshape(e, shapeOf(node))
}

// toTensor shares m's memory.
func toTensor(m *mat.Dense) *tensor.Dense {
	rows, columns := m.Dims()
	return tensor.New(tensor.WithShape(rows, columns), tensor.WithBacking(linalg.Entries(m)))
}

// toMatrix views the value of e as a matrix.
func toMatrix(value gorgonia.Value, e Expr) *mat.Dense {
	if scalar, isScalar := value.(*gorgonia.F64); isScalar {
		return mat.NewDense(1, 1, []float64{float64(*scalar)})
	}
	rows, columns := e.Dims()
	return mat.NewDense(rows, columns, value.(*tensor.Dense).Float64s())
}
