package delimited

import (
	"slices"
	"strings"
)

// FewRows is the number of rows below which a pattern in a column may well be chance.
const FewRows = 10

// profile is what the rows of data look like, against which the first rows are judged.
type profile struct {
	delimiter        byte
	width, numeric   int             // How many columns there are, and how many hold numbers.
	isText, isNumber []bool          // For each column. An empty one is neither.
	fractions        bool            // Whether some number has a decimal mark.
	known            map[string]bool // The names of a model's columns.
}

func newProfile(rows []record, delimiter byte, names []string) profile {
	p := profile{delimiter: delimiter, known: map[string]bool{}}
	for _, name := range names {
		p.known[name] = true
	}

	cells := p.split(rows)
	firstNumbers := slices.IndexFunc(cells, func(row []string) bool { return count(row).numbers > 0 })
	if firstNumbers > 0 && len(cells) < FewRows { // In a short file the sample can start with a header.
		cells = cells[firstNumbers:]
	}
	p.width = usualWidth(cells)

	hasMark := func(content string) bool { return strings.ContainsAny(content, ".,") }
	for j := range p.width {
		values := columnOf(cells, j)
		kinds := count(values)
		isText := kinds.words > kinds.numbers || kinds.words > 1 // Labels can mix both, as in 0 to 9 and A to Z.
		isNumber := !isText && kinds.numbers > 0
		p.isText = append(p.isText, isText)
		p.isNumber = append(p.isNumber, isNumber)
		if isNumber {
			p.numeric++
			p.fractions = p.fractions || slices.ContainsFunc(values, hasMark)
		}
	}
	return p
}

func usualWidth(rows [][]string) (width int) {
	counts := map[int]int{}
	for _, row := range rows {
		counts[len(row)]++
		if counts[len(row)] > counts[width] {
			width = len(row)
		}
	}
	return width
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

func countWhere[T any](all []T, test func(T) bool) (found int) {
	for _, one := range all {
		if test(one) {
			found++
		}
	}
	return found
}

func countDistinct[T comparable](all []T) int {
	seen := map[T]bool{}
	for _, one := range all {
		seen[one] = true
	}
	return len(seen)
}
