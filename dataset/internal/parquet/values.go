package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/itdl-go/itdl/internal/format/array"
)

// decoder reads the values of one type that are not null.
type decoder struct {
	// number is nil for text.
	number func(parquet.Value) float64
	// spell gives text; and for a number the empty string, unless that needs its own spelling as a label.
	spell func(parquet.Value) string
	// isTime says that the text is a date or a time.
	isTime bool
}

const (
	clockLayout     = "15:04:05.999999999"
	timestampLayout = time.DateOnly + " " + clockLayout
)

func numbers(number func(parquet.Value) float64) decoder {
	return decoder{number: number, spell: func(parquet.Value) string { return "" }}
}

func decoderOf(t parquet.Type) decoder {
	if t.LogicalType() == nil {
		return physicalDecoder(t.Kind())
	}
	switch logical := t.LogicalType().Value.(type) {
	case *format.IntType:
		if !logical.IsSigned {
			return unsignedDecoder(t.Kind())
		}
	case *format.DecimalType:
		return numbers(func(v parquet.Value) float64 { return decimal(v, int(logical.Scale)) })
	case *format.Float16Type:
		return numbers(func(v parquet.Value) float64 { return array.Half(binary.LittleEndian.Uint16(v.ByteArray())) })
	case *format.UUIDType:
		return decoder{spell: func(v parquet.Value) string { return hex.EncodeToString(v.ByteArray()) }}
	case *format.DateType:
		return times(24*time.Hour, time.DateOnly)
	case *format.TimeType:
		return times(logical.Unit.Value.Duration(), clockLayout)
	case *format.TimestampType:
		if t.Kind() == parquet.Int64 {
			return times(logical.Unit.Value.Duration(), timestampLayout)
		}
	}
	return physicalDecoder(t.Kind())
}

func physicalDecoder(kind parquet.Kind) decoder {
	switch kind {
	case parquet.Boolean:
		return decoder{
			number: func(v parquet.Value) float64 { return float64(v.Byte()) },
			spell: func(v parquet.Value) string {
				if v.Boolean() {
					return "True" // As pandas spells it in a CSV file.
				}
				return "False"
			},
		}
	case parquet.Int32, parquet.Int64:
		return decoder{
			number: func(v parquet.Value) float64 { return float64(integer(v)) },
			spell: func(v parquet.Value) string {
				if value := integer(v); value <= -exactIntegers || value >= exactIntegers {
					return strconv.FormatInt(value, 10)
				}
				return ""
			},
		}
	case parquet.Float:
		return numbers(func(v parquet.Value) float64 { return float64(v.Float()) })
	case parquet.Double:
		return numbers(parquet.Value.Double)
	case parquet.Int96:
		return decoder{spell: oldTimestamp, isTime: true}
	}
	return decoder{spell: func(v parquet.Value) string { return string(v.ByteArray()) }}
}

// exactIntegers bounds those that a float64 tells apart. Longer identifiers keep their digits.
const exactIntegers = 1 << 53

func integer(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func unsignedDecoder(kind parquet.Kind) decoder {
	if kind == parquet.Int32 {
		return numbers(func(v parquet.Value) float64 { return float64(v.Uint32()) })
	}
	return decoder{
		number: func(v parquet.Value) float64 { return float64(v.Uint64()) },
		spell: func(v parquet.Value) string {
			if v.Uint64() >= exactIntegers {
				return strconv.FormatUint(v.Uint64(), 10)
			}
			return ""
		},
	}
}

// decimal is an integer, or big-endian bytes in two's complement, times 10^-scale.
func decimal(v parquet.Value, scale int) float64 {
	const mostBytes = 64 // Twice those of Arrow's widest decimal.
	digits := new(big.Int)
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		digits.SetInt64(integer(v))
	} else {
		stored := v.ByteArray()
		if len(stored) > mostBytes {
			return math.Inf(1)
		}
		digits.SetBytes(stored)
		if len(stored) > 0 && stored[0] >= 0x80 {
			digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(stored))))
		}
	}
	value, _ := strconv.ParseFloat(digits.String()+"e"+strconv.Itoa(-scale), 64) // An overflow is infinite.
	return value
}

// times spells counts of a unit since 1970 began.
func times(unit time.Duration, layout string) decoder {
	return decoder{isTime: true, spell: func(v parquet.Value) string {
		count := integer(v)
		if unit >= time.Second {
			return time.Unix(count*int64(unit/time.Second), 0).UTC().Format(layout)
		}
		perSecond := int64(time.Second / unit)
		return time.Unix(count/perSecond, count%perSecond*int64(unit)).UTC().Format(layout)
	}}
}

// oldTimestamp spells the nanoseconds and the Julian day that Spark and Impala write.
func oldTimestamp(v parquet.Value) string {
	const julianDayOf1970, secondsPerDay = 2440588, 86400
	stored := v.Int96()
	return time.Unix((int64(stored[2])-julianDayOf1970)*secondsPerDay, stored.Int64()).UTC().Format(timestampLayout)
}

// durations spells counts of a unit as pandas prints them, in whole days and the time that is left.
func durations(unit time.Duration) decoder {
	perDay := int64(24 * time.Hour / unit)
	return decoder{isTime: true, spell: func(v parquet.Value) string {
		days, rest := integer(v)/perDay, integer(v)%perDay
		if rest < 0 {
			days--
			rest += perDay
		}
		return fmt.Sprintf("%d days %s", days, time.Unix(0, rest*int64(unit)).UTC().Format(clockLayout))
	}}
}
