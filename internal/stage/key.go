package stage

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/store"
)

// Key names a result by a hash of all that it was computed from.
type Key string

// Derive returns the key of the work with this name on these inputs.
func Derive(name string, inputs ...Key) Key {
	hash := sha256.New()
	for _, part := range append([]Key{Key(name)}, inputs...) {
		fmt.Fprintf(hash, "%d:%s", len(part), part)
	}
	return Key(hex.EncodeToString(hash.Sum(nil)))
}

// OfMatrix is the key of a matrix's shape and entries. The matrix may be nil.
func OfMatrix(m mat.Matrix) Key {
	if linalg.IsEmpty(m) {
		return Derive("no matrix")
	}
	rows, columns := m.Dims()
	return Derive(fmt.Sprint(rows, "×", columns), OfFloats(linalg.Entries(linalg.Dense(m))))
}

// OfFloats is the key of some numbers, bit for bit.
func OfFloats(values []float64) Key {
	return ofChunks(values, store.AppendFloats)
}

// OfInts is the key of some labels or row numbers.
func OfInts(values []int) Key {
	return ofChunks(values, func(bytes []byte, chunk []int) []byte {
		for _, value := range chunk {
			bytes = binary.LittleEndian.AppendUint64(bytes, uint64(value))
		}
		return bytes
	})
}

func ofChunks[T int | float64](values []T, encode func(bytes []byte, chunk []T) []byte) Key {
	hash := sha256.New()
	var bytes []byte
	for chunk := range slices.Chunk(values, 1<<12) {
		bytes = encode(bytes[:0], chunk)
		hash.Write(bytes)
	}
	return Key(hex.EncodeToString(hash.Sum(nil)))
}
