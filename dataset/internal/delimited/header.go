package delimited

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

// FewRows is the number of rows below which a pattern in a column may well be chance.
const FewRows = 10

// profile is what the rows of data look like, against which the first rows are judged.
type profile struct {
	delimiter        byte
	width, numeric   int    // How many columns there are, and how many hold numbers.
	isText, isNumber []bool // For each column. An empty one is neither.
	fractions        bool   // Whether some number has a decimal mark.
	known            map[string]bool
}

func newProfile(rows []record, delimiter byte, names []string) profile {
	p := profile{delimiter: delimiter, known: map[string]bool{}}
	for _, name := range names {
		p.known[name] = true
	}
	cells, widths := p.split(rows), map[int]int{}
	if at := slices.IndexFunc(cells, func(row []string) bool { return count(row).numbers > 0 }); at > 0 && len(cells) < FewRows {
		cells = cells[at:] // In a short file the sample can start with a header.
	}
	for _, row := range cells {
		if widths[len(row)]++; widths[len(row)] > widths[p.width] {
			p.width = len(row)
		}
	}
	for j := range p.width {
		values := columnOf(cells, j)
		kinds := count(values)
		isText := kinds.words > kinds.numbers || kinds.words > 1 // Labels can mix words and numbers, as in 0 to 9 and A to Z.
		if p.isText, p.isNumber = append(p.isText, isText), append(p.isNumber, !isText && kinds.numbers > 0); p.isNumber[j] {
			p.numeric++
			p.fractions = p.fractions || slices.ContainsFunc(values, func(content string) bool { return strings.ContainsAny(content, ".,") })
		}
	}
	return p
}

func (p profile) split(rows []record) (cells [][]string) {
	for _, row := range rows {
		cells = append(cells, split(nil, row.text, p.delimiter))
	}
	return cells
}

func columnOf(rows [][]string, j int) (cells []string) {
	for _, row := range rows {
		if j < len(row) {
			cells = append(cells, row[j])
		}
	}
	return cells
}

// misplaced counts the words that stand in columns of numbers.
func (p profile) misplaced(cells []string) (words int) {
	for j, content := range cells {
		if (j >= p.width || p.isNumber[j]) && isName(content) {
			words++
		}
	}
	return words
}

// recurs reports whether enough words of rows[0] come again in their columns, as classes do and names do not.
func (p profile) recurs(cells []string, rows []record, enough int) bool {
	for j := 0; j < min(len(cells), p.width) && enough > 0; j++ {
		again := func(r record) bool {
			if !strings.Contains(r.text, cells[j]) || r.text == rows[0].text {
				return false
			}
			other := split(nil, r.text, p.delimiter)
			isHeading := p.misplaced(other) > 1 && count(other).numbers == 0 // A cell that is merged down is in both rows of a header.
			return j < len(other) && other[j] == cells[j] && !isHeading
		}
		if isName(cells[j]) && slices.ContainsFunc(rows[1:], again) {
			enough--
		}
	}
	return enough == 0
}

// rowKind is what one of the first rows is.
type rowKind int

const (
	dataRow rowKind = iota
	titleRow
	headerRow
	doubtfulRow // A header or data.
)

// classify judges rows[0].
func (p profile) classify(rows []record) rowKind {
	cells := split(nil, rows[0].text, p.delimiter)
	kinds, misplaced := count(cells), p.misplaced(cells)
	filled := kinds.numbers + kinds.words
	known := len(slices.DeleteFunc(slices.Clone(cells), func(name string) bool { return !p.known[name] || name == "" }))
	enough := (kinds.words + 1) / 2
	if kinds.numbers > 0 {
		enough = 1
	}
	switch isFull := len(cells) >= p.width-1 && filled <= p.width+1 || filled == p.numeric; {
	case len(p.known) > 1 && known >= len(p.known) && len(rows) > 1:
		return headerRow
	case misplaced <= max(1, kinds.words-enough-kinds.numbers) && p.recurs(cells, rows, enough):
		return dataRow
	case len(cells) == p.width && cells[0] == "" && kinds.numbers+misplaced == 0 && p.numeric > 0: // A label beside empty cells.
		return dataRow
	case !isFull || 2*filled <= p.numeric || filled == 1 && p.width > 2 && p.numeric != 1:
		if kinds.words > 0 && (kinds.numbers <= kinds.words || misplaced > 1 && 2*kinds.numbers < p.numeric) {
			return titleRow
		}
		return dataRow
	case misplaced > kinds.numbers, misplaced > 0 && slices.ContainsFunc(cells, cell.MayBeLabelName):
		return headerRow
	case len(rows) > 1 && slices.ContainsFunc(cells, cell.IsLabelName), p.numeric == 0 && len(rows) > 2 && len(p.known) == 0:
		return headerRow
	}
	return p.classifyNumbers(cells, rows)
}

// classifyNumbers judges a full first row whose numbers may be names: positions, wavelengths or times. It is a header
// if it has both a cell that no sample would have and numbers unlike the samples'. One of the two may leave a doubt.
func (p profile) classifyNumbers(cells []string, rows []record) rowKind {
	below := p.split(slices.Concat(rows[1:min(len(rows), 32)], sample(rows[min(len(rows), 32):])))
	named := cells[0] == "" && p.isText[0] ||
		slices.ContainsFunc(cells, cell.MayBeLabelName) || slices.ContainsFunc(cells, cell.IsIdentifierName)
	stray := named || p.misplaced(cells) > 0
	for j := 0; j < min(len(cells), p.width) && len(rows) > 4 && !stray; j++ { // A word that does not recur, over classes that do.
		stray = p.isText[j] && IsWord(cells[j]) && len(slices.Compact(slices.Sorted(slices.Values(columnOf(below, j))))) < len(below)
	}
	numbers := numbersOf(cells)
	fromZero := countsFrom(numbers, 0) || p.isText[0] && len(numbers) > 4 && countsFrom(numbers[1:], 0)
	isPlain := count(cells).words == 0 && (len(numbers) >= 6 || len(numbers) >= 4 && p.fractions || slices.Contains(p.isText, true))
	isUnlike := stray && len(rows) > 4 && p.unlike(cells, below, 0, p.width) > 0
	const unlikely = 0.002
	chance := chanceOf(numbers, below)
	isSame := func(r record) bool { return r.text == rows[0].text }
	switch {
	case (fromZero || countsFrom(numbers, 1) && (named || len(numbers) >= 8)) && (stray || isPlain || cells[0] == ""): // As pandas names columns.
		return headerRow
	case isPositions(cells) && chance < unlikely:
		return headerRow
	case isUnlike && (named || len(rows) > FewRows):
		return headerRow
	case isPositions(cells) && len(cells) > 2 && chance < 10*unlikely && !slices.ContainsFunc(rows[1:], isSame):
		return doubtfulRow
	case len(cells) > 3 && isPositions(cells[:len(cells)-1]) && cells[len(cells)-1] == "0" && chance < unlikely/10:
		return doubtfulRow // pandas.concat of the features and the labels gives such a header.
	case isUnlike, p.misplaced(cells) > 0, fromZero && len(cells) == len(numbers) && len(numbers) > 2 && p.fractions:
		return doubtfulRow
	}
	for _, part := range [][2]int{{0, p.width}, {1, p.width}, {0, p.width - 1}} { // Numeric labels have a name out of step.
		if len(rows) >= FewRows && p.unlike(cells, below, part[0], part[1]) > 1 {
			return doubtfulRow
		}
	}
	return dataRow
}

// isPositions reports whether the cells are 0, 1, 2 and so on, which is how pandas names columns.
func isPositions(cells []string) bool {
	numbers := numbersOf(cells)
	return len(numbers) == len(cells) && countsFrom(numbers, 0)
}

// chanceOf estimates how likely a sample is to have just these values, if the columns below were independent.
func chanceOf(values []float64, below [][]string) float64 {
	chance := 1.0
	for j, value := range values[:min(len(values), 8)] {
		column := numbersOf(columnOf(below, j))
		equal := len(column) - len(slices.DeleteFunc(slices.Clone(column), func(other float64) bool { return other == value }))
		chance *= (float64(equal) + 0.5) / (float64(len(column)) + 1)
	}
	return chance
}

func countsFrom(numbers []float64, first float64) bool {
	last := len(numbers) - 1
	return last > 0 && numbers[0] == first && numbers[last] == first+float64(last) &&
		(last == 1 || isMonotone(numbers)) && !slices.ContainsFunc(numbers, isFraction)
}

func isFraction(v float64) bool { return v != math.Trunc(v) }

// unlike says how strongly the numbers in a range of cells differ from the rows below: 0 is not, and 2 is beyond chance.
// Names are in order where samples are not, and are far from their columns' values, or whole among fractions.
func (p profile) unlike(cells []string, below [][]string, start, end int) int {
	end = min(end, len(cells), start+64) // More columns add nothing.
	part := func(row []string) []float64 { return numbersOf(row[min(start, end, len(row)):min(end, len(row))]) }
	values, apart := part(cells), 0
	for j := start; j < end; j++ {
		if own, others := numbersOf(cells[j:j+1]), numbersOf(columnOf(below, j)); own != nil && others != nil {
			low, high, all := slices.Min(others), slices.Max(others), len(others)
			if own[0] < 2*low-high || own[0] > 2*high-low || !isFraction(own[0]) && 4*len(slices.DeleteFunc(others, isFraction)) <= all {
				apart++
			}
		}
	}
	isApart := apart > 0 && 3*apart >= 2*len(values) && len(slices.Compact(slices.Sorted(slices.Values(values)))) == len(values)
	isUnordered := func(row []string) bool { return !isMonotone(part(row)) }
	isOrdered := isMonotone(values) && 10*len(slices.DeleteFunc(slices.Clone(below), isUnordered)) <= len(below)
	switch {
	case isApart && isMonotone(values) && len(values) >= 4, isOrdered && len(values) >= 7:
		return 2
	case isApart || isOrdered:
		return 1
	}
	return 0
}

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
		if values[i] == values[i-1] || values[i] > values[i-1] != (values[1] > values[0]) {
			return false
		}
	}
	return len(values) > 2
}

func (p profile) doubt(row record, cells []string) error {
	if len(cells) != p.width {
		return fmt.Errorf("line %d has %d cells, but other rows have %d; if it is a header, say --header yes",
			row.line, len(cells), p.width)
	}
	for j, content := range cells {
		if p.isNumber[j] && IsWord(content) {
			return fmt.Errorf("line %d, column %d: %s is not a number; if this line is a header, say --header yes",
				row.line, j+1, text.Quote(content))
		}
	}
	return fmt.Errorf("line %d may be a header of numbers or a sample; say --header yes or --header no", row.line)
}
