package delimited

import (
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/text"
)

// EveryRow keeps whatever may be a sample, since answers must line up with the rows of their input.
type EveryRow struct {
	// MayBeMarked reports whether a value in the first column can start as a comment does, given its top cell.
	MayBeMarked func(top string) bool
	// AllowsGaps says that empty rows at the end are samples too, and no spreadsheet's leftovers.
	AllowsGaps bool
	// IsSheet says that an empty line is an empty row.
	IsSheet bool
}

// unmark turns comments into samples where they have the table's shape, such as the row of the identifier #101.
func (e *EveryRow) unmark(records []record, delimiter byte) {
	if e == nil || !slices.ContainsFunc(records, record.isComment) {
		return
	}
	top := max(0, slices.IndexFunc(records, func(r record) bool { return !r.isComment() }))
	topCells := split(nil, records[top].text, delimiter)
	if !e.MayBeMarked(topCells[0]) {
		return
	}
	isKnown := map[string]bool{}
	for _, r := range withoutComments(records) {
		isKnown[split(nil, r.text, delimiter)[0]] = true
	}
	for i, r := range records {
		if !r.isComment() || r.isProse() {
			continue
		}
		cells := split(nil, r.text, delimiter)
		isHeading := i <= top && count(cells[1:]).numbers == 0
		isCommentedOut := isKnown[strings.TrimLeft(cells[0], commentMarks)]
		records[i].isUnmarked = len(cells) == len(topCells) && !isHeading && !isCommentedOut
	}
}

// isProse reports whether a space, or nothing, follows a comment's mark.
func (r record) isProse() bool {
	rest := strings.TrimLeft(text.Trim(r.text), commentMarks)
	return r.isComment() && (rest == "" || rest[0] == ' ')
}

// countSamples returns how many of the last titles above a table without a header are rows with many gaps.
func (e *EveryRow) countSamples(p profile, titles []record) (samples int) {
	for _, title := range slices.Backward(titles) {
		cells := split(nil, title.text, p.delimiter)
		if e == nil || len(cells) != p.width || p.misplaced(cells) > 0 {
			break
		}
		samples++
	}
	return samples
}

// restoreBlanks puts the rows that have only gaps back among the table's. records are all that the content has.
func (e *EveryRow) restoreBlanks(t *Table, content string, records []record) {
	if e == nil || t.transposed || t.delimiter == ' ' {
		return
	}
	first, last := t.records[0], t.records[len(t.records)-1]
	above := 0
	if at := slices.Index(records, first); at > 0 {
		above = records[at-1].line
	}
	keepsEnd := e.AllowsGaps && last == records[len(records)-1]
	gaps := strings.Repeat(string(t.delimiter), t.Width-1)

	var rows []record
	rest, taken, skipped := t.records, 0, 0
	for number, line := range text.Lines(content) {
		line = text.Trim(strings.ReplaceAll(line, "\t", ",")) // Tabs are cells, and no space.
		isBelowTop := number > first.line || t.Names != nil
		isRow := line != "" || (e.IsSheet || t.Width == 1) && isBelowTop && number < last.line
		switch {
		case len(rest) > 0 && rest[0].line == number:
			rows = append(rows, rest[0])
			taken = number + strings.Count(rest[0].text, "\n")
			rest = rest[1:]
		case number <= max(above, taken) || !isRow || !isBlank(line):
		case number < last.line || keepsEnd:
			rows = append(rows, record{line: number, text: gaps})
		default:
			skipped++
		}
	}
	t.records = rows
	t.noteCount("skipped empty rows below the table", skipped)
}
