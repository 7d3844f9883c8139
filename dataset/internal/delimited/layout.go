package delimited

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
)

// layOut sorts the records into comments, titles, the header and data.
func (t *Table) layOut(records []record, p profile, choice string) error {
	if p.numeric == 0 && len(records) > 2 {
		return fmt.Errorf("%w when it is split at %s; if that is wrong, give --delimiter", errNoRows, delimiterName(t.delimiter))
	}
	rows := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.isComment() && !p.isData(r) })
	comments := len(records) - len(rows)
	if len(rows) == 0 || p.numeric == 0 {
		return errNoRows
	}
	if at := slices.Index(records, rows[0]); at > 0 && choice != "no" && p.classify(rows) == dataRow {
		if t.Names = p.commentedHeader(records[at-1]); t.Names != nil {
			choice, comments = "no", comments-1
		}
	}
	header, rows, titles, err := p.cutHeader(rows, choice)
	if err != nil {
		return err
	}
	t.Width, t.Notes = p.width, []string{"text separated by " + delimiterName(t.delimiter)}
	repeats := len(rows)
	if header != nil {
		if rows = slices.DeleteFunc(rows, func(r record) bool { return r.text == header.text && p.classify([]record{r}) == headerRow }); len(rows) == 0 {
			return errNoRows
		}
		if err := t.name(*header, rows); err != nil {
			return err
		}
	}
	t.records, t.Rows = rows, len(rows)
	if t.Names == nil {
		t.Notes[0] += ", no header"
	} else {
		t.Notes[0] += ", with a header"
	}
	t.noteSkipped("lines of titles or units", titles)
	t.noteSkipped("comment lines", comments)
	t.noteSkipped("repeats of the header", repeats-len(rows))
	return nil
}

func (t *Table) noteSkipped(what string, count int) {
	if count > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("skipped %s: %d", what, count))
	}
}

// name takes the columns' names from the header.
func (t *Table) name(header record, rows []record) error {
	names := split(nil, header.text, t.delimiter)
	for len(names) > t.Width && names[len(names)-1] == "" {
		names = names[:len(names)-1]
	}
	if len(names) == t.Width-1 {
		first, ends, areNames := map[string]bool{}, 0, true
		var cells []string
		for i, row := range rows {
			cells = split(cells, row.text, t.delimiter)
			areNames = areNames && (row.text[0] == '"' && header.text[0] == '"' || cells[0] == strconv.Itoa(i+1) || len(rows) > 2 && cells[0] == strconv.Itoa(i) || IsWord(cells[0]))
			if first[cells[0]] = true; cells[len(cells)-1] == "" {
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
		return fmt.Errorf("the header on line %d has %d names, but the rows have %d cells", header.line, len(names), t.Width)
	}
	for _, name := range names {
		t.Names = append(t.Names, strings.Clone(cell.Unescape(name)))
	}
	return nil
}
