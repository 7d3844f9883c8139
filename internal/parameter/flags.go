package parameter

import (
	"fmt"
	"math"
	"regexp"
	"slices"
)

// OneOf refuses a flag's value unless it is empty or known.
func OneOf[T ~string](flag string, value T, known ...T) error {
	if value == "" || slices.Contains(known, value) {
		return nil
	}
	return fmt.Errorf("%s is %q; choose from %v", flag, value, known)
}

// NotNegative refuses a flag's value unless it is finite and at least zero.
func NotNegative[T int | float64](flag string, value T) error {
	if value >= 0 && !math.IsInf(float64(value), 1) {
		return nil
	}
	return fmt.Errorf("%s is %v; it must be finite and not negative", flag, value)
}

var padding = regexp.MustCompile(`^([+-]?)0+(\d)`)

// Unpadded drops the leading zeros of a whole number, which Go's parsers take for a sign of octal.
func Unpadded(number string) string { return padding.ReplaceAllString(number, "$1$2") }
