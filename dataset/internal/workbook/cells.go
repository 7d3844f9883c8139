package workbook

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/itdl-go/itdl/internal/format/cell"
)

// richText is a string, plain or in runs of several fonts. Its phonetic guide is left out.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

// escaped fits a character that XML has no place for, such as _x000D_.
var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func (t richText) String() string {
	return escaped.ReplaceAllStringFunc(t.Plain+strings.Join(t.Runs, ""), func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16)
		return string(rune(code))
	})
}

// storedCell is a cell as a sheet's XML has it.
type storedCell struct {
	Place   string    `xml:"r,attr"`
	Style   string    `xml:"s,attr"`
	Type    string    `xml:"t,attr"`
	Value   string    `xml:"v"`
	Formula *string   `xml:"f"`
	Inline  *richText `xml:"is"`
}

// place is a cell's row and column, from 1.
type place struct{ row, column int }

// area is a range of cells, with both its corners.
type area struct{ first, last place }

func parsePlace(name string) (place, error) {
	column, row, err := excelize.CellNameToCoordinates(name)
	return place{row, column}, err
}

func parseArea(name string) (area, error) {
	from, to, _ := strings.Cut(name, ":")
	first, err := parsePlace(from)
	if err != nil {
		return area{}, err
	}
	last, err := parsePlace(cmp.Or(to, from))
	if err == nil && (last.row < first.row || last.column < first.column) {
		err = fmt.Errorf("the range %s runs backwards", name)
	}
	return area{first, last}, err
}

func (a area) has(p place) bool {
	return a.first.row <= p.row && p.row <= a.last.row && a.first.column <= p.column && p.column <= a.last.column
}

// filledCell is a cell that is not empty.
type filledCell struct {
	place
	text string
	Declared
}

// Declared is the type of a cell.
type Declared struct {
	IsNumber, IsString, IsTime bool
	// Days is the value of a time: since 1970 began for a date, and otherwise its length.
	Days float64
}

// content is what a sheet holds.
type content struct {
	cells  []filledCell
	merged []area
	// totals has the rows in which a formula adds up, or averages, the column above it.
	totals map[int]bool
	// uncalculated are the formulas that were saved without their values.
	uncalculated []place
}

// read reads a sheet's cells. A row or a cell that does not say its place follows the one before it.
func (b *book) read(ctx context.Context, part string) (*content, error) {
	sheet := &content{totals: map[int]bool{}}
	var at place
	err := b.walk(part, func(decoder *xml.Decoder, start xml.StartElement) error {
		switch start.Name.Local {
		case "row":
			row, err := strconv.Atoi(cmp.Or(attribute(start, "r"), strconv.Itoa(at.row+1)))
			at = place{row: row}
			return cmp.Or(err, ctx.Err())
		case "c":
			var stored storedCell
			err := decoder.DecodeElement(&stored, &start)
			at.column++
			if err == nil && stored.Place != "" {
				at, err = parsePlace(stored.Place)
			}
			if err != nil {
				return err
			}
			return b.addCell(sheet, at, stored)
		case "mergeCell":
			merged, err := parseArea(attribute(start, "ref"))
			sheet.merged = append(sheet.merged, merged)
			return err
		case "extLst", "controls", "oleObjects", "AlternateContent": // Their own elements have names such as row.
			return decoder.Skip()
		}
		return nil
	})
	return sheet, err
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// summary fits a formula such as SUM(B2:B61).
var summary = regexp.MustCompile(`^(?:SUM|AVERAGE|SUBTOTAL)\((?:\d+, ?)?([$A-Z0-9]+:[$A-Z0-9]+)\)$`)

func (b *book) addCell(sheet *content, at place, stored storedCell) error {
	if at.row < 1 || at.row > excelize.TotalRows || at.column > excelize.MaxColumns {
		return errors.New("a cell lies outside the sheet")
	}
	text, err := b.textOf(stored)
	if err != nil {
		return fmt.Errorf("row %d, column %d: %w", at.row, at.column, err)
	}
	if text != "" {
		sheet.cells = append(sheet.cells, filledCell{at, text, b.typeOf(stored)})
	}
	if stored.Formula == nil {
		return nil
	}
	if text == "" && stored.Type != "str" {
		sheet.uncalculated = append(sheet.uncalculated, at)
	}
	if match := summary.FindStringSubmatch(*stored.Formula); match != nil {
		summed, err := parseArea(match[1])
		isAbove := summed.first.column == at.column && summed.last.column == at.column && summed.last.row < at.row
		// A running total has such a formula in every row, and is told apart when the last rows are looked at.
		sheet.totals[at.row] = sheet.totals[at.row] || err == nil && isAbove
	}
	return nil
}

func (b *book) typeOf(stored storedCell) Declared {
	value := strings.TrimSpace(stored.Value)
	switch stored.Type {
	case "s", "str", "inlineStr":
		return Declared{IsString: true}
	case "d":
		days, isTime := cell.Days(value)
		return Declared{IsTime: isTime, Days: days}
	case "", "n":
		style, _ := strconv.Atoi(stored.Style)
		days, isTime := b.styles.days(value, style)
		return Declared{IsNumber: !isTime, IsTime: isTime, Days: days}
	}
	return Declared{}
}

// textOf spells a cell by its declared type. A number is taken as stored, not as rounded for show, unless it is a date.
func (b *book) textOf(stored storedCell) (string, error) {
	value := strings.TrimSpace(stored.Value)
	switch {
	case stored.Inline != nil:
		return stored.Inline.String(), nil
	case value == "":
		return "", nil
	}
	switch stored.Type {
	case "s":
		index, err := strconv.Atoi(value)
		if err != nil || index < 0 || index >= len(b.strings) {
			return "", fmt.Errorf("there is no shared string %q", value)
		}
		return b.strings[index], nil
	case "b":
		if value == "0" || strings.EqualFold(value, "false") {
			return "FALSE", nil
		}
		return "TRUE", nil
	case "e":
		if cell.IsError(value) {
			return value, nil
		}
		return "#N/A", nil
	case "", "n":
		style, _ := strconv.Atoi(stored.Style) // Some programs write an empty one.
		return b.styles.show(value, style)
	}
	return richText{Plain: value}.String(), nil
}
