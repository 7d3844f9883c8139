// Package limit holds the size limits that every parser checks before it allocates.
package limit

import (
	"errors"
	"fmt"

	"github.com/itdl-go/itdl/internal/memory"
)

const (
	// Values is the most numbers in one array: 16 GiB as float64.
	Values = 1<<31 - 1
	// Bytes is the largest file, after decompression.
	Bytes int64 = 32 << 30
	// Pixels is the most pixels in one image.
	Pixels = 1 << 27

	freeBytes    = 256 << 20 // What any compressed data may expand to,
	bytesPerByte = 300       // and how much more for each of its bytes.

	freeValues     = 1 << 25 // What any sparse matrix may expand to,
	valuesPerEntry = 5000    // and how much more for each stored entry.
)

// Count returns the number of values in an array of the given shape.
func Count(shape ...int) (int, error) {
	count, bound := 1, 1 // The bound leaves out empty axes, which must not hide huge ones.
	for _, size := range shape {
		if size < 0 {
			return 0, fmt.Errorf("the shape %v has a negative size", shape)
		}
		if size > Values/bound {
			return 0, fmt.Errorf("the shape %v is over the limit of %d values", shape, Values)
		}
		count, bound = count*size, bound*max(size, 1)
	}
	return count, nil
}

// MatrixError is the error for a matrix for which there is no memory.
type MatrixError struct {
	*memory.Shortage
	Rows, Columns int
}

func (e *MatrixError) Unwrap() error { return e.Shortage }

// Matrix refuses a float64 matrix that is over the limit, or for which there is no memory.
func Matrix(rows, columns int) error {
	err := memory.Check(fmt.Sprintf("a dense matrix of %d×%d", rows, columns), memory.Floats(rows, columns))
	if short, ok := errors.AsType[*memory.Shortage](err); ok {
		return &MatrixError{short, rows, columns}
	}
	_, err = Count(rows, columns)
	return err
}

// Expansion refuses a decompression bomb: packed bytes that give far more than real data does.
func Expansion(packed, unpacked int64) error {
	if unpacked > Bytes {
		return fmt.Errorf("it expands to more than the limit of %d GiB", Bytes>>30)
	}
	if unpacked > freeBytes+bytesPerByte*packed {
		return fmt.Errorf("%d bytes expand to %d MiB or more, as a decompression bomb does; "+
			"if the data is real, store it uncompressed", packed, unpacked>>20)
	}
	return nil
}

// Sparse refuses a sparse matrix whose dense form is out of all proportion to its entries.
func Sparse(rows, columns, entries int) error {
	if bytes := memory.Floats(rows, columns); bytes/8 > freeValues+valuesPerEntry*int64(entries) {
		return fmt.Errorf("%d entries in %d rows and %d columns would take %s as a dense matrix, "+
			"over the limit of %d values an entry",
			entries, rows, columns, memory.Size(bytes), valuesPerEntry)
	}
	return Matrix(rows, columns)
}
