package delimited

import (
	"fmt"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

// rowKind is what one of the first rows is.
type rowKind int

const (
	dataRow rowKind = iota
	titleRow
	headerRow
	doubtfulRow // A header or data.
)

// topRow is one of the first rows, which is judged against the data below it.
type topRow struct {
	profile
	record
	tally
	cells  []string
	strays int // How many of its words stand over columns of numbers.
	below  []record
}

// classify judges rows[0], from the firmest evidence to the weakest.
func (p profile) classify(rows []record) rowKind {
	cells := split(nil, rows[0].text, p.delimiter)
	row := topRow{p, rows[0], count(cells), cells, p.misplaced(cells), rows[1:]}
	switch {
	case row.hasModelsNames():
		return headerRow
	case row.isUnmarked, row.hasClasses(), row.isLabelAmongGaps():
		return dataRow
	case row.isShort() && row.isMostlyWords():
		return titleRow
	case row.isShort():
		return dataRow
	case row.hasNames():
		return headerRow
	}
	return row.classifyNumbers()
}

func (r topRow) hasModelsNames() bool {
	known := countWhere(r.cells, func(name string) bool { return name != "" && r.known[name] })
	return len(r.known) > 1 && known >= len(r.known) && len(r.below) > 0
}

// hasClasses reports whether enough of its words come again in their columns, as classes do and names do not.
func (r topRow) hasClasses() bool {
	enough := (r.words + 1) / 2
	if r.numbers > 0 {
		enough = 1
	}
	if r.strays > max(1, r.words-enough-r.numbers) {
		return false
	}
	for j := 0; j < min(len(r.cells), r.width) && enough > 0; j++ {
		if isName(r.cells[j]) && r.recurs(j) {
			enough--
		}
	}
	return enough == 0
}

func (r topRow) recurs(column int) bool {
	word := r.cells[column]
	return slices.ContainsFunc(r.below, func(other record) bool {
		if !strings.Contains(other.text, word) || other.text == r.text {
			return false
		}
		cells := split(nil, other.text, r.delimiter)
		isHeading := r.misplaced(cells) > 1 && count(cells).numbers == 0 // A merged cell is in both rows of a header.
		return column < len(cells) && cells[column] == word && !isHeading
	})
}

func (r topRow) isLabelAmongGaps() bool {
	return len(r.cells) == r.width && r.cells[0] == "" && r.numbers+r.strays == 0 && r.numeric > 0
}

// isShort reports whether it fills too little of the table's width to be a header.
func (r topRow) isShort() bool {
	filled := r.numbers + r.words
	spansTable := len(r.cells) >= r.width-1 && filled <= r.width+1
	spansNumbers := filled == r.numeric
	isOneOfMany := filled == 1 && r.width > 2 && r.numeric != 1
	return !spansTable && !spansNumbers || 2*filled <= r.numeric || isOneOfMany
}

func (r topRow) isMostlyWords() bool {
	replacesNumbers := r.strays > 1 && 2*r.numbers < r.numeric
	return r.words > 0 && (r.numbers <= r.words || replacesNumbers)
}

func (r topRow) hasNames() bool {
	namesNumbers := r.strays > r.numbers || r.strays > 0 && slices.ContainsFunc(r.cells, cell.MayBeLabelName)
	namesLabels := len(r.below) > 0 && slices.ContainsFunc(r.cells, cell.IsLabelName)
	topsText := r.numeric == 0 && len(r.below) > 1 && len(r.known) == 0
	return namesNumbers || namesLabels || topsText
}

// doubt is the error for a doubtfulRow.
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
