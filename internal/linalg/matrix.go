// Package linalg is the matrix algebra that the other packages share, on gonum's
// types and package simd's kernels. No function changes its arguments unless it says so.
package linalg

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"unsafe"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/simd"
)

// Dense returns m itself if it is a contiguous Dense, and otherwise a copy that is.
func Dense(m mat.Matrix) *mat.Dense {
	if d, ok := m.(*mat.Dense); ok && d.RawMatrix().Stride == d.RawMatrix().Cols {
		return d
	}
	return mat.DenseCopyOf(m)
}

// AlignedDense returns a zero matrix whose rows start on cache lines. They lie
// an odd number of lines apart, so that a column spreads over all the cache's sets.
func AlignedDense(rows, columns int) *mat.Dense {
	stride := simd.Pad(columns) | simd.Lanes
	data := make([]float64, rows*stride+simd.Lanes)
	skip := int(-uintptr(unsafe.Pointer(&data[0])) / 8 % simd.Lanes)
	return mat.NewDense(rows, stride, data[skip:][:rows*stride]).Slice(0, rows, 0, columns).(*mat.Dense)
}

// Entries returns the entries of a contiguous matrix, by rows, without copying them.
func Entries(m *mat.Dense) []float64 {
	raw := m.RawMatrix()
	return raw.Data[:raw.Rows*raw.Cols]
}

// IsEmpty reports whether m is nil or has no entries.
func IsEmpty(m mat.Matrix) bool {
	if v := reflect.ValueOf(m); m == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return true
	}
	rows, columns := m.Dims()
	return rows == 0 || columns == 0
}

// IsFinite reports whether v is neither NaN nor infinite.
func IsFinite(v float64) bool { return v-v == 0 } //nolint:staticcheck // NaN and Inf differ from themselves by NaN.

// FirstNonFinite returns the index of the first NaN or infinity in x, or −1.
func FirstNonFinite(x []float64) int {
	if IsFinite(simd.Dot(x, x)) {
		return -1
	}
	for i, v := range x {
		if !IsFinite(v) {
			return i
		}
	}
	return -1
}

// Checked is Dense for a caller's input: it refuses an empty matrix and entries
// that are not finite. Its errors count rows and columns from 1.
func Checked(name string, m mat.Matrix) (*mat.Dense, error) {
	if IsEmpty(m) {
		return nil, fmt.Errorf("%s: the matrix is empty", name)
	}
	d := Dense(m)
	if at := FirstNonFinite(Entries(d)); at >= 0 {
		_, columns := d.Dims()
		return nil, fmt.Errorf("%s: row %d, column %d is %v", name, at/columns+1, at%columns+1, Entries(d)[at])
	}
	return d, nil
}

// Rows copies the given rows of m.
func Rows(m *mat.Dense, rows []int) *mat.Dense {
	_, columns := m.Dims()
	picked := mat.NewDense(len(rows), columns, nil)
	for i, row := range rows {
		copy(picked.RawRowView(i), m.RawRowView(row))
	}
	return picked
}

// Slice is a view of the rows [start, end) of m.
func Slice(m *mat.Dense, start, end int) *mat.Dense {
	_, columns := m.Dims()
	return m.Slice(start, end, 0, columns).(*mat.Dense)
}

// ColumnMeans returns the mean row.
func ColumnMeans(m *mat.Dense) []float64 {
	rows, columns := m.Dims()
	// Summing the differences from the first row is exact for a constant column.
	first, means := m.RawRowView(0), make([]float64, columns)
	for i := 1; i < rows; i++ {
		for j, v := range m.RawRowView(i) {
			means[j] += v - first[j]
		}
	}
	return floats.AddScaledTo(means, first, 1/float64(rows), means)
}

// Centered returns m less its mean row.
func Centered(m *mat.Dense) *mat.Dense {
	means, centered := ColumnMeans(m), mat.DenseCopyOf(m)
	for i := range m.RawMatrix().Rows {
		simd.Axpy(-1, means, centered.RawRowView(i))
	}
	return centered
}

// Spread returns the root of the rows' total variance, √(Σ‖xᵢ − mean‖²/N).
func Spread(m *mat.Dense) float64 {
	rows, columns := m.Dims()
	means, difference, sum := ColumnMeans(m), make([]float64, columns), 0.0
	for i := range rows {
		floats.SubTo(difference, m.RawRowView(i), means)
		sum += simd.Dot(difference, difference)
	}
	return math.Sqrt(sum / float64(rows))
}

// Magnitude returns the largest |entry| of a contiguous matrix, passing over NaN.
func Magnitude(m *mat.Dense) float64 {
	largest := 0.0
	for _, v := range Entries(m) {
		if math.Abs(v) > largest {
			largest = math.Abs(v)
		}
	}
	return largest
}

// RowMagnitudes returns the magnitudes of the rows that are not 0, in rising order.
func RowMagnitudes(m *mat.Dense) (magnitudes []float64) {
	rows, width := m.Dims()
	for i := range rows {
		if magnitude := Magnitude(mat.NewDense(1, width, m.RawRowView(i))); magnitude > 0 {
			magnitudes = append(magnitudes, magnitude)
		}
	}
	slices.Sort(magnitudes)
	return magnitudes
}

// MagnitudeRange returns the magnitude that all but a hundredth of the rows reach, and the largest. Both may be 0.
func MagnitudeRange(m *mat.Dense) (least, largest float64) {
	magnitudes := RowMagnitudes(m)
	if len(magnitudes) == 0 {
		return 0, 0
	}
	return magnitudes[len(magnitudes)/100], magnitudes[len(magnitudes)-1]
}

// Normalize scales x to unit length in place, unless it is zero, and returns its old length.
func Normalize(x []float64) float64 {
	length := math.Sqrt(simd.Dot(x, x))
	if length < 1e-140 || length > 1e140 { // the squares may have left the range of float64
		length = floats.Norm(x, 2)
	}
	if length > 0 {
		for i := range x {
			x[i] /= length
		}
	}
	return length
}

// Multiple reports whether a = scale·b, up to the rounding of each entry.
// That allows for the digits that 1 − p loses when p is a class's share of the samples, down to one in a hundred.
func Multiple(a, b []float64) (scale float64, ok bool) {
	largest := simd.MaxAbsIndex(b)
	scale = a[largest] / b[largest]
	for i, v := range a {
		if !(math.Abs(v-scale*b[i]) <= 0x1p-45*math.Abs(v)) {
			return 0, false
		}
	}
	return scale, true
}

// TypicalEntry is the root mean square of m, or 1 if that is zero.
func TypicalEntry(m mat.Matrix) float64 {
	rows, columns := m.Dims()
	if norm := mat.Norm(m, 2); norm > 0 {
		return norm / math.Sqrt(float64(rows*columns))
	}
	return 1
}

// CheckSide requires a finite value for each of so many rows, in every column of side data.
func CheckSide(side map[string][]float64, rows int) error {
	for _, name := range slices.Sorted(maps.Keys(side)) {
		if len(side[name]) != rows {
			return fmt.Errorf("the side data %q has %d values for %d samples", name, len(side[name]), rows)
		}
		if at := FirstNonFinite(side[name]); at >= 0 {
			return fmt.Errorf("the side data %q is %v in row %d", name, side[name][at], at+1)
		}
	}
	return nil
}

// CheckWeights requires a weight for each sample, unless there are none. One at least must be positive.
func CheckWeights(weights []float64, samples int) error {
	if weights == nil {
		return nil
	}
	switch at := slices.IndexFunc(weights, func(w float64) bool { return w < 0 || !IsFinite(w) }); {
	case len(weights) != samples:
		return fmt.Errorf("there are %d weights for %d samples", len(weights), samples)
	case at >= 0:
		return fmt.Errorf("the weight of sample %d is %v, and must be a number that is not negative", at+1, weights[at])
	case !slices.ContainsFunc(weights, func(w float64) bool { return w > 0 }):
		return errors.New("every sample's weight is zero")
	}
	return nil
}
