// Package matfile parses MATLAB's level 5 MAT-files, which versions 5 to 7 write.
//
// After a header of 128 bytes, a file is a series of elements: a type, a length
// and data. A variable is a matrix element, perhaps inside a compressed one, and
// its data is again a series of elements.
package matfile

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"sync"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/unpack"
)

const headerSize = 128

// Element types, besides those of numberTypes.
const (
	typeMatrix     = 14
	typeCompressed = 15
	typeUTF8       = 16
	typeUTF16      = 17
	typeUTF32      = 18
)

var numberTypes = map[uint32]array.Type{
	1: {Kind: array.Signed, Size: 1}, 2: {Kind: array.Unsigned, Size: 1},
	3: {Kind: array.Signed, Size: 2}, 4: {Kind: array.Unsigned, Size: 2},
	5: {Kind: array.Signed, Size: 4}, 6: {Kind: array.Unsigned, Size: 4},
	7: {Kind: array.Float, Size: 4}, 9: {Kind: array.Float, Size: 8},
	12: {Kind: array.Signed, Size: 8}, 13: {Kind: array.Unsigned, Size: 8},
	typeUTF16: {Kind: array.Unsigned, Size: 2}, typeUTF32: {Kind: array.Unsigned, Size: 4},
}

var errDamaged = errors.New("the MAT-file is cut short or damaged")

// Is reports whether content has the header of a level 5 MAT-file.
func Is(content []byte) bool {
	if len(content) < headerSize {
		return false
	}
	mark := string(content[headerSize-4 : headerSize])
	return mark == "\x00\x01IM" || mark == "\x01\x00MI"
}

// Parse lists a file's variables. The fields of a 1×1 struct are listed as name.field.
func Parse(ctx context.Context, content []byte) ([]array.Variable, error) {
	if !Is(content) {
		return nil, errDamaged
	}
	file := stream{content[headerSize:], binary.LittleEndian}
	if content[headerSize-1] == 'I' {
		file.order = binary.BigEndian
	}
	var variables []array.Variable
	var unpacked int64
	for len(file.rest) > 0 {
		kind, data, err := file.next()
		if err == nil && kind == typeCompressed {
			data, err = unpack.Bytes(ctx, data, unpack.Zlib, 0)
			if err != nil {
				return nil, err
			}
			unpacked += int64(len(data))
			inner := stream{data, file.order}
			kind, data, err = inner.next()
		}
		err = errors.Join(err, limit.Expansion(int64(len(content)), unpacked))
		if err != nil {
			return nil, err
		}
		if kind != typeMatrix {
			return nil, errDamaged
		}
		m, err := parseMatrix(stream{data, file.order})
		if err != nil {
			return nil, err
		}
		if m.name != "" { // MATLAB keeps its own workspace under no name.
			variables = append(variables, list(m.name, m, 0)...)
		}
	}
	return variables, nil
}

// list returns m as a variable, or its fields if it is a single struct.
func list(name string, m matrix, depth int) []array.Variable {
	const maxDepth = 8
	names, fields, err := m.fields()
	if err != nil || depth == maxDepth {
		return []array.Variable{{Name: name, Load: sync.OnceValues(m.load)}}
	}
	var variables []array.Variable
	for i, field := range fields {
		variables = append(variables, list(name+"."+names[i], field, depth+1)...)
	}
	return variables
}

// stream is a series of elements.
type stream struct {
	rest  []byte
	order binary.ByteOrder
}

func (s *stream) next() (kind uint32, data []byte, err error) {
	if len(s.rest) < 8 {
		return 0, nil, errDamaged
	}
	kind = s.order.Uint32(s.rest)
	if size := kind >> 16; size > 0 { // Up to four bytes of data share eight with their tag.
		if size > 4 {
			return 0, nil, errDamaged
		}
		data, s.rest = s.rest[4:4+size], s.rest[8:]
		return kind & 0xffff, data, nil
	}
	size, body := int64(s.order.Uint32(s.rest[4:])), s.rest[8:]
	if size > int64(len(body)) {
		return 0, nil, fmt.Errorf("an element claims %d bytes, but %d follow: %w", size, len(body), errDamaged)
	}
	end := size
	if kind != typeCompressed {
		end = min((size+7)&^7, int64(len(body)))
	}
	s.rest = body[end:]
	return kind, body[:size], nil
}

// view returns an element's data as an array of the given shape, or as a vector if that is nil.
func (s *stream) view(kind uint32, data []byte, shape []int) (*array.Array, error) {
	element, known := numberTypes[kind]
	if !known {
		return nil, errDamaged
	}
	element.BigEndian = s.order == binary.BigEndian
	if shape == nil {
		shape = []int{len(data) / element.Size}
	}
	return array.New(shape, array.ColumnMajor, element, data)
}

// numbers reads the next element as a vector.
func (s *stream) numbers() ([]float64, error) {
	kind, data, err := s.next()
	if err != nil {
		return nil, err
	}
	vector, err := s.view(kind, data, nil)
	if err != nil {
		return nil, err
	}
	return vector.Floats(), nil
}
