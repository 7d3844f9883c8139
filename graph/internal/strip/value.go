// Package strip runs a row-wise computation on Height rows at a time. It knows no derivatives:
// package graph hands it a formula that Gorgonia has already differentiated.
//
// A value is Height×k, and is stored transposed, as k lines of Height numbers. So a reduction along a row adds
// whole vectors, a column repeats by a stride of 0, and any run of columns, a tile, is contiguous and needs no padding.
// Operations that follow each other run tile by tile, within the cache. Only what a later pass needs is kept whole.
package strip

import (
	"cmp"
	"math"
	"slices"

	"github.com/itdl-go/itdl/internal/simd"
)

// Height is the number of rows in a strip.
const Height = simd.Line

// tileLines is the number of columns in a tile. It is a multiple of the rows of the product's kernel, and makes a
// tile 48 KB: smaller ones fit the first-level cache, but lose more than that gains in starting the kernels.
const tileLines = 192

// Value is a matrix with a row for each row of the strip, or the writing of a result.
type Value struct {
	columns  int // as stored: a value whose columns are all alike has one
	extent   int // the columns that its loop runs over
	operands []*Value
	complete int  // how many of the last operands are read whole, and not by tiles
	gathers  bool // the result is written whole, and is ready only after the loop
	cheap    bool // computing it again costs less than keeping it
	inPlace  bool // the result may overwrite an operand's tile
	run      func(w *worker, t tile)

	// What fusion looks at.
	role      role
	entrywise simd.Map
}

type role int

const (
	otherRole role = iota
	mapRole
	sumRole
	notItselfRole
)

// tile is one call of a value's loop, over the columns [start, start+lines).
type tile struct {
	start, lines int
	out          []float64
	in           []simd.Rows
}

// isTiled says whether operand i can be read tile by tile, in the pass that computes it.
func (v *Value) isTiled(i int) bool {
	return i < len(v.operands)-v.complete && v.operands[i].columns == v.extent
}

func lines(data []float64) simd.Rows { return simd.Rows{Data: data, Stride: Height} }

// Rows is the strip's rows of an input.
func Rows(input, columns int) *Value {
	return &Value{columns: columns, extent: columns, run: func(w *worker, t tile) {
		for i := range Height {
			for j, v := range w.inputs[input].RawRowView(w.row(i))[t.start:][:t.lines] {
				t.out[j*Height+i] = v
			}
		}
	}}
}

// Store writes v to the strip's rows of a result.
func Store(result int, v *Value, columns int) *Value {
	return &Value{extent: columns, operands: []*Value{v}, gathers: true, run: func(w *worker, t tile) {
		for i := range min(Height, w.rows-w.first) {
			row := w.results[result].RawRowView(w.first + i)[t.start:][:t.lines]
			for j := range row {
				row[j] = t.in[0].Data[j*t.in[0].Stride+i]
			}
		}
	}}
}

// Present is 1 for each row of the strip, and 0 for the copies of the last row that fill the last strip.
func Present() *Value {
	return &Value{columns: 1, extent: 1, run: func(w *worker, t tile) {
		clear(t.out)
		for i := range min(Height, w.rows-w.first) {
			t.out[i] = 1
		}
	}}
}

func entrywise(operands []*Value) *Value {
	v := &Value{operands: operands}
	for _, operand := range operands {
		v.columns = max(v.columns, operand.columns)
	}
	v.extent = v.columns
	return v
}

// Map applies a vector kernel to each entry. An operand of one column repeats.
func Map(m simd.Map, operands ...*Value) *Value {
	v := entrywise(operands)
	v.role, v.entrywise, v.inPlace = mapRole, m, m.InPlace()
	v.cheap = !slices.ContainsFunc(operands, func(operand *Value) bool { return !operand.cheap })
	v.run = func(_ *worker, t tile) { m.Lines(t.out, t.in...) }
	return v
}

// Call is Map for a function that has no kernel. It gets copies of the operands, each as long as out.
func Call(function func(out []float64, in [][]float64) error, operands ...*Value) *Value {
	v := entrywise(operands)
	v.run = func(w *worker, t tile) {
		in := make([][]float64, len(t.in))
		for i, operand := range t.in {
			in[i] = make([]float64, len(t.out))
			simd.Map{Op: simd.Copy, Scale: 1}.Lines(in[i], operand)
		}
		w.err = cmp.Or(w.err, function(t.out, in))
	}
	return v
}

// Constant is c in every entry.
func Constant(c float64) *Value {
	return &Value{columns: 1, extent: 1, run: func(_ *worker, t tile) { fill(t.out, c) }}
}

// Counting has so many numbers from start on, in each row.
func Counting(start, columns int) *Value {
	return &Value{columns: columns, extent: columns, run: func(_ *worker, t tile) {
		for j := range t.lines {
			fill(t.out[j*Height:][:Height], float64(start+t.start+j))
		}
	}}
}

func fill(x []float64, c float64) {
	for i := range x {
		x[i] = c
	}
}

// RowSums is the sum of each row.
func RowSums(v *Value, columns int) *Value {
	sums := fold(simd.Sum, 0, columns, v)
	sums.role = sumRole
	return sums
}

// RowMax is the largest entry of each row.
func RowMax(v *Value, columns int) *Value { return fold(simd.Max, math.Inf(-1), columns, v) }

func fold(f simd.Fold, initial float64, columns int, operands ...*Value) *Value {
	return &Value{columns: 1, extent: columns, operands: operands, gathers: true, run: func(_ *worker, t tile) {
		if t.start == 0 {
			fill(t.out, initial)
		}
		f.Lines(t.out, t.lines, t.in...)
	}}
}
