package dataset

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/dataset/internal/arff"
	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/dataset/internal/libsvm"
	"github.com/itdl-go/itdl/dataset/internal/workbook"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

// readText reads ARFF, LIBSVM or delimited text.
func (r *reader) readText(ctx context.Context, content []byte) (*Set, error) {
	decoded, err := text.Decode(content, r.Encoding)
	if err != nil {
		return nil, err
	}
	var set *Set
	switch {
	case arff.Is(decoded.Content):
		set, err = r.readARFF(ctx, decoded.Content)
	case r.Delimiter == "" && libsvm.Is(decoded.Content):
		set, err = r.readLIBSVM(ctx, decoded.Content)
	default:
		var parsed *delimited.Table
		if parsed, err = r.parseTable(ctx, decoded.Content, r.Delimiter); err == nil {
			set, err = r.readTable(parsed, parsed.Dialect, nil)
		}
	}
	if err != nil {
		return nil, err
	}
	if decoded.BadLine > 0 {
		set.Notes = append(set.Notes, "not UTF-8: read as Windows-1252, which changes no number; --encoding names another")
	} else if decoded.Encoding != "" {
		set.Notes[0] += ", in " + decoded.Encoding
	}
	return set, checkGuess(decoded, set.Labels)
}

// checkGuess refuses labels whose spelling depends on a guess at the code page.
func checkGuess(decoded text.Text, labels []string) error {
	for i := 0; decoded.BadLine > 0 && i < len(labels); i++ {
		if strings.ContainsFunc(labels[i], func(r rune) bool { return r > '~' }) {
			return fmt.Errorf("line %d is not UTF-8, and the label of sample %d depends on its encoding; if that is %s, say --encoding windows-1252, and otherwise name the code page", decoded.BadLine, i+1, text.Quote(labels[i]))
		}
	}
	return nil
}

func (r *reader) parseTable(ctx context.Context, content, delimiter string) (*delimited.Table, error) {
	return delimited.Parse(ctx, content, delimited.Options{
		Delimiter: delimiter, Decimal: r.Decimal, Header: r.Header, Transpose: r.Transpose, Names: r.featureNames(r.trained()),
	})
}

// readTable reads parsed text, whose columns' types may be declared.
func (r *reader) readTable(parsed *delimited.Table, format string, declared []arff.Attribute) (*Set, error) {
	t := &table{values: parsed.Values, rows: parsed.Rows, width: parsed.Width, source: parsed, isText: true, labelled: r.outside != nil}
	t.name(parsed.Names)
	t.survey()
	for j, a := range declared {
		c := t.columns[j]
		if c.hasText = a.IsText; a.Levels == nil {
			continue
		}
		isLevel := map[string]bool{}
		for _, level := range a.Levels {
			if level = cell.Label(level); !isLevel[level] {
				c.levels, isLevel[level] = append(c.levels, level), true
			}
		}
		if row := slices.IndexFunc(c.cells(), func(s string) bool { return s != "?" && !isLevel[s] && !isLevel[cell.Label(s)] }); row >= 0 {
			return nil, fmt.Errorf("%s: %s is not one of the declared values", parsed.Place(row, j), text.Quote(c.cells()[row]))
		}
	}
	set := &Set{Notes: append([]string{format}, parsed.Notes...)}
	return set, r.fillFromTable(set, t)
}

func (r *reader) readARFF(ctx context.Context, content string) (*Set, error) {
	if r.Transpose {
		return nil, errors.New("it is ARFF, where each line is a sample; leave out --transpose")
	}
	attributes, csv, err := arff.Parse(content)
	if err != nil {
		return nil, err
	}
	parsed, err := delimited.Parse(ctx, csv, delimited.Options{Delimiter: ",", Decimal: ".", Exact: true})
	if err != nil {
		return nil, err
	}
	if parsed.Width != len(attributes) {
		return nil, errors.New("the names of its ARFF attributes are blank")
	}
	return r.readTable(parsed, "ARFF", attributes)
}

// readWorkbook reads the sheet of --sheet, or else the only visible one that holds a table.
func (r *reader) readWorkbook(ctx context.Context, content []byte) (*Set, error) {
	sheets, err := workbook.Sheets(ctx, content)
	if err != nil {
		return nil, err
	}
	var names, found []string
	for _, sheet := range sheets {
		names = append(names, sheet.Name)
	}
	chosen := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, r.Sheet) })
	if number, _ := strconv.Atoi(r.Sheet); chosen < 0 && number >= 1 && number <= len(sheets) {
		chosen = number - 1
	}
	if chosen >= 0 {
		sheets = sheets[chosen : chosen+1]
	} else if r.Sheet != "" {
		return nil, fmt.Errorf("--sheet %s names none of its sheets: %q", r.Sheet, names)
	}
	var table *delimited.Table
	fault := delimited.ErrEmpty
	for _, sheet := range sheets {
		if sheet.Hidden && len(sheets) > 1 {
			continue
		}
		var parsed *delimited.Table
		cells, err := sheet.Text()
		if err == nil {
			parsed, err = r.parseTable(ctx, cells, "tab")
		}
		if len(sheets) == 1 || !errors.Is(err, delimited.ErrEmpty) && !errors.Is(err, delimited.ErrNoRows) {
			table, fault, found = parsed, err, append(found, sheet.Name)
		}
	}
	switch {
	case len(found) > 1:
		return nil, fmt.Errorf("its sheets %q each hold a table; choose one, as with --sheet %d", found, 1+slices.Index(names, found[0]))
	case len(found) == 0:
		return nil, fmt.Errorf("none of its sheets holds a table: %q", names)
	case fault != nil:
		return nil, fmt.Errorf("sheet %q: %w", found[0], fault)
	}
	set, err := r.readTable(table, fmt.Sprintf("Excel workbook, sheet %q", found[0]), nil)
	if err != nil {
		return nil, fmt.Errorf("sheet %q: %w", found[0], err)
	}
	return set, nil
}
