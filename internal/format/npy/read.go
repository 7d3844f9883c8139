// Package npy reads and writes NumPy's .npy and .npz files. Unlike general
// readers, it checks a header against the file's size before it allocates, and
// never unpickles.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/limit"
)

const (
	magic   = "\x93NUMPY"
	maxAxes = 64
)

// The header is a Python dictionary with these three keys.
var (
	typeKey  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:\[|['"]([<>|=]?)([a-zA-Z?])(\d*))`)
	orderKey = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeKey = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)

	errHeader = errors.New("the NumPy header is cut short or damaged")
)

// Is reports whether content starts as a .npy file does.
func Is(content []byte) bool { return bytes.HasPrefix(content, []byte(magic)) }

// Parse returns the array in a .npy file.
func Parse(content []byte) (*array.Array, error) {
	header, data, err := cutHeader(content)
	if err != nil {
		return nil, err
	}
	descr := typeKey.FindStringSubmatch(header)
	fortran := orderKey.FindStringSubmatch(header)
	sizes := shapeKey.FindStringSubmatch(header)
	if descr == nil || fortran == nil || sizes == nil {
		return nil, errHeader
	}
	var shape []int
	for field := range strings.FieldsSeq(strings.ReplaceAll(sizes[1], ",", " ")) {
		size, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // Python 2 marks long integers.
		if err != nil || len(shape) == maxAxes {
			return nil, errHeader
		}
		shape = append(shape, size)
	}
	order := array.Order(fortran[1] == "True")
	element := array.Type{Kind: array.Unsigned, BigEndian: descr[1] == ">"}
	element.Size, err = strconv.Atoi("0" + descr[3])
	if err != nil || element.Size > 1<<24 {
		return nil, errHeader
	}
	switch kind := descr[2]; kind {
	case "b":
		return array.New(shape, order, element, data)
	case "i", "u", "f":
		element.Kind = array.Kind(kind[0])
		return array.New(shape, order, element, data)
	case "S", "U":
		return parseText(shape, order, element, kind == "U", data)
	case "O":
		return nil, errors.New("it holds pickled Python objects, which can run code and are refused; " +
			"save it after .astype(float), or .astype(str) for labels")
	case "c":
		return nil, errors.New("it holds complex numbers; save abs(X), or the real and imaginary parts side by side")
	case "":
		return nil, errors.New("it holds records; save numpy.lib.recfunctions.structured_to_unstructured(X)")
	default:
		return nil, fmt.Errorf("its type %q is neither numbers nor text", kind+descr[3])
	}
}

func cutHeader(content []byte) (header string, data []byte, err error) {
	if !Is(content) || len(content) < 12 {
		return "", nil, errHeader
	}
	start, length := int64(10), int64(binary.LittleEndian.Uint16(content[8:]))
	switch version := content[6]; version {
	case 1:
	case 2, 3:
		start, length = 12, int64(binary.LittleEndian.Uint32(content[8:]))
	default:
		return "", nil, fmt.Errorf("version %d of the NumPy format is unknown", version)
	}
	if start+length > int64(len(content)) {
		return "", nil, errHeader
	}
	return string(content[start : start+length]), content[start+length:], nil
}

// parseText reads strings of element.Size characters, padded with zeros: UTF-32 if wide, else bytes.
func parseText(shape []int, order array.Order, element array.Type, wide bool, data []byte) (*array.Array, error) {
	count, err := limit.Count(shape...)
	if err != nil {
		return nil, err
	}
	size := element.Size
	if wide {
		size *= 4
	}
	if size == 0 || int64(count)*int64(size) != int64(len(data)) {
		return nil, fmt.Errorf("the header claims %d strings of %d bytes, but %d bytes follow: "+
			"the file is cut short or damaged", count, size, len(data))
	}
	var byteOrder binary.ByteOrder = binary.LittleEndian
	if element.BigEndian {
		byteOrder = binary.BigEndian
	}
	text := make([]string, count)
	for i := range text {
		item := data[i*size : (i+1)*size]
		if wide {
			var encoded []byte
			for at := 0; at < size; at += 4 {
				encoded = utf8.AppendRune(encoded, rune(byteOrder.Uint32(item[at:])))
			}
			item = encoded
		}
		if !utf8.Valid(item) {
			return nil, fmt.Errorf("string %d is not UTF-8; save it after numpy.char.decode", i+1)
		}
		text[i] = strings.TrimRight(string(item), "\x00")
	}
	return array.FromText(shape, order, text), nil
}
