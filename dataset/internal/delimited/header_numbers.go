package delimited

import (
	"math"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
)

// numberRow is a full top row whose numbers may be names: positions, wavelengths or times.
type numberRow struct {
	topRow
	values  []float64
	samples [][]string // Some of the rows below.
}

// classifyNumbers finds a header where the row has both a cell that no sample would have, and numbers unlike the
// samples'. One of the two may leave a doubt.
func (r topRow) classifyNumbers() rowKind {
	const nearest, unlikely = 31, 0.002
	near := min(len(r.below), nearest)
	row := numberRow{r, numbersOf(r.cells), r.split(slices.Concat(r.below[:near], sample(r.below[near:])))}

	isUnlike := row.hasOddCell() && len(r.below) >= 4 && row.contrast(0, r.width) > noContrast
	switch {
	case row.countsColumns(), isPositions(r.cells) && row.chance() < unlikely:
		return headerRow
	case isUnlike && (row.hasUsualName() || len(r.below) >= FewRows):
		return headerRow
	case isUnlike, r.strays > 0, row.mayBePositions(unlikely), row.standsOut():
		return doubtfulRow
	}
	return dataRow
}

// hasUsualName reports whether a cell names labels, identifiers or an index.
func (r numberRow) hasUsualName() bool {
	isOverIndex := r.cells[0] == "" && r.isText[0]
	return isOverIndex || slices.ContainsFunc(r.cells, cell.MayBeLabelName) ||
		slices.ContainsFunc(r.cells, cell.IsIdentifierName)
}

// hasOddCell reports whether a cell is a name, or a word over numbers or over classes of which it is none.
func (r numberRow) hasOddCell() bool {
	for j := 0; j < min(len(r.cells), r.width) && len(r.below) >= 4; j++ {
		if r.isText[j] && IsWord(r.cells[j]) && countDistinct(columnOf(r.samples, j)) < len(r.samples) {
			return true
		}
	}
	return r.hasUsualName() || r.strays > 0
}

func (r numberRow) countsFromZero() bool {
	return countsFrom(r.values, 0) || r.isText[0] && len(r.values) > 4 && countsFrom(r.values[1:], 0)
}

// countsColumns reports whether the row numbers the columns, as pandas does, where a sample hardly would.
func (r numberRow) countsColumns() bool {
	counts := r.countsFromZero() || countsFrom(r.values, 1) && (r.hasUsualName() || len(r.values) >= 8)
	isLong := len(r.values) >= 6 || len(r.values) >= 4 && r.fractions
	isBare := r.words == 0 && (isLong || slices.Contains(r.isText, true))
	return counts && (r.hasOddCell() || isBare || r.cells[0] == "")
}

// mayBePositions is a weaker countsColumns.
func (r numberRow) mayBePositions(unlikely float64) bool {
	last := len(r.cells) - 1
	isRepeated := func(other record) bool { return other.text == r.text }
	switch {
	case last < 2:
		return false
	case isPositions(r.cells) && r.chance() < 10*unlikely && !slices.ContainsFunc(r.below, isRepeated):
		return true
	case last > 2 && isPositions(r.cells[:last]) && r.cells[last] == "0" && r.chance() < unlikely/10:
		return true // pandas.concat of the features and the labels gives such a header.
	}
	return r.countsFromZero() && len(r.values) == len(r.cells) && r.fractions
}

// standsOut reports whether its numbers differ from the samples' beyond chance. Either end may be over the labels.
func (r numberRow) standsOut() bool {
	if len(r.below) < FewRows-1 {
		return false
	}
	return max(r.contrast(0, r.width), r.contrast(1, r.width), r.contrast(0, r.width-1)) == strongContrast
}

// chance estimates how likely a sample is to have just these values, if the columns were independent.
func (r numberRow) chance() float64 {
	chance := 1.0
	for j, value := range r.values[:min(len(r.values), 8)] {
		column := numbersOf(columnOf(r.samples, j))
		equal := countWhere(column, func(other float64) bool { return other == value })
		chance *= (float64(equal) + 0.5) / (float64(len(column)) + 1)
	}
	return chance
}

// contrast is how strongly a row's numbers differ from the samples'.
type contrast int

const (
	noContrast contrast = iota
	weakContrast
	strongContrast
)

// contrast judges a range of cells. Names are in order where samples are not, and lie apart from their columns.
func (r numberRow) contrast(start, end int) contrast {
	end = min(end, len(r.cells), start+64) // More columns add nothing.
	part := func(row []string) []float64 { return numbersOf(row[min(start, end, len(row)):min(end, len(row))]) }
	values := part(r.cells)

	apart := 0
	for j := start; j < end; j++ {
		if r.liesApart(j) {
			apart++
		}
	}
	isApart := apart > 0 && 3*apart >= 2*len(values) && countDistinct(values) == len(values)

	orderedSamples := countWhere(r.samples, func(row []string) bool { return isMonotone(part(row)) })
	isOrdered := isMonotone(values) && 10*orderedSamples <= len(r.samples)
	switch {
	case isApart && isMonotone(values) && len(values) >= 4, isOrdered && len(values) >= 7:
		return strongContrast
	case isApart || isOrdered:
		return weakContrast
	}
	return noContrast
}

// liesApart reports whether a number is far from its column's values, or whole among fractions.
func (r numberRow) liesApart(column int) bool {
	own, others := numbersOf(r.cells[column:column+1]), numbersOf(columnOf(r.samples, column))
	if own == nil || others == nil {
		return false
	}
	low, high := slices.Min(others), slices.Max(others)
	isFar := own[0] < 2*low-high || own[0] > 2*high-low
	return isFar || !isFraction(own[0]) && 4*countWhere(others, isFraction) >= 3*len(others)
}

// isPositions reports whether the cells are 0, 1, 2 and so on, which is how pandas names columns.
func isPositions(cells []string) bool {
	numbers := numbersOf(cells)
	return len(numbers) == len(cells) && countsFrom(numbers, 0)
}

func countsFrom(numbers []float64, first float64) bool {
	for i, number := range numbers {
		if number != first+float64(i) {
			return false
		}
	}
	return len(numbers) > 1
}

func isFraction(v float64) bool { return v != math.Trunc(v) }

func numbersOf(cells []string) (values []float64) {
	for _, content := range cells {
		if value, ok := cell.Number(strings.Replace(content, ",", ".", 1)); ok {
			values = append(values, value)
		}
	}
	return values
}

// isMonotone reports whether three or more values are in strict order, up or down.
func isMonotone(values []float64) bool {
	for i := 1; i < len(values); i++ {
		rises := values[i] > values[i-1]
		if values[i] == values[i-1] || rises != (values[1] > values[0]) {
			return false
		}
	}
	return len(values) > 2
}
