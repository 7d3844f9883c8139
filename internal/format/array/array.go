// Package array is the n-dimensional array that the binary parsers return. It is a
// strided view of the file's bytes, so the only copy is the one that makes the matrix.
package array

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/parallel"
)

// Array holds numbers or text.
type Array struct {
	Shape   []int
	strides []int // In elements.
	element Type
	data    []byte
	text    []string // Not nil for an array of text.
}

// Order is the layout of elements in memory.
type Order bool

// In RowMajor order the last index varies fastest, and in ColumnMajor the first.
const (
	RowMajor    Order = false
	ColumnMajor Order = true
)

// Variable is a named array in a file that holds several.
type Variable struct {
	Name string
	// Load returns the array, or why it cannot be used.
	Load func() (*Array, error)
}

// New views data as an array, which must take up all of it.
func New(shape []int, order Order, element Type, data []byte) (*Array, error) {
	count, err := limit.Count(shape...)
	if err != nil {
		return nil, err
	}
	a := &Array{Shape: shape, strides: strides(shape, order), element: element, data: data}
	if need := int64(count) * int64(element.Size); need != int64(len(data)) {
		return nil, fmt.Errorf("the header claims %s values in %d bytes, but %d bytes follow: "+
			"the file is cut short or damaged", a, need, len(data))
	}
	return a, element.check(data)
}

// FromText makes an array of text, which has as many elements as the shape.
func FromText(shape []int, order Order, text []string) *Array {
	return &Array{Shape: shape, strides: strides(shape, order), text: append([]string{}, text...)}
}

// FromFloats views values, which are by rows, as a matrix.
func FromFloats(rows, columns int, values []float64) *Array {
	shape := []int{rows, columns}
	data := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
	return &Array{Shape: shape, strides: strides(shape, RowMajor), element: native, data: data}
}

func strides(shape []int, order Order) []int {
	strides, stride := make([]int, len(shape)), 1
	for i := range shape {
		if order == RowMajor {
			i = len(shape) - 1 - i
		}
		strides[i], stride = stride, stride*shape[i]
	}
	return strides
}

// String gives the shape, as in 60000×28×28.
func (a *Array) String() string {
	if len(a.Shape) == 0 {
		return "1"
	}
	sizes := make([]string, len(a.Shape))
	for i, size := range a.Shape {
		sizes[i] = strconv.Itoa(size)
	}
	return strings.Join(sizes, "×")
}

// Len is the number of elements.
func (a *Array) Len() int {
	count := 1
	for _, size := range a.Shape {
		count *= size
	}
	return count
}

// IsText reports whether the elements are text.
func (a *Array) IsText() bool { return a.text != nil }

// IsVector reports whether at most one axis is longer than 1.
func (a *Array) IsVector() bool { return len(a.Shape) == 0 || slices.Max(a.Shape) == a.Len() }

// Reversed returns a view with the axes in the opposite order.
func (a *Array) Reversed() *Array {
	view := a
	for axis := range a.Shape {
		view = view.ToFront(axis)
	}
	return view
}

// ToFront returns a view with the given axis moved before the others.
func (a *Array) ToFront(axis int) *Array {
	view := *a
	move := func(s []int) []int { return slices.Concat(s[axis:axis+1], s[:axis], s[axis+1:]) }
	view.Shape, view.strides = move(a.Shape), move(a.strides)
	return &view
}

// AsOnly returns a view of the array as the only one in a stack.
func (a *Array) AsOnly() *Array {
	view := *a
	view.Shape = slices.Concat([]int{1}, a.Shape)
	view.strides = slices.Concat([]int{a.Len()}, a.strides)
	return &view
}

// offset is where the element with row-major number i is stored.
func (a *Array) offset(i int) int {
	offset := 0
	for axis := len(a.Shape) - 1; axis >= 0; axis-- {
		offset += i % a.Shape[axis] * a.strides[axis]
		i /= a.Shape[axis]
	}
	return offset
}

// Text returns the elements of an array of text in row-major order.
func (a *Array) Text() []string {
	text := make([]string, len(a.text))
	for i := range text {
		text[i] = a.text[a.offset(i)]
	}
	return text
}

// Labels is Text for any array: numbers are spelled as classes are.
func (a *Array) Labels() []string {
	labels := a.Text()
	for _, value := range a.Floats() {
		labels = append(labels, cell.NumberLabel(value))
	}
	return labels
}

// isShared reports whether the bytes are already float64 values in row-major order.
func (a *Array) isShared() bool {
	return a.element == native && uintptr(unsafe.Pointer(unsafe.SliceData(a.data)))%8 == 0 &&
		slices.Equal(a.strides, strides(a.Shape, RowMajor))
}

// Matrix is Floats for an array that is not empty and may be too large for the memory.
func (a *Array) Matrix() ([]float64, error) {
	if !a.isShared() {
		if err := limit.Matrix(a.Shape[0], a.Len()/a.Shape[0]); err != nil {
			return nil, err
		}
	}
	return a.Floats(), nil
}

// Floats returns the numbers in row-major order, or nil for text.
// It shares the file's bytes if they are already in that form.
func (a *Array) Floats() []float64 {
	count := a.Len()
	if count == 0 || a.IsText() {
		return nil
	}
	if a.isShared() {
		return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(a.data))), count)
	}
	run, stride := 1, 1 // The last axis.
	if last := len(a.Shape) - 1; last >= 0 {
		run, stride = a.Shape[last], a.strides[last]
	}
	values := make([]float64, count)
	perTask := run * max(1, 1<<16/run)
	parallel.For((count+perTask-1)/perTask, func(task int) {
		for i := task * perTask; i < min(count, (task+1)*perTask); i += run {
			a.element.convert(values[i:i+run], a.data[a.offset(i)*a.element.Size:], stride*a.element.Size)
		}
	})
	return values
}
