// Package store keeps results on disk: matrices inside JSON, and files that are replaced atomically.
package store

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Matrix is a dense matrix that survives JSON bit for bit. The zero Matrix is null.
type Matrix struct{ *mat.Dense }

// matrixJSON holds the entries by rows as little-endian float64, which JSON writes in base64.
type matrixJSON struct {
	Rows    int    `json:"rows"`
	Columns int    `json:"columns"`
	Data    []byte `json:"data"`
}

// Is reports whether m is present and has the given shape.
func (m Matrix) Is(rows, columns int) bool {
	return m.Dense != nil && m.RawMatrix().Rows == rows && m.RawMatrix().Cols == columns
}

// MarshalJSON implements json.Marshaler.
func (m Matrix) MarshalJSON() ([]byte, error) {
	if m.Dense == nil {
		return []byte("null"), nil
	}
	rows, columns := m.Dims()
	// A matrix may be most of the memory in use, so its text is written in one piece, a row at a time.
	text := bytes.NewBuffer(make([]byte, 0, base64.StdEncoding.EncodedLen(8*rows*columns)+100))
	fmt.Fprintf(text, `{"rows":%d,"columns":%d,"data":"`, rows, columns)
	encoder, row := base64.NewEncoder(base64.StdEncoding, text), []byte(nil)
	for i := range rows {
		row = AppendFloats(row[:0], m.RawRowView(i))
		_, _ = encoder.Write(row) // a Buffer cannot fail
	}
	err := encoder.Close()
	return append(text.Bytes(), `"}`...), err
}

// UnmarshalJSON implements json.Unmarshaler. It refuses entries that are not finite.
func (m *Matrix) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		m.Dense = nil
		return nil
	}
	var stored matrixJSON
	if err := json.Unmarshal(text, &stored); err != nil {
		return err
	}
	count := len(stored.Data) / 8
	if stored.Rows < 1 || stored.Columns < 1 || stored.Rows > count/stored.Columns ||
		8*stored.Rows*stored.Columns != len(stored.Data) {
		return fmt.Errorf("a %d×%d matrix holds %d bytes", stored.Rows, stored.Columns, len(stored.Data))
	}
	values := make([]float64, count)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(stored.Data[8*i:]))
		if math.IsNaN(values[i]) || math.IsInf(values[i], 0) {
			return fmt.Errorf("a %d×%d matrix holds %v", stored.Rows, stored.Columns, values[i])
		}
	}
	m.Dense = mat.NewDense(stored.Rows, stored.Columns, values)
	return nil
}

// AppendFloats appends each value as eight little-endian bytes.
func AppendFloats(data []byte, values []float64) []byte {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}
