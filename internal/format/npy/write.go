package npy

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"
)

// Encoder writes one array as a .npy file.
type Encoder func(w io.Writer) error

// Member is a named array of a .npz file.
type Member struct {
	Name   string
	Encode Encoder
}

// Matrix encodes m as float64.
func Matrix(m *mat.Dense) Encoder {
	rows, columns := m.Dims()
	return encoder("<f8", fmt.Sprintf("(%d, %d)", rows, columns), rows, func(b []byte, row int) []byte {
		for _, value := range m.RawRowView(row) {
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(value))
		}
		return b
	})
}

// Integers encodes a vector as int64.
func Integers(values []int64) Encoder {
	return encoder("<i8", fmt.Sprintf("(%d,)", len(values)), len(values), func(b []byte, i int) []byte {
		return binary.LittleEndian.AppendUint64(b, uint64(values[i]))
	})
}

// Strings encodes a vector as fixed-width Unicode, which loads without pickles.
func Strings(values []string) Encoder {
	width := 1
	for _, value := range values {
		width = max(width, utf8.RuneCountInString(value))
	}
	return encoder(fmt.Sprintf("<U%d", width), fmt.Sprintf("(%d,)", len(values)), len(values),
		func(b []byte, i int) []byte {
			for _, r := range values[i] {
				b = binary.LittleEndian.AppendUint32(b, uint32(r))
			}
			return append(b, make([]byte, 4*width-len(b))...)
		})
}

// encoder writes a header and then each row, which appendRow adds to an empty buffer.
func encoder(descr, shape string, rows int, appendRow func(b []byte, row int) []byte) Encoder {
	return func(w io.Writer) error {
		header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", descr, shape)
		header += strings.Repeat(" ", 63-(10+len(header))%64) + "\n" // The data starts on a multiple of 64.
		buffer := append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(header))), header...)
		_, err := w.Write(buffer)
		for row := 0; row < rows && err == nil; row++ {
			buffer = appendRow(buffer[:0], row)
			_, err = w.Write(buffer)
		}
		return err
	}
}

// WriteArchive writes an uncompressed .npz file. The same arrays give the same bytes.
func WriteArchive(w io.Writer, members ...Member) error {
	const firstOfJanuary1980 = 1<<5 | 1
	archive := zip.NewWriter(w)
	for _, member := range members {
		//nolint:staticcheck // Modified would add a second time field.
		file, err := archive.CreateHeader(&zip.FileHeader{Name: member.Name + ".npy", ModifiedDate: firstOfJanuary1980})
		if err != nil {
			return err
		}
		if err := member.Encode(file); err != nil {
			return err
		}
	}
	return archive.Close()
}
