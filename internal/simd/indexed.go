package simd

import "slices"

// Offsets are places in a slice, prepared for the kernels.
type Offsets struct {
	bytes []int
	last  int
}

// NewOffsets takes at least one place, and none that is negative.
func NewOffsets(places []int) Offsets {
	if slices.Min(places) < 0 {
		panic("simd: an offset is negative")
	}
	o := Offsets{bytes: make([]int, len(places)), last: slices.Max(places)}
	for i, place := range places {
		o.bytes[i] = 8 * place
	}
	return o
}

// Indexed is a matrix whose entry (i, j) is Data[Rows[i] + Columns[j]]. The patches of an image are such a matrix,
// with their corners for Rows, and so they need not be stored.
type Indexed struct {
	Data          []float64
	Rows, Columns Offsets
}

// T returns the transpose of m.
func (m Indexed) T() Indexed { return Indexed{m.Data, m.Columns, m.Rows} }

// AddIndexed adds a·b to c on one thread, for operands that fit the cache. Columns is a multiple of Lanes.
func AddIndexed(columns int, a Indexed, b, c Rows) {
	if columns%Lanes != 0 {
		panic("simd: columns are not padded")
	}
	// The kernels check no bounds.
	_ = a.Data[a.Rows.last+a.Columns.last]
	_ = b.Data[(len(a.Columns.bytes)-1)*b.Stride+columns-1]
	_ = c.Data[(len(a.Rows.bytes)-1)*c.Stride+columns-1]
	active.addIndexed(columns, a, b, c)
}
