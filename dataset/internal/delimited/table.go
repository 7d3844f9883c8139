// Package delimited parses tables of text as people and programs save them. It finds
// the delimiter, the decimal mark and the header, and fails where one of them is in doubt.
package delimited

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/parallel"
)

// Options are the flags of the same names. What is left empty is found.
type Options struct {
	Delimiter, Decimal, Header string
	Transpose                  bool
}

// Table is a parsed file.
type Table struct {
	Rows, Width int
	// Values are by rows. A cell that is not a finite number is NaN.
	Values []float64
	// Names is nil without a header. R's column of row names has the empty name.
	Names []string
	// Notes say how the file was read.
	Notes []string

	records    []record
	delimiter  byte
	notation   notation
	transposed bool
}

// Parse reads a table.
func Parse(ctx context.Context, content string, options Options) (*Table, error) {
	records, declared, err := cutRecords(content)
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, errors.New("it is empty")
	}
	t := &Table{transposed: options.Transpose}
	plain := slices.DeleteFunc(slices.Clone(records), record.isComment)
	if len(plain) < 2 && len(records) > 2 && !strings.HasPrefix(records[len(records)-1].text, "# ") && records[len(records)-1].isComment() {
		plain = records // Every label starts like a comment.
	}
	if len(plain) == 0 {
		return nil, errNoRows
	}
	if t.delimiter = findDelimiter(sample(plain)); options.Delimiter != "" || declared != "" {
		if t.delimiter, err = parseDelimiter(cmp.Or(options.Delimiter, declared)); err != nil {
			return nil, err
		}
	}
	if options.Transpose {
		if plain, err = transpose(plain, t.delimiter); err != nil || len(plain) == 0 {
			return nil, cmp.Or(err, errNoRows)
		}
		records = plain
	}
	if err := t.layOut(records, newProfile(sample(plain), t.delimiter), options.Header); err != nil {
		return nil, err
	}
	if options.Decimal != "" {
		t.notation = notation{options.Decimal[0], true}
	} else if t.notation, err = findNotation(t.records, t.delimiter); err != nil {
		return nil, err
	}
	if t.notation.mark == ',' {
		t.Notes[0] += ", decimal commas"
	}
	return t, t.parseRows(ctx)
}

func (t *Table) parseRows(ctx context.Context) error {
	if _, err := limit.Count(t.Rows, t.Width); err != nil {
		return err
	}
	for _, r := range t.records { // So that the matrix is never out of proportion to the file.
		if len(r.text) < t.Width-1 {
			return t.wrongWidth(r, len(split(nil, r.text, t.delimiter)))
		}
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
	return fmt.Errorf("line %d has %d cells, but other rows have %d (it starts %s)", r.line, width, t.Width, text.Quote(r.text))
}

// Row returns the text of a row's cells.
func (t *Table) Row(row int) []string {
	return split(make([]string, 0, t.Width), t.records[row].text, t.delimiter)
}

// Labels returns a column as class names.
func (t *Table) Labels(column int) []string {
	labels := make([]string, t.Rows)
	for row := range labels {
		value := t.Values[row*t.Width+column]
		isNumber := math.Abs(value) < 1<<53
		if isNumber && (value == 0 || value == 1) && strings.ContainsAny(t.records[row].text, "uUsS") { // Perhaps "true" or "false".
			_, isLogical := truth(t.Row(row)[column])
			isNumber = !isLogical
		}
		if isNumber {
			labels[row] = cell.NumberLabel(value)
		} else {
			labels[row] = cell.Label(cell.Unescape(t.Row(row)[column]))
		}
	}
	return labels
}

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
		return fmt.Errorf("%s does not fit the other numbers, whose decimal mark is %q; if the other mark groups thousands, say --decimal %c",
			text.Quote(content), t.notation.mark, t.notation.mark)
	}
	return cell.Fault(content, allowMissing)
}
