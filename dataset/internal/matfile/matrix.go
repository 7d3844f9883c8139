package matfile

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/limit"
)

// Array classes. Those from classDouble to classUint64 are numeric.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classDouble = 6
	classUint64 = 15
	classOpaque = 17

	flagLogical = 1 << 9
	flagComplex = 1 << 11

	maxAxes = 64
	maxName = 4096
)

var errCell = errors.New("it is a cell array that is not a list of labels; use cell2mat")

// matrix is a variable whose content, body, is not yet parsed.
type matrix struct {
	name         string
	class, flags uint32
	shape        []int
	count        int
	body         stream
}

func parseMatrix(body stream) (m matrix, err error) {
	if len(body.rest) == 0 { // An empty cell or field.
		return matrix{class: classDouble, shape: []int{0, 0}, body: body}, nil
	}
	_, flags, err := body.next()
	if err != nil || len(flags) < 4 {
		return m, errDamaged
	}
	m.flags = body.order.Uint32(flags)
	m.class = m.flags & 0xff
	if m.class != classOpaque {
		sizes, err := body.numbers()
		if err != nil || len(sizes) < 2 || len(sizes) > maxAxes {
			return m, errDamaged
		}
		for _, size := range sizes {
			m.shape = append(m.shape, int(size))
		}
	}
	_, name, err := body.next()
	if err != nil || len(name) > maxName {
		return m, errDamaged
	}
	m.name, m.body = strings.ToValidUTF8(string(name), "?"), body
	return m, nil
}

func (m matrix) load() (a *array.Array, err error) {
	m.count, err = limit.Count(m.shape...)
	if err != nil {
		return nil, err
	}
	switch {
	case m.flags&flagComplex != 0:
		return nil, errors.New("it holds complex numbers; save abs(X) or [real(X) imag(X)]")
	case m.count == 0:
		return array.FromFloats(0, 0, nil), nil
	case m.class == classChar:
		return m.loadChars()
	case m.class == classCell:
		return m.loadCells()
	case m.class == classSparse:
		return m.loadSparse()
	case m.class >= classDouble && m.class <= classUint64:
		kind, data, err := m.body.next()
		if err != nil {
			return nil, err
		}
		return m.body.view(kind, data, m.shape)
	}
	return nil, errors.New("it is a struct array, table, string, categorical or other object; " +
		"save table2array(X), double(X) or cellstr(X)")
}

func (m matrix) loadSparse() (*array.Array, error) {
	rowOf, err := m.body.numbers()
	if err != nil || len(m.shape) != 2 {
		return nil, errDamaged
	}
	starts, err := m.body.numbers()
	if err != nil || len(starts) == 0 {
		return nil, errDamaged
	}
	kind, data, err := m.body.next()
	if err != nil {
		return nil, err
	}
	if m.flags&flagLogical != 0 && float64(len(data)) < starts[len(starts)-1]*float64(numberTypes[kind].Size) {
		kind = 2 // MATLAB stores logical entries as bytes, but calls them doubles.
	}
	values, err := m.body.view(kind, data, nil)
	if err != nil {
		return nil, err
	}
	transposed, err := array.FromCompressed(m.shape[1], m.shape[0], starts, rowOf, values.Floats())
	if err != nil {
		return nil, err
	}
	return transposed.ToFront(1), nil
}

// loadChars returns a char matrix as one string a row, without the padding.
func (m matrix) loadChars() (*array.Array, error) {
	kind, data, err := m.body.next()
	if err != nil {
		return nil, err
	}
	var chars []rune
	if kind == typeUTF8 {
		if !utf8.Valid(data) {
			return nil, errors.New("its text is not valid UTF-8")
		}
		chars = bytes.Runes(data)
		if len(chars) != m.count { // MATLAB counts UTF-16 units, and SciPy characters.
			units := utf16.Encode(chars)
			chars = chars[:0]
			for _, unit := range units {
				chars = append(chars, rune(unit))
			}
		}
	} else if codes, err := m.body.view(kind, data, nil); err == nil {
		for _, code := range codes.Floats() {
			chars = append(chars, rune(code))
		}
	}
	if len(chars) != m.count {
		return nil, errDamaged
	}
	text := make([]string, m.shape[0])
	for row := range text {
		var line []rune
		for i := row; i < m.count; i += len(text) {
			if last := len(line) - 1; last >= 0 && utf16.IsSurrogate(line[last]) {
				line[last] = utf16.DecodeRune(line[last], chars[i])
			} else {
				line = append(line, chars[i])
			}
		}
		text[row] = strings.TrimRight(string(line), " \x00")
	}
	return array.FromText([]int{len(text)}, array.ColumnMajor, text), nil
}

// loadCells returns a cell array of strings or single numbers as text.
func (m matrix) loadCells() (*array.Array, error) {
	var text []string
	for range m.count {
		inner, err := m.body.matrix()
		if err != nil {
			return nil, err
		}
		if inner.class == classCell || inner.class == classSparse {
			return nil, errCell
		}
		switch value, err := inner.load(); {
		case err != nil || value.Len() > 1:
			return nil, errCell
		case value.Len() == 0:
			text = append(text, "")
		case value.IsText():
			text = append(text, value.Text()[0])
		default:
			text = append(text, cell.NumberLabel(value.Floats()[0]))
		}
	}
	return array.FromText(m.shape, array.ColumnMajor, text), nil
}

// fields returns the fields of a 1×1 struct, and an error for anything else.
func (m matrix) fields() (names []string, fields []matrix, err error) {
	if m.class != classStruct || !slices.Equal(m.shape, []int{1, 1}) {
		return nil, nil, errors.New("not a single struct")
	}
	length, err := m.body.numbers()
	if err != nil || len(length) != 1 || !(length[0] >= 1 && length[0] <= maxName) {
		return nil, nil, errDamaged
	}
	_, padded, err := m.body.next()
	if err != nil {
		return nil, nil, err
	}
	for name := range slices.Chunk(padded, int(length[0])) {
		field, err := m.body.matrix()
		if err != nil {
			return nil, nil, err
		}
		name, _, _ = bytes.Cut(name, []byte{0})
		names, fields = append(names, strings.ToValidUTF8(string(name), "?")), append(fields, field)
	}
	return names, fields, nil
}

// matrix reads the next element, which must be a matrix.
func (s *stream) matrix() (matrix, error) {
	kind, data, err := s.next()
	if err != nil || kind != typeMatrix {
		return matrix{}, errDamaged
	}
	return parseMatrix(stream{data, s.order})
}
