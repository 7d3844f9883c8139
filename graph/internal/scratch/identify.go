package scratch

import (
	"reflect"
	"slices"
	"sync"

	"gorgonia.org/gorgonia"
)

// Gorgonia exports few of its operations' types. So an operation is identified by comparing it with a specimen,
// which the exported function is asked to make.

// Unary applies a stock operation to a node.
type Unary = func(x *gorgonia.Node) (*gorgonia.Node, error)

// Specimen is the operation that build applies last, to an input of this shape. It is nil if build fails.
func Specimen(build Unary, shape ...int) gorgonia.Op {
	input := gorgonia.NewTensor(gorgonia.NewGraph(), gorgonia.Float64, len(shape), gorgonia.WithShape(shape...))
	node, err := build(input)
	if err != nil {
		return nil
	}
	return node.Op()
}

// Family recognises every operation of the specimen's type, whatever its parameters are.
func Family(build Unary, shape ...int) func(gorgonia.Op) bool {
	family := sync.OnceValue(func() reflect.Type { return reflect.TypeOf(Specimen(build, shape...)) })
	return func(operation gorgonia.Op) bool { return operation != nil && reflect.TypeOf(operation) == family() }
}

// Function recognises one entrywise function, of a scalar or of a tensor.
func Function(build Unary) func(gorgonia.Op) bool {
	ofScalar, ofTensor := Exactly(build), Exactly(build, 2, 3)
	return func(operation gorgonia.Op) bool { return ofScalar(operation) || ofTensor(operation) }
}

// Exactly recognises the specimen alone.
func Exactly(build Unary, shape ...int) func(gorgonia.Op) bool {
	specimen := sync.OnceValue(func() gorgonia.Op { return Specimen(build, shape...) })
	return func(operation gorgonia.Op) bool { return reflect.DeepEqual(operation, specimen()) }
}

// MadeBy says that build applies exactly this operation to an input of the operand's shape.
func MadeBy(operation gorgonia.Op, operand *gorgonia.Node, build Unary) bool {
	return reflect.DeepEqual(operation, Specimen(build, operand.Shape()...))
}

// WithItself makes a unary function of a binary one.
func WithItself(build func(a, b *gorgonia.Node) (*gorgonia.Node, error)) Unary {
	return func(x *gorgonia.Node) (*gorgonia.Node, error) { return build(x, x) }
}

// Along fixes the axes of an operation that takes some.
func Along(build func(x *gorgonia.Node, axes ...int) (*gorgonia.Node, error), axes ...int) Unary {
	return func(x *gorgonia.Node) (*gorgonia.Node, error) { return build(x, axes...) }
}

// These recognise the operations that package graph corrects.
var (
	IsSigmoid  = Function(gorgonia.Sigmoid)
	IsSoftplus = Function(gorgonia.Softplus)
	IsMax      = Family(Along(gorgonia.Max), 2, 3)
	IsSum      = Family(Along(gorgonia.Sum), 2, 3)
)

var (
	isUnary     = Family(gorgonia.Tanh)
	isBinary    = Family(WithItself(gorgonia.Add))
	isSoftMax   = Family(Along(gorgonia.SoftMax), 2, 3)
	isSparsemax = Family(Along(gorgonia.Sparsemax), 2, 3)
	isSlice     = Family(func(x *gorgonia.Node) (*gorgonia.Node, error) {
		return gorgonia.Slice(x, gorgonia.S(0))
	}, 2, 3)
)

// IsEntrywise says that each entry of the result comes from that entry of the operands.
func IsEntrywise(operation gorgonia.Op) bool { return isUnary(operation) || isBinary(operation) }

// SoftMaxOf finds a SoftMax or a LogSoftMax, and the axis that it was given, which is −1 for the default.
func SoftMaxOf(node *gorgonia.Node) (axis int, isLog, found bool) {
	if !isSoftMax(node.Op()) {
		return 0, false, false
	}
	for axis := -1; axis < node.Shape().Dims(); axis++ {
		if MadeBy(node.Op(), node, Along(gorgonia.SoftMax, axis)) {
			return axis, false, true
		}
		if MadeBy(node.Op(), node, Along(gorgonia.LogSoftMax, axis)) {
			return axis, true, true
		}
	}
	return 0, false, false
}

// hashesItsParameters says that two such operations with one hash are the same. That of a softmax leaves out the
// logarithm, that of Sparsemax the axis, and that of a slice all but the lowest byte of its bounds.
// Nothing is known of an operation from outside Gorgonia.
func hashesItsParameters(node *gorgonia.Node, operands []*gorgonia.Node) bool {
	operation := node.Op()
	if isSlice(operation) {
		whole := operands[0].Shape()
		return slices.Max(whole) < 256 || node.Shape().TotalSize() == whole.TotalSize()
	}
	home := reflect.Indirect(reflect.ValueOf(operation)).Type().PkgPath()
	return home == reflect.TypeFor[gorgonia.Node]().PkgPath() && !isSoftMax(operation) && !isSparsemax(operation)
}
