package scratch

import (
	"fmt"
	"reflect"
	"runtime"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// Run computes an operation on copies of its operands' entries, which it first gives the types and shapes of the nodes.
// An entrywise operation takes any part of the entries.
func Run(operation gorgonia.Op, operands []*gorgonia.Node, output []float64, entries [][]float64) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panicked: %v", cause)
		}
	}()
	values := make([]gorgonia.Value, len(operands))
	for i, operand := range operands {
		shape := operand.Shape()
		if IsEntrywise(operation) {
			shape = tensor.Shape{len(entries[i])}
		}
		values[i] = newValue(operand, shape, entries[i])
	}
	result, err := operation.Do(values...)
	if err == nil {
		err = Entries(output, result)
	}
	if err != nil {
		return fmt.Errorf("failed: %w", err)
	}
	return nil
}

func newValue(like *gorgonia.Node, shape tensor.Shape, entries []float64) gorgonia.Value {
	switch {
	case like.IsScalar():
		scalar := converted(entries[:1], like.Dtype()).Index(0).Interface()
		return gorgonia.NewConstant(scalar).Value()
	case like.Dtype() == tensor.Float64:
		return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(slices.Clone(entries)))
	}
	return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(converted(entries, like.Dtype()).Interface()))
}

// converted is a slice of another type, such as the integers of indices or the booleans of a comparison.
func converted(entries []float64, to tensor.Dtype) reflect.Value {
	typed := reflect.MakeSlice(reflect.SliceOf(to.Type), len(entries), len(entries))
	for i, entry := range entries {
		if to == tensor.Bool {
			typed.Index(i).SetBool(entry != 0)
		} else {
			typed.Index(i).Set(reflect.ValueOf(entry).Convert(to.Type))
		}
	}
	return typed
}

// Entries writes those of a value of any real type, by rows. True is 1.
func Entries(dst []float64, value gorgonia.Value) error {
	if dense, isTensor := value.(*tensor.Dense); isTensor && dense.IsMaterializable() {
		value = dense.Materialize()
	}
	defer runtime.KeepAlive(value) // Data alone does not keep a tensor's memory from the collector.
	typed := reflect.ValueOf(value.Data())
	if typed.Kind() != reflect.Slice {
		typed = reflect.Append(reflect.MakeSlice(reflect.SliceOf(typed.Type()), 0, 1), typed)
	}
	if typed.Len() != len(dst) {
		return fmt.Errorf("it gives %d values, where its shape has %d", typed.Len(), len(dst))
	}
	if floats, isFloat64 := typed.Interface().([]float64); isFloat64 {
		copy(dst, floats)
		return nil
	}
	for i := range dst {
		switch entry := typed.Index(i); {
		case entry.Kind() == reflect.Bool && entry.Bool():
			dst[i] = 1
		case entry.Kind() == reflect.Bool:
			dst[i] = 0
		case entry.CanConvert(tensor.Float64.Type):
			dst[i] = entry.Convert(tensor.Float64.Type).Float()
		default:
			return fmt.Errorf("it gives values of type %v", entry.Type())
		}
	}
	return nil
}
