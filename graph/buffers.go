package graph

import (
	"gonum.org/v1/gonum/mat"
)

// buffers holds the memory of values that are no longer needed, by length. A formula's N×N temporaries
// then take only as much as is alive at once, and a later run allocates nothing for them.
type buffers map[int][][]float64

// take returns a slice that holds anything.
func (b buffers) take(length int) []float64 {
	free := b[length]
	if len(free) == 0 {
		return make([]float64, length)
	}
	b[length] = free[:len(free)-1]
	return free[len(free)-1]
}

func (b buffers) matrix(rows, columns int) *mat.Dense {
	return mat.NewDense(rows, columns, b.take(rows*columns))
}

func (b buffers) give(entries []float64) { b[len(entries)] = append(b[len(entries)], entries) }
