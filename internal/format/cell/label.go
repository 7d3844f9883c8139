package cell

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Label returns the one name of a class: text without the space around it, or a
// number in its shortest form, so that 1, 1.0 and +1 agree.
func Label(text string) string {
	text = strings.TrimSpace(text)
	value, ok := Number(text)
	if !ok {
		return text
	}
	if math.Abs(value) >= 1<<53 {
		// Long identifiers differ in digits that a float64 does not hold.
		whole, fraction, _ := strings.Cut(strings.TrimPrefix(text, "+"), ".")
		if !strings.ContainsAny(text, "eE") && strings.Trim(fraction, "0") == "" {
			return whole
		}
	}
	return NumberLabel(value)
}

// NumberLabel is the name of the class with a numeric label.
func NumberLabel(value float64) string {
	switch size := math.Abs(value); {
	case size == 0:
		return "0"
	case size >= 1e-6 && size < 1e21:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// SortLabels sorts class names: by value if all are numbers, otherwise by bytes.
func SortLabels(names []string) {
	slices.Sort(names)
	if slices.ContainsFunc(names, func(name string) bool { _, ok := Number(name); return !ok }) {
		return
	}
	slices.SortStableFunc(names, func(a, b string) int {
		x, _ := Number(a)
		y, _ := Number(b)
		return cmp.Compare(x, y)
	})
}
