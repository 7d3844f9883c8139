package delimited

import (
	"fmt"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

// record is a line, or several if a quoted cell has line ends in it.
type record struct {
	line int
	text string
	// isUnmarked says that it is a sample, though it starts as a comment does.
	isUnmarked bool
}

// commentMarks start comments, the slash in pairs.
const commentMarks = "#%!/"

// isComment reports whether the record starts with a comment mark. It may still prove to be data.
func (r record) isComment() bool {
	s := strings.TrimLeft(r.text, " \t")
	isMarked := s != "" && strings.Contains(commentMarks, s[:1]) && (s[0] != '/' || strings.HasPrefix(s, "//"))
	return isMarked && !r.isUnmarked && !cell.StartsWithError(s)
}

func withoutComments(records []record) []record {
	return slices.DeleteFunc(slices.Clone(records), record.isComment)
}

// cutRecords returns the records that are not blank, and the delimiter of Excel's sep= line.
func cutRecords(content string) (records []record, declared string, err error) {
	var open []string // The lines of a record whose quote is not yet closed.
	start := 0
	for number, line := range text.Lines(content) {
		r, trimmed := record{line: number, text: line}, text.Trim(line)
		switch {
		case open != nil:
			open = append(open, line)
			if !endsInQuote(line, true) {
				records, open = append(records, record{line: start, text: strings.Join(open, "\n")}), nil
			}
		case len(records) == 0 && len(line) == 5 && strings.HasPrefix(line, "sep="):
			declared = line[4:]
		case isBlank(trimmed), strings.HasPrefix(trimmed, "```"): // Markdown's fence comes along with pasted text.
		case endsInQuote(line, false) && !r.isComment():
			open, start = []string{line}, number
		default:
			records = append(records, r)
		}
	}
	if open != nil {
		return nil, "", fmt.Errorf("line %d: a quote is never closed", start)
	}
	return records, declared, nil
}

// isBlank reports whether a line has only empty cells, as a spreadsheet writes for an empty row.
func isBlank(line string) bool {
	return strings.Trim(strings.ReplaceAll(line, `""`, ""), ",;\t| ") == ""
}

// endsInQuote reports whether a quoted cell is open at the end of line. A quote opens one only where a cell can start.
func endsInQuote(line string, open bool) bool {
	for at := 0; ; at++ {
		next := strings.IndexByte(line[at:], '"')
		if next < 0 {
			return open
		}
		at += next
		switch {
		case !open:
			open = at == 0 || strings.IndexByte(",;\t| ", line[at-1]) >= 0
		case strings.HasPrefix(line[at:], `""`):
			at++
		default:
			open = false
		}
	}
}

// split appends the trimmed, unquoted cells of line to cells[:0]. The delimiter ' ' is any run of spaces and tabs.
func split(cells []string, line string, delimiter byte) []string {
	cells = cells[:0]
	if delimiter == ' ' {
		line = text.Trim(line)
	}
	isEnd := func(c byte) bool { return c == delimiter || delimiter == ' ' && c == '\t' }
	for at := 0; ; at++ {
		for at < len(line) && (line[at] == ' ' || line[at] == '\t' && delimiter != '\t') {
			at++
		}
		quoted := ""
		if at < len(line) && line[at] == '"' {
			quoted, at = unquote(line, at)
		} else if at < len(line) && line[at] == '\'' { // An apostrophe quotes only a cell that the next one ends.
			inner, rest, found := strings.Cut(line[at+1:], "'")
			if found && (rest == "" || isEnd(rest[0]) || rest[0] == ' ') &&
				!strings.HasSuffix(inner, string(delimiter)) {
				quoted, at = inner, len(line)-len(rest)
			}
		}
		start := at
		for at < len(line) && !isEnd(line[at]) {
			at++
		}
		content := line[start:at]
		if quoted != "" {
			content = quoted + content
		}
		cells = append(cells, text.Trim(content))
		if at >= len(line) {
			return cells
		}
	}
}

// unquote returns the text of the quoted cell that opens at start, and the position after it.
func unquote(line string, start int) (string, int) {
	for at := start + 1; at < len(line); at++ {
		if line[at] != '"' {
			continue
		}
		if !strings.HasPrefix(line[at:], `""`) {
			return strings.ReplaceAll(line[start+1:at], `""`, `"`), at + 1
		}
		at++
	}
	return "", start
}

// Quote returns content as one cell of a line, whatever the delimiter.
func Quote(content string) string {
	if _, isNumber := cell.Number(content); isNumber {
		return content
	}
	return `"` + strings.ReplaceAll(content, `"`, `""`) + `"`
}

// transpose exchanges rows and columns. The line numbers are then column numbers of the file.
func transpose(records []record, delimiter byte) ([]record, error) {
	cells := split(nil, records[len(records)/2].text, delimiter)
	columns, width := make([]strings.Builder, len(cells)), len(cells)
	for len(records) > 1 && len(split(cells, records[0].text, delimiter)) < width-1 { // Titles.
		records = records[1:]
	}
	for i, r := range records {
		cells = split(cells, r.text, delimiter)
		if i == 0 && len(cells) == width-1 { // R gives the row names no heading.
			cells = slices.Insert(cells, 0, "")
		}
		if len(cells) != width {
			return nil, fmt.Errorf("line %d has %d cells, but other rows have %d", r.line, len(cells), width)
		}
		for j, content := range cells {
			if i > 0 {
				columns[j].WriteByte(delimiter)
			}
			columns[j].WriteString(Quote(content))
		}
	}
	var turned []record
	for j := range columns {
		if !isBlank(columns[j].String()) {
			turned = append(turned, record{line: j + 1, text: columns[j].String()})
		}
	}
	return turned, nil
}
