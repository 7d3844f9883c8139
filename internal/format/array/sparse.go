package array

import (
	"errors"
	"math"

	"github.com/itdl-go/itdl/internal/format/limit"
)

var errSparse = errors.New("the sparse matrix's indices are damaged")

// FromCompressed expands a matrix in compressed sparse row form: row i has
// values[k] in column indices[k] for k from starts[i] up to starts[i+1].
func FromCompressed(rows, columns int, starts, indices, values []float64) (*Array, error) {
	if rows < 0 || len(starts) != rows+1 || starts[0] != 0 {
		return nil, errSparse
	}
	var rowOf []float64
	for row, end := range starts[1:] {
		if !isIndex(end, min(len(indices), len(values))+1) || end < starts[row] {
			return nil, errSparse
		}
		for len(rowOf) < int(end) {
			rowOf = append(rowOf, float64(row))
		}
	}
	return FromEntries(rows, columns, rowOf, indices[:len(rowOf)], values[:len(rowOf)])
}

// FromEntries expands a matrix given by coordinates. Repeated entries add up.
func FromEntries(rows, columns int, rowOf, columnOf, values []float64) (*Array, error) {
	if len(rowOf) != len(values) || len(columnOf) != len(values) {
		return nil, errSparse
	}
	if err := limit.Sparse(rows, columns, len(values)); err != nil {
		return nil, err
	}
	dense := make([]float64, rows*columns)
	for k, value := range values {
		if !isIndex(rowOf[k], rows) || !isIndex(columnOf[k], columns) {
			return nil, errSparse
		}
		dense[int(rowOf[k])*columns+int(columnOf[k])] += value
	}
	return FromFloats(rows, columns, dense), nil
}

func isIndex(value float64, size int) bool {
	return value >= 0 && value < float64(size) && value == math.Trunc(value)
}
