package array

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// Kind is a family of number types. Its values are NumPy's letters.
type Kind byte

// The kinds of number.
const (
	Signed   Kind = 'i'
	Unsigned Kind = 'u'
	Float    Kind = 'f'
)

// Type is how one number is stored.
type Type struct {
	Kind      Kind
	Size      int // In bytes.
	BigEndian bool
}

var native = Type{Float, 8, binary.NativeEndian.Uint16([]byte{0, 1}) == 1}

// check refuses a type that convert cannot read.
func (t Type) check(data []byte) error {
	switch {
	case t.Kind == Float && t.Size > 8:
		if t.BigEndian || t.Size != 12 && t.Size != 16 || !isExtended(data, t.Size) {
			return errors.New("its long doubles are not clearly those of x86; save it after X.astype(float)")
		}
	case !slices.Contains([]int{1, 2, 4, 8}, t.Size), t.Kind == Float && t.Size == 1:
		return errors.New("its number type is unknown")
	}
	return nil
}

// isExtended tells padded x87 numbers from IEEE quadruples, which NumPy names alike:
// the former spell out the mantissa's leading 1.
func isExtended(data []byte, size int) bool {
	anyNonzero := false
	for b := range slices.Chunk(data, size) {
		mantissa, exponent := binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint16(b[8:])&0x7fff
		if (exponent != 0) != (mantissa>>63 == 1) {
			return false
		}
		anyNonzero = anyNonzero || mantissa != 0
	}
	return anyNonzero || !slices.ContainsFunc(data, func(b byte) bool { return b != 0 })
}

// convert fills dst with the numbers that start every step bytes in data.
func (t Type) convert(dst []float64, data []byte, step int) {
	if t.Kind == Unsigned && t.Size == 1 { // Pixels, which make the largest files.
		for i := range dst {
			dst[i] = float64(data[i*step])
		}
		return
	}
	for i := range dst {
		dst[i] = t.value(data[i*step:])
	}
}

func (t Type) value(b []byte) float64 {
	bits := t.bits(b)
	switch {
	case t.Kind == Unsigned:
		return float64(bits)
	case t.Kind == Signed:
		unused := 64 - 8*t.Size
		return float64(int64(bits<<unused) >> unused)
	case t.Size == 8:
		return math.Float64frombits(bits)
	case t.Size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	case t.Size == 2:
		return Half(uint16(bits))
	}
	return extended(bits, binary.LittleEndian.Uint16(b[8:]))
}

// bits returns a number's bytes, or the first eight, as an integer.
func (t Type) bits(b []byte) uint64 {
	switch {
	case t.Size == 1:
		return uint64(b[0])
	case t.Size == 2 && t.BigEndian:
		return uint64(binary.BigEndian.Uint16(b))
	case t.Size == 2:
		return uint64(binary.LittleEndian.Uint16(b))
	case t.Size == 4 && t.BigEndian:
		return uint64(binary.BigEndian.Uint32(b))
	case t.Size == 4:
		return uint64(binary.LittleEndian.Uint32(b))
	case t.BigEndian:
		return binary.BigEndian.Uint64(b)
	}
	return binary.LittleEndian.Uint64(b)
}

// Half decodes IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
func Half(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// extended decodes an x87 number: a 64-bit mantissa, then a sign and 15 bits of exponent.
func extended(mantissa uint64, top uint16) float64 {
	exponent := int(top & 0x7fff)
	if exponent == 0x7fff && mantissa<<1 != 0 {
		return math.NaN()
	}
	return (1 - 2*float64(top>>15)) * math.Ldexp(float64(mantissa), exponent-16383-63)
}
