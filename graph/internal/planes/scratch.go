package planes

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// scratch lends one call its temporaries.
type scratch struct {
	buffers [][]float64
	taken   int
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func newScratch() *scratch { return scratches.Get().(*scratch) }

func (s *scratch) release() {
	s.taken = 0
	scratches.Put(s)
}

// take returns a slice that holds anything.
func (s *scratch) take(length int) []float64 {
	if s.taken == len(s.buffers) {
		s.buffers = append(s.buffers, nil)
	}
	buffer := slices.Grow(s.buffers[s.taken][:0], length)[:length]
	s.buffers[s.taken] = buffer
	s.taken++
	return buffer
}

// padded gives a matrix rows of whole vectors, as the kernels need. It copies only if they are not so already.
func (s *scratch) padded(entries []float64, columns int) simd.Rows {
	given := simd.Rows{Data: entries, Stride: columns}
	if columns == simd.Pad(columns) {
		return given
	}
	rows := len(entries) / columns
	m := simd.Rows{Data: s.take(rows * simd.Pad(columns)), Stride: simd.Pad(columns)}
	clear(m.Data)
	copyColumns(m, given, rows, columns)
	return m
}

// result is padded for a matrix that is about to be written. unpad completes it.
func (s *scratch) result(dst *mat.Dense) simd.Rows {
	rows, columns := dst.Dims()
	if columns == simd.Pad(columns) {
		return simd.Rows{Data: linalg.Entries(dst), Stride: columns}
	}
	return simd.Rows{Data: s.take(rows * simd.Pad(columns)), Stride: simd.Pad(columns)}
}

func unpad(dst *mat.Dense, result simd.Rows) {
	if rows, columns := dst.Dims(); columns != result.Stride {
		copyColumns(simd.Rows{Data: linalg.Entries(dst), Stride: columns}, result, rows, columns)
	}
}

// copyColumns goes down the columns, since a call to copy would cost more than a short row.
func copyColumns(to, from simd.Rows, rows, columns int) {
	for j := range columns {
		for i := range rows {
			to.Data[i*to.Stride+j] = from.Data[i*from.Stride+j]
		}
	}
}
