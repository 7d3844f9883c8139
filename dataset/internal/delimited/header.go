package delimited

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

// profile is what the rows of data look like, against which the first rows are judged.
type profile struct {
	delimiter byte
	width     int
	isText    []bool // For each column, whether it has words.
	numeric   int    // How many columns hold numbers.
	fractions bool   // Whether some number has a decimal mark.
}

func newProfile(rows []record, delimiter byte) profile {
	p := profile{delimiter: delimiter}
	cells, widths := make([][]string, len(rows)), map[int]int{}
	for i, row := range rows {
		cells[i] = split(nil, row.text, delimiter)
	}
	for len(cells) > 1 && count(cells[0]).numbers == 0 { // In a short file the sample can start with a header.
		cells = cells[1:]
	}
	for _, row := range cells {
		if widths[len(row)]++; widths[len(row)] > widths[p.width] {
			p.width = len(row)
		}
	}
	tallies := make([]tally, p.width)
	for _, row := range cells {
		for j, content := range row[:min(len(row), p.width)] {
			kind := count(row[j : j+1])
			tallies[j] = tally{tallies[j].numbers + kind.numbers, tallies[j].words + kind.words}
			p.fractions = p.fractions || kind.numbers > 0 && strings.ContainsAny(content, ".,")
		}
	}
	for _, t := range tallies {
		// Labels can mix words and numbers, as in 0 to 9 and A to Z.
		if p.isText = append(p.isText, t.words > t.numbers || t.words > 1); t.numbers > 0 && t.words <= t.numbers {
			p.numeric++
		}
	}
	return p
}

// misplaced counts the words that stand in columns of numbers.
func (p profile) misplaced(cells []string) (words int) {
	for j, content := range cells {
		if (j >= p.width || !p.isText[j]) && IsWord(content) {
			words++
		}
	}
	return words
}

// recurs reports whether the cell of rows[0] in the given column is also that of a later row, as a label is and a name is not.
func (p profile) recurs(rows []record, column int) bool {
	content := split(nil, rows[0].text, p.delimiter)[column]
	return slices.ContainsFunc(rows[1:], func(r record) bool {
		if r.text == rows[0].text || !strings.Contains(r.text, content) {
			return false
		}
		cells := split(nil, r.text, p.delimiter)
		return column < len(cells) && cells[column] == content
	})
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
	for j, content := range cells[:min(len(cells), p.width)] {
		if (p.isText[j] || misplaced == 1 && kinds.numbers > 0) && IsWord(content) && p.recurs(rows, j) {
			return dataRow
		}
	}
	if len(cells) == p.width && cells[0] == "" && kinds.numbers == 0 && misplaced == 0 {
		return dataRow // A label beside empty cells.
	}
	fits := len(cells) >= p.width-1 && filled <= p.width+1 || filled == p.numeric
	if !fits || 2*filled <= p.numeric || filled == 1 && p.width > 2 && p.numeric > 1 {
		if kinds.words > 0 && (kinds.numbers <= kinds.words || misplaced > 1 && 2*kinds.numbers < p.numeric) {
			return titleRow
		}
		return dataRow
	}
	return p.classifyFull(cells, rows)
}

// classifyFull judges the cells of rows[0], which has about the table's width.
func (p profile) classifyFull(cells []string, rows []record) rowKind {
	kinds, misplaced := count(cells), p.misplaced(cells)
	filled, named := kinds.numbers+kinds.words, slices.ContainsFunc(cells, cell.MayBeLabelName)
	switch run := countsUp(cells); {
	case misplaced > 0 && (kinds.numbers < misplaced || named || run >= max(2, kinds.numbers)):
		return headerRow
	case misplaced > 0:
		return doubtfulRow
	case named && len(rows) > 1 && (run >= 2 || slices.ContainsFunc(cells, cell.IsLabelName)):
		return headerRow
	case run == filled && (run >= 6 || run >= 4 && p.fractions || run >= 2 && (cells[0] == "" || slices.Contains(p.isText, true))):
		return headerRow // The names that pandas gives by default.
	case run >= 4 && run >= kinds.numbers-1 && p.fractions, run >= 8, run == 3 && filled == 3 && cells[0] == "0" && p.fractions:
		return doubtfulRow
	}
	kind := p.classifyAxis(rows)
	if kind == dataRow && kinds.words > 0 && len(rows) >= 20 && increases(cells) {
		return doubtfulRow // Perhaps wavelengths or times under a name that is no class.
	}
	return kind
}

// cutHeader returns the header, which may be nil, the rows of data, and how many other rows came before them.
// choice is the --header option.
func (p profile) cutHeader(rows []record, choice string) (header *record, data []record, skipped int, err error) {
	const maxTitles = 200
	for ; len(rows) > 0 && skipped < maxTitles; rows = rows[1:] {
		kind := p.classify(rows)
		cells := split(nil, rows[0].text, p.delimiter)
		switch {
		case kind == titleRow && header == nil:
			skipped++
		case choice == "no":
			return nil, rows, skipped, nil
		case header == nil && (kind == headerRow || choice == "yes"):
			header = &rows[0]
		case header == nil && kind == doubtfulRow:
			return nil, nil, 0, p.doubt(rows[0], cells)
		case header != nil && kind != dataRow && (p.isSecondHeading(cells) || kind == headerRow && rows[0].text == header.text):
			// Of two rows of words, one is a title, a group heading or units.
			if skipped++; p.isBetterHeader(cells, split(nil, header.text, p.delimiter)) {
				header = &rows[0]
			}
		default:
			return header, rows, skipped, nil
		}
	}
	if len(rows) == 0 {
		return nil, nil, 0, errNoRows
	}
	return header, rows, skipped, nil
}

var errNoRows = errors.New("it has a header or other text, but no rows of numbers")

// isSecondHeading reports whether a row under a header is words alone, and no sample with a bad cell.
func (p profile) isSecondHeading(cells []string) bool {
	kinds, misplaced := count(cells), p.misplaced(cells)
	return kinds.numbers == 0 && (misplaced > 1 || misplaced == kinds.words || len(cells) != p.width || slices.ContainsFunc(cells, cell.MayBeLabelName))
}

// isBetterHeader prefers the row that names the labels, and then the one nearer the table's width.
func (p profile) isBetterHeader(later, earlier []string) bool {
	if a, b := slices.ContainsFunc(later, cell.MayBeLabelName), slices.ContainsFunc(earlier, cell.MayBeLabelName); a != b {
		return a && len(later) >= p.width-1
	}
	gap := func(cells []string) int { return max(p.width-count(cells).words, count(cells).words-p.width) }
	return gap(later) < gap(earlier)
}

func (p profile) doubt(row record, cells []string) error {
	if len(cells) != p.width {
		return fmt.Errorf("line %d has %d cells, but other rows have %d; if it is a header, say --header yes", row.line, len(cells), p.width)
	}
	for j, content := range cells[:min(len(cells), p.width)] {
		if !p.isText[j] && IsWord(content) {
			return fmt.Errorf("line %d, column %d: %s is not a number; if this line is a header, say --header yes", row.line, j+1, text.Quote(content))
		}
	}
	return fmt.Errorf("line %d may be a header of numbers or a sample; say --header yes or --header no", row.line)
}

// commentedHeader returns the names in a comment, as numpy.savetxt writes them, or nil if it is prose.
func (p profile) commentedHeader(comment record) []string {
	cells := split(nil, strings.TrimLeft(comment.text, "#%/ "), p.delimiter)
	if strings.HasPrefix(comment.text, "#"+string(p.delimiter)) && p.delimiter != ' ' { // A column named #.
		cells[0] = "#"
	}
	if len(cells) != p.width || p.width < 2 || p.misplaced(cells) < p.numeric {
		return nil
	}
	isProse := p.delimiter == ' ' || strings.Contains(comment.text, string(p.delimiter)+" ")
	if isProse && !slices.ContainsFunc(cells, cell.MayBeLabelName) {
		return nil
	}
	return cells
}

// isData reports whether a line that starts like a comment is a row whose label does, such as #1 or %fat.
func (p profile) isData(comment record) bool {
	cells := split(nil, comment.text, p.delimiter)
	return p.isText[0] && len(cells) == p.width && p.numeric > 0 && p.misplaced(cells) == 0 && !strings.HasPrefix(cells[0], "# ")
}
