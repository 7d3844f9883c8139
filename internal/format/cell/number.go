// Package cell interprets one cell of a table: as a number, a missing value or
// a class name. It also keeps text from becoming a formula in a spreadsheet.
package cell

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/format/text"
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Number parses a finite decimal number with a decimal point and an optional exponent.
func Number(text string) (float64, bool) {
	if value, length := ShortPrefix(text); length > 0 && length == len(text) {
		return value, true
	}
	return long(text)
}

// ShortPrefix parses a plain number of up to 15 digits at the start of text, and returns its
// length, or 0. The digits and the power of ten are exact in a float64, so their quotient is correctly rounded.
func ShortPrefix(text string) (value float64, length int) {
	start, point, digits := 0, -1, int64(0)
	if text != "" && text[0] == '-' {
		start = 1
	}
	for length = start; length < len(text); length++ {
		if c := text[length]; c-'0' <= 9 {
			digits = digits*10 + int64(c-'0')
		} else if c == '.' && point < 0 {
			point = length
		} else {
			break
		}
	}
	if size := length - start; size == 0 || size > 15 || size == 1 && point >= 0 {
		return 0, 0
	}
	value = float64(digits)
	if point >= 0 {
		value /= powersOfTen[length-1-point]
	}
	if start == 1 {
		value = -value
	}
	return value, length
}

// long is strconv.ParseFloat without the forms that are Go's own: hexadecimal and underscores.
func long(text string) (float64, bool) {
	for i := range len(text) {
		if c := text[i]; c-'0' > 9 && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil
}

// Truth reads the logical values of pandas, R and spreadsheets as 1 and 0.
func Truth(text string) (float64, bool) {
	if strings.EqualFold(text, "true") {
		return 1, true
	}
	return 0, strings.EqualFold(text, "false")
}

// errorValues are what a spreadsheet shows where a formula fails.
var errorValues = []string{
	"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!", "#CALC!", "#FIELD!", "#ERROR!",
	"#GETTING_DATA",
}

// StartsWithError reports whether text starts with a spreadsheet's error value, such as #DIV/0!.
func StartsWithError(text string) bool {
	return slices.ContainsFunc(errorValues, func(value string) bool { return strings.HasPrefix(text, value) })
}

// IsError reports whether text is a spreadsheet's error value.
func IsError(text string) bool {
	return strings.HasPrefix(text, "#") && slices.Contains(errorValues, text)
}

// IsMissing reports whether text is empty, a common mark for a missing value, or a spreadsheet's error value.
func IsMissing(text string) bool {
	if len(text) > 4 {
		return IsError(text)
	}
	switch strings.ToLower(text) {
	case "", "nan", "-nan", "+nan", "na", "n/a", "#n/a", "<na>", "null", "?":
		return true
	}
	return false
}

// IsMissingLabel is IsMissing for labels, where NA and null may well be classes.
func IsMissingLabel(text string) bool {
	return text == "" || IsError(text) || text == "<NA>" || strings.EqualFold(text, "nan")
}

// IsInfinite reports whether text spells infinity or a number too large for a float64.
func IsInfinite(text string) bool {
	value, _ := strconv.ParseFloat(text, 64)
	return math.IsInf(value, 0)
}

// MissingAdvice ends the error for a missing value. A command without the flag leaves it out.
const MissingAdvice = ", or allow missing values with --missing"

// Fault says why content, which is not a finite number, cannot be a feature.
// It is nil for a missing value if those are allowed.
func Fault(content string, allowMissing bool) error {
	switch {
	case IsMissing(content) && allowMissing:
		return nil
	case content == "":
		return errors.New("the cell is empty; fill it in" + MissingAdvice)
	case IsMissing(content):
		return fmt.Errorf("%s is a missing value (NaN); fill it in%s", text.Quote(content), MissingAdvice)
	case IsInfinite(content):
		return fmt.Errorf("%s is infinite", text.Quote(content))
	}
	return fmt.Errorf("%s is not a number", text.Quote(content))
}
