package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/dataset/internal/workbook"
)

// sheetTable is a sheet that was parsed, or why it could not be.
type sheetTable struct {
	workbook.Sheet
	text   workbook.Text
	parsed *delimited.Table
	fault  error
}

func (r *reader) readWorkbook(ctx context.Context, content []byte) (*Set, error) {
	sheet, err := r.findSheet(ctx, content, r.Header)
	if err != nil {
		return nil, err
	}
	format := fmt.Sprintf("Excel workbook, sheet %q", sheet.Name)
	if sheet.Table != "" {
		format += fmt.Sprintf(", table %q", sheet.Table)
	}
	set := &Set{Notes: slices.Concat([]string{format}, sheet.text.Notes, sheet.parsed.Notes)}
	return set, sheet.place(r.fillFromTable(set, r.sheetTable(sheet)))
}

// place names the sheet in an error, and adds its likely cause.
func (s *sheetTable) place(err error) error {
	switch {
	case err == nil:
		return nil
	case s.text.Warning != "":
		return fmt.Errorf("sheet %q: %w (%s)", s.Name, err, s.text.Warning)
	}
	return fmt.Errorf("sheet %q: %w", s.Name, err)
}

// findSheet parses the sheet or table of --sheet, or else the only visible one that holds rows.
func (r *reader) findSheet(ctx context.Context, content []byte, header string) (*sheetTable, error) {
	r.isWorkbook = true
	all, err := workbook.Sheets(ctx, content, r.predates(uprightRules))
	if err != nil {
		return nil, err
	}
	sheets, err := chooseSheets(all, r.Sheet)
	if err != nil {
		return nil, err
	}
	var found []sheetTable
	for _, sheet := range sheets {
		one := sheetTable{Sheet: sheet}
		one.text, one.fault = sheet.Text(ctx)
		if one.fault != nil {
			return nil, fmt.Errorf("sheet %q: %w", sheet.Name, one.fault)
		}
		one.parsed, one.fault = r.parseTable(ctx, one.text.Content, "tab", cmp.Or(header, one.text.Header))
		if len(sheets) == 1 || !errors.Is(one.fault, delimited.ErrEmpty) && !errors.Is(one.fault, delimited.ErrNoRows) {
			found = append(found, one)
		}
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("none of its sheets holds a table: %q", sheetNames(all))
	}
	if len(found) > 1 {
		return nil, askForSheet(found)
	}
	return &found[0], found[0].place(found[0].fault)
}

// chooseSheets returns what a value of --sheet names: a sheet, a declared table, or a sheet's number.
// Without one it returns the visible sheets.
func chooseSheets(all []workbook.Sheet, choice string) ([]workbook.Sheet, error) {
	if choice == "" {
		return where(all, func(s workbook.Sheet) bool { return !s.Hidden || len(all) == 1 }), nil
	}
	for _, nameOf := range []func(workbook.Sheet) string{
		func(s workbook.Sheet) string { return s.Name },
		func(s workbook.Sheet) string { return s.Table },
		func(s workbook.Sheet) string { return strconv.Itoa(s.Number) },
	} {
		chosen := where(all, func(s workbook.Sheet) bool { return strings.EqualFold(nameOf(s), choice) })
		if len(chosen) > 0 {
			return chosen, nil
		}
	}
	return nil, fmt.Errorf("--sheet %s names none of its sheets: %q", choice, sheetNames(all))
}

func sheetNames(sheets []workbook.Sheet) []string {
	var names []string
	for _, sheet := range sheets {
		names = append(names, sheet.Name)
	}
	return slices.Compact(names)
}

func askForSheet(found []sheetTable) error {
	var sheets, tables []string
	for _, one := range found {
		sheets = append(sheets, one.Name)
		tables = append(tables, cmp.Or(one.Table, one.Name))
	}
	if distinct(sheets) < len(sheets) {
		return fmt.Errorf("it has the tables %q; choose one, as with --sheet %s", tables, tables[0])
	}
	return fmt.Errorf("its sheets %q each hold a table; choose one, as with --sheet %d", sheets, found[0].Number)
}

// sheetTable gives a column the type that all its cells have. A sheet of features without a single number was
// written by a program that knows only text, and so declares nothing.
func (r *reader) sheetTable(sheet *sheetTable) *table {
	t := textTable(sheet.parsed)
	if r.predates(declaredRules) || r.Transpose {
		return t
	}
	var texts []*column
	for _, c := range t.columns {
		typeOf := func(row int) workbook.Declared { return sheet.text.TypeAt(sheet.parsed.Line(row), c.index+1) }
		words, times, numbers := 0, 0, 0
		for row := 0; row < t.rows && numbers == 0; row++ {
			switch declared := typeOf(row); {
			case declared.IsString:
				words++
			case declared.IsTime:
				times++
			case declared.IsNumber:
				numbers++
			}
		}
		switch {
		case numbers > 0:
			t.hasNumbers = true
		case times > 0:
			c.takeTimes(func(row int) (float64, bool) { return typeOf(row).Days, typeOf(row).IsTime })
		case words > 0 && c.gaps < t.rows:
			texts = append(texts, c)
		}
	}
	for _, c := range texts {
		if t.hasNumbers || r.isForLabels {
			c.hasText = true
			c.isSpelled = true
		}
	}
	return t
}
