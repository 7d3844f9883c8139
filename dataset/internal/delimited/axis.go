package delimited

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
)

// classifyAxis judges a first row without misplaced words, whose numbers may be names: wavelengths, times or positions.
func (p profile) classifyAxis(rows []record) rowKind {
	const fewestRows = 10
	if len(rows) < fewestRows {
		return dataRow
	}
	cells := split(nil, rows[0].text, p.delimiter)
	values, next := p.numbers(cells), p.numbers(split(nil, rows[1].text, p.delimiter))
	if len(values) < 3 || len(values) != len(next) {
		return dataRow
	}
	// The labels' name is no class, and a column of numeric labels at either end has a name out of step.
	hasName := slices.Contains(p.isText, true)
	standsOut := p.fractions && !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })
	if hasName && standsOut && isEven(values) && !isEven(next) && !p.recurs(rows, slices.Index(p.isText, true)) {
		return headerRow
	}
	for _, part := range [][2]int{{0, len(values)}, {1, len(values)}, {0, len(values) - 1}} {
		first, second := values[part[0]:part[1]], next[part[0]:part[1]]
		if (len(first) >= 6 || len(first) >= 4 && standsOut) && isEven(first) && !isEven(second) || len(first) >= 10 && isMonotone(first) && !isMonotone(second) {
			return doubtfulRow
		}
	}
	return dataRow
}

// numbers returns a row's numbers outside the columns of words, or nil if the row is short.
func (p profile) numbers(cells []string) (values []float64) {
	if len(cells) < p.width {
		return nil
	}
	for j, content := range cells[:p.width] {
		if value, ok := cell.Number(strings.Replace(content, ",", ".", 1)); ok && !p.isText[j] {
			values = append(values, value)
		}
	}
	return values
}

// isMonotone reports whether two or more values are in strict order, up or down.
func isMonotone(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if values[i] == values[i-1] || values[i] > values[i-1] != (values[1] > values[0]) {
			return false
		}
	}
	return true
}

// isEven reports whether two or more values rise or fall in equal steps.
func isEven(values []float64) bool {
	step := values[1] - values[0]
	for i := 1; i < len(values); i++ {
		if math.Abs(values[i]-values[i-1]-step) >= 1e-6*math.Abs(step) {
			return false
		}
	}
	return true
}

// countsUp returns how many of the row's first numbers are 0, 1, 2 and so on, or 1, 2, 3 if the row has words too.
func countsUp(cells []string) int {
	numbers := slices.DeleteFunc(slices.Clone(cells), func(content string) bool { return content == "" || IsWord(content) })
	first, run := 0, 0
	if len(numbers) > 0 && numbers[0] == "1" && (len(numbers) >= 8 || slices.ContainsFunc(cells, cell.MayBeLabelName)) {
		first = 1
	}
	for run < len(numbers) && numbers[run] == strconv.Itoa(first+run) {
		run++
	}
	return run
}

// increases reports whether the row has at least eight numbers, in strict order up or down.
func increases(cells []string) bool {
	var values []float64
	for _, content := range cells {
		if value, ok := cell.Number(strings.Replace(content, ",", ".", 1)); ok {
			values = append(values, value)
		}
	}
	return len(values) >= 8 && isMonotone(values)
}
