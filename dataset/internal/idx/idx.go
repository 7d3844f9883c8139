// Package idx parses the IDX files in which MNIST is distributed: two zero bytes,
// a type code, the number of axes, their sizes, and the values, all big-endian.
package idx

import (
	"encoding/binary"
	"errors"

	"github.com/itdl-go/itdl/internal/format/array"
)

var types = map[byte]array.Type{
	0x08: {Kind: array.Unsigned, Size: 1},
	0x09: {Kind: array.Signed, Size: 1},
	0x0b: {Kind: array.Signed, Size: 2, BigEndian: true},
	0x0c: {Kind: array.Signed, Size: 4, BigEndian: true},
	0x0d: {Kind: array.Float, Size: 4, BigEndian: true},
	0x0e: {Kind: array.Float, Size: 8, BigEndian: true},
}

// Is reports whether content starts as an IDX file does.
func Is(content []byte) bool {
	return len(content) >= 4 && content[0] == 0 && content[1] == 0 && types[content[2]].Size > 0 && content[3] > 0
}

// Parse returns the file's array.
func Parse(content []byte) (*array.Array, error) {
	if !Is(content) || len(content) < 4+4*int(content[3]) {
		return nil, errors.New("the IDX header is cut short or damaged")
	}
	shape := make([]int, content[3])
	for axis := range shape {
		shape[axis] = int(binary.BigEndian.Uint32(content[4+4*axis:]))
	}
	return array.New(shape, array.RowMajor, types[content[2]], content[4+4*len(shape):])
}
