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

// readWorkbook reads the sheet or table of --sheet, or else the only visible one that holds rows.
func (r *reader) readWorkbook(ctx context.Context, content []byte) (*Set, error) {
	all, err := workbook.Sheets(ctx, content, r.hasOldRules())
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
		one.parsed, one.fault = r.parseTable(ctx, one.text.Content, "tab", cmp.Or(r.Header, one.text.Header))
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
	set, err := r.readSheet(found[0])
	if err != nil && found[0].text.Warning != "" {
		err = fmt.Errorf("%w (%s)", err, found[0].text.Warning)
	}
	if err != nil {
		return nil, fmt.Errorf("sheet %q: %w", found[0].Name, err)
	}
	return set, nil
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

func (r *reader) readSheet(sheet sheetTable) (*Set, error) {
	if sheet.fault != nil {
		return nil, sheet.fault
	}
	format := fmt.Sprintf("Excel workbook, sheet %q", sheet.Name)
	if sheet.Table != "" {
		format += fmt.Sprintf(", table %q", sheet.Table)
	}
	sheet.parsed.Notes = append(sheet.text.Notes, sheet.parsed.Notes...)
	return r.readTable(sheet.parsed, format)
}
