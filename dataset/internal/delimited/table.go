// Package delimited parses tables of text as people and programs save them. It finds
// the delimiter, the decimal mark and the header, and fails where one of them is in doubt.
package delimited

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/parallel"
)

// Options are the flags of the same names. What is left empty is found.
type Options struct {
	Delimiter, Decimal, Header string
	Transpose                  bool
	// Names are those that a model knows. A row that has them all is the header.
	Names []string
	// MayLackNumbers allows a table that is all words, as one of labels is.
	MayLackNumbers bool
	// EveryRow is nil unless the rows are to be answered.
	EveryRow *EveryRow
}

// Table is a parsed file.
type Table struct {
	Rows, Width int
	// Values are by rows. A cell that is not a finite number is NaN.
	Values []float64
	// Names is nil without a header. R's column of row names has the empty name.
	Names []string
	// Dialect says how the text is written, and Notes what was skipped or guessed.
	Dialect string
	Notes   []string

	records    []record
	delimiter  byte
	notation   notation
	transposed bool
}

// ErrEmpty is the error for text that is blank.
var ErrEmpty = errors.New("it is empty")

// Parse reads a table.
func Parse(ctx context.Context, content string, options Options) (*Table, error) {
	records, declared, err := cutRecords(content)
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, ErrEmpty
	}
	t := &Table{transposed: options.Transpose}
	t.delimiter, err = chooseDelimiter(records, cmp.Or(options.Delimiter, declared))
	if err != nil {
		return nil, err
	}
	options.EveryRow.unmark(records, t.delimiter)
	plain := likelyRows(records)
	if options.Transpose {
		if err := memory.Check("turning the table", 3*int64(len(content))); err != nil {
			return nil, err
		}
		plain, err = transpose(plain, t.delimiter)
		if err != nil || len(plain) == 0 {
			return nil, cmp.Or(err, ErrNoRows)
		}
		records = plain
	}
	if err := t.layOut(records, newProfile(sample(plain), t.delimiter, options.Names), options); err != nil {
		return nil, err
	}
	if len(t.records) == 0 {
		return nil, ErrNoRows
	}
	options.EveryRow.restoreBlanks(t, content, records)
	t.Rows = len(t.records)
	if options.Decimal != "" {
		t.notation = notation{options.Decimal[0], true}
	} else {
		t.notation, err = findNotation(t.records, t.delimiter)
	}
	if err != nil {
		return nil, err
	}
	t.Dialect = "text separated by " + delimiterName(t.delimiter) + ", no header"
	if t.Names != nil {
		t.Dialect = strings.Replace(t.Dialect, "no header", "with a header", 1)
	}
	if t.notation.mark == ',' {
		t.Dialect += ", decimal commas"
	}
	return t, t.parseRows(ctx)
}

// likelyRows leaves out the comments, unless every label starts as one does.
func likelyRows(records []record) []record {
	plain := withoutComments(records)
	last := records[len(records)-1]
	if len(plain) < 2 && len(records) > 2 && last.isComment() && !strings.HasPrefix(last.text, "# ") {
		return records
	}
	return plain
}

// chooseDelimiter finds one, unless it is given.
func chooseDelimiter(records []record, given string) (byte, error) {
	rows := likelyRows(records)
	switch {
	case len(rows) == 0:
		return 0, ErrNoRows
	case given != "":
		return parseDelimiter(given)
	}
	later := sample(rows)
	return aroundLists(findDelimiter(later), rows[0], later), nil
}

func (t *Table) parseRows(ctx context.Context) error {
	for _, r := range t.records { // So that the matrix is never out of proportion to the file.
		if len(r.text) < t.Width-1 {
			return t.wrongWidth(r, len(split(nil, r.text, t.delimiter)))
		}
	}
	if err := limit.Matrix(t.Rows, t.Width); err != nil {
		return err
	}
	t.Values = make([]float64, t.Rows*t.Width)
	return parallel.Chunks(ctx, t.Rows, 1+1<<15/t.Width, func(start, end int) error {
		var cells []string
		for i := start; i < end; i++ {
			if t.notation.mark == '.' && parsePlain(t.Values[i*t.Width:][:t.Width], t.records[i].text, t.delimiter) {
				continue
			}
			cells = split(cells, t.records[i].text, t.delimiter)
			if len(cells) < t.Width || count(cells[t.Width:]) != (tally{}) {
				return t.wrongWidth(t.records[i], len(cells))
			}
			for j, content := range cells[:t.Width] {
				value, ok := t.notation.parse(content)
				if !ok {
					value = math.NaN()
				}
				t.Values[i*t.Width+j] = value
			}
		}
		return nil
	})
}

// parsePlain is the fast path: it fills row in one pass if line is just that many short numbers.
func parsePlain(row []float64, line string, delimiter byte) bool {
	for j := range row {
		value, length := cell.ShortPrefix(line)
		if length == 0 || length < len(line) && line[length] != delimiter {
			return false
		}
		row[j], line = value, line[min(length+1, len(line)):]
	}
	return line == ""
}

func (t *Table) wrongWidth(r record, width int) error {
	return fmt.Errorf("line %d has %d cells, but other rows have %d (it starts %s)",
		r.line, width, t.Width, text.Quote(r.text))
}

// Row returns the text of a row's cells.
func (t *Table) Row(row int) []string {
	return split(make([]string, 0, t.Width), t.records[row].text, t.delimiter)
}

// Columns returns the cells of some columns as they are spelled, but numbers with a decimal point.
func (t *Table) Columns(columns ...int) [][]string {
	result := make([][]string, len(columns))
	var cells []string
	for row := 0; row < t.Rows && len(columns) > 0; row++ {
		content, isQuick := t.endCell(t.records[row].text, columns)
		if !isQuick {
			cells = split(cells, t.records[row].text, t.delimiter)
		}
		for k, j := range columns {
			if !isQuick {
				content = cells[j]
			}
			_, isLogical := cell.Truth(content)
			if value := t.Values[row*t.Width+j]; !math.IsNaN(value) && !isLogical {
				if plain, ok := cell.Number(content); !ok || plain != value {
					content = cell.NumberLabel(value)
				}
			}
			result[k] = append(result[k], strings.Clone(cell.Unescape(content))) // A copy lets go of the file.
		}
	}
	return result
}

// endCell is the fast path of Columns, for the first or the last alone in a line without quotes.
func (t *Table) endCell(line string, columns []int) (content string, ok bool) {
	ends := string(t.delimiter)
	if t.delimiter == ' ' {
		line, ends = text.Trim(line), " \t"
	}
	switch {
	case len(columns) > 1 || t.Width < 2 || strings.Contains(line, `"`) || strings.Contains(line, "'"):
	case columns[0] == 0:
		return text.Trim(line[:strings.IndexAny(line, ends)]), true
	case columns[0] == t.Width-1:
		content = text.Trim(line[strings.LastIndexAny(line, ends)+1:])
	}
	return content, content != "" // Empty cells can follow the last.
}

// Line returns the number of a row's line in the file.
func (t *Table) Line(row int) int { return t.records[row].line }

// Place names a cell by its place in the file.
func (t *Table) Place(row, column int) string {
	place := fmt.Sprintf("line %d, column %d", t.records[row].line, column+1)
	if t.transposed {
		place = fmt.Sprintf("row %d, column %d", column+1, t.records[row].line)
	}
	if t.Names != nil && t.Names[column] != "" {
		place += " (" + text.Quote(t.Names[column]) + ")"
	}
	return place
}

// Fault says why a cell that is NaN cannot be a feature. It is nil for a missing value if those are allowed.
func (t *Table) Fault(content string, allowMissing bool) error {
	if !IsWord(content) && strings.ContainsAny(content, ".,") && !cell.IsInfinite(content) {
		return fmt.Errorf("%s does not fit the other numbers, whose decimal mark is %q; "+
			"if the other mark groups thousands, say --decimal %c",
			text.Quote(content), t.notation.mark, t.notation.mark)
	}
	return cell.Fault(content, allowMissing)
}
