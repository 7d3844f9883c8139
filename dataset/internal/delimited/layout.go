package delimited

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
)

// ErrNoRows is wrapped by the error for text that holds no table.
var ErrNoRows = errors.New("it has a header or other text, but no rows of numbers")

// layOut sorts the records into comments, titles, the header and data.
func (t *Table) layOut(records []record, p profile, options Options) error {
	choice := options.Header
	if p.numeric == 0 && !options.MayLackNumbers && (p.width < 2 || len(records) < 2 || t.delimiter == ' ') {
		return fmt.Errorf("%w when it is split at %s; if that is wrong, give --delimiter",
			ErrNoRows, delimiterName(t.delimiter))
	}
	rows := t.dropComments(records, p)
	if len(rows) == 0 {
		return ErrNoRows
	}
	comments := len(records) - len(rows)
	if at := slices.Index(records, rows[0]); at > 0 && choice != "no" && p.classify(rows) == dataRow {
		t.Names = p.commentedHeader(records[at-1])
		if t.Names != nil {
			choice, comments = "no", comments-1
		}
	}
	notes := 0
	if choice != "no" {
		notes = p.countNotes(rows)
	}
	header, data, err := p.cutHeader(rows[notes:], choice)
	if err != nil {
		return err
	}
	headings := rows[:len(rows)-len(data)]
	if header == nil {
		headings = headings[:len(headings)-options.EveryRow.countSamples(p, headings)]
		data = rows[len(headings):]
	}
	footnotes := p.countFootnotes(data)
	data = data[:len(data)-footnotes]
	titles, repeats := len(headings), len(data)
	t.Width = p.width
	if header != nil {
		names, isJoined := p.completeNames(*header, headings)
		if isJoined {
			t.note("the header on line %d has gaps or repeats, and is joined with the headings beside it", header.line)
			titles--
		}
		titles--
		if choice == "" && count(names).numbers > 0 {
			t.note("line %d is taken for a header, though it has numbers; --header no makes it a sample", header.line)
		}
		data = slices.DeleteFunc(data, func(r record) bool {
			isSame := func(heading record) bool { return heading.text == r.text }
			isHeading := isSame(*header) || isJoined && slices.ContainsFunc(headings, isSame)
			return isHeading && (choice == "" || count(names).words > 0)
		})
		if err := t.name(names, header.line, data); err != nil {
			return err
		}
	}
	if header == nil && choice == "" && len(data) > 1 && isPositions(split(nil, data[0].text, t.delimiter)) {
		t.note("line %d is taken for a sample; if it is pandas' header, say --header yes", data[0].line)
	}
	t.records = data
	t.noteCount("skipped lines of titles or units", titles)
	t.noteCount("skipped lines of notes below the table", footnotes)
	t.noteCount("skipped comment lines", comments)
	t.noteCount("skipped repeats of the header", repeats-len(data))
	return nil
}

func (t *Table) note(format string, values ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, values...))
}

func (t *Table) noteCount(what string, count int) {
	if count > 0 {
		t.note("%s: %d", what, count)
	}
}

// dropComments keeps a line that starts like a comment only if it is a row whose label does, such as #1 or %fat.
// A row that is commented out shows itself by a known class after the mark, or by a first column without classes.
func (t *Table) dropComments(records []record, p profile) []record {
	rows := withoutComments(records)
	if !p.isText[0] || len(rows) == len(records) {
		return rows
	}
	classes := map[string]bool{}
	for _, r := range rows {
		classes[split(nil, r.text, p.delimiter)[0]] = true
	}
	kept := slices.DeleteFunc(slices.Clone(records), func(r record) bool {
		if !r.isComment() {
			return false
		}
		cells := split(nil, r.text, p.delimiter)
		rest := strings.TrimLeft(cells[0], commentMarks)
		return len(cells) != p.width || p.misplaced(cells) > 0 || rest == "" || rest[0] == ' ' ||
			classes[rest] || len(classes) == len(rows) && len(rows) >= FewRows
	})
	t.noteCount("lines that start like comments, but are read as samples", len(kept)-len(rows))
	return kept
}

// commentedHeader returns the names in a comment, as numpy.savetxt writes them, or nil if it is prose.
func (p profile) commentedHeader(comment record) []string {
	cells := split(nil, strings.TrimLeft(comment.text, commentMarks+" "), p.delimiter)
	if strings.HasPrefix(comment.text, "#"+string(p.delimiter)) && p.delimiter != ' ' { // A column named #.
		cells[0] = "#"
	}
	isProse := p.delimiter == ' ' || strings.Contains(comment.text, string(p.delimiter)+" ")
	if len(cells) != p.width || p.width < 2 || p.misplaced(cells) < max(1, p.numeric) ||
		isProse && !slices.ContainsFunc(cells, cell.MayBeLabelName) {
		return nil
	}
	return cells
}

// cutHeader returns the header, which may be nil, and the rows of data.
func (p profile) cutHeader(rows []record, choice string) (header *record, data []record, err error) {
	for data = rows; len(data) > 0 && len(rows)-len(data) < maxTitles; data = data[1:] {
		kind, cells := p.classify(data), split(nil, data[0].text, p.delimiter)
		switch {
		case kind == titleRow && header == nil:
		case choice == "no":
			return nil, data, nil
		case header == nil && (kind == headerRow || choice == "yes"):
			header = &data[0]
		case header == nil && kind == doubtfulRow:
			return nil, nil, p.doubt(data[0], cells)
		case header != nil && kind != dataRow && p.isSecondHeading(cells, split(nil, header.text, p.delimiter)):
			// Of two rows of words, one is a title, a group heading or units.
			if p.rank(cells) > p.rank(split(nil, header.text, p.delimiter)) {
				header = &data[0]
			}
		default:
			return header, data, nil
		}
	}
	return header, data, nil
}

// isSecondHeading reports whether a row under a header is a heading too, and no sample with a bad cell.
func (p profile) isSecondHeading(cells, header []string) bool {
	kinds, misplaced := count(cells), p.misplaced(cells)
	namesLabels := slices.ContainsFunc(cells, cell.MayBeLabelName)
	if kinds.numbers > 0 { // Numbers, such as years or replicates, can be names under headings that repeat.
		return namesLabels && countNames(header) < len(header)-1
	}
	// As pandas does.
	namesIndex := kinds.words == 1 && cells[0] != "" && p.numeric > 1 && countNames(header) < len(header)
	return misplaced > 1 || misplaced == kinds.words || len(cells) != p.width ||
		misplaced > 0 && namesLabels || namesIndex
}

// rank prefers as the header a row that names the labels, and then the one nearer the table's width.
func (p profile) rank(cells []string) int {
	gap := max(p.width-count(cells).words, count(cells).words-p.width)
	if slices.ContainsFunc(cells, cell.MayBeLabelName) && len(cells) >= p.width-1 {
		return 2*p.width - gap
	}
	return -gap
}

// name takes the columns' names from the header.
func (t *Table) name(names []string, line int, rows []record) error {
	for len(names) > t.Width && names[len(names)-1] == "" {
		names = names[:len(names)-1]
	}
	if len(names) == t.Width-1 {
		first, ends, areNames := map[string]bool{}, 0, true
		var cells []string
		for i, row := range rows {
			cells = split(cells, row.text, t.delimiter)
			isRowNumber := cells[0] == strconv.Itoa(i+1) || len(rows) > 2 && cells[0] == strconv.Itoa(i)
			areNames = areNames && (row.text[0] == '"' || isRowNumber || IsWord(cells[0]))
			first[cells[0]] = true
			if cells[len(cells)-1] == "" {
				ends++
			}
		}
		if ends == len(rows) { // Each row ends with a delimiter.
			names = append(names, "")
		} else if len(first) == len(rows) && areNames { // R, and pandas' to_string, give the index no heading.
			names = slices.Insert(names, 0, "")
		}
	}
	if len(names) != t.Width {
		return fmt.Errorf("the header on line %d has %d names, but the rows have %d cells", line, len(names), t.Width)
	}
	for _, name := range names {
		t.Names = append(t.Names, strings.Clone(cell.Unescape(name)))
	}
	return nil
}
