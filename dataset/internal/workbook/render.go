package workbook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/memory"
)

// Text is a sheet as delimited text.
type Text struct {
	// Content has the cells separated by tabs, with each row on the line of its number.
	Content string
	// Header is "yes" or "no" if a table declares it, and otherwise empty.
	Header string
	// Notes say what was left out or filled in.
	Notes []string
	// Warning is a likely cause of any error about the cells, or is empty.
	Warning string

	cells []filledCell
}

// TypeAt returns the type of a cell, whose row and column count from 1. An empty cell has none.
func (t Text) TypeAt(row, column int) Declared {
	at, isFilled := slices.BinarySearchFunc(t.cells, filledCell{place: place{row, column}}, byPlace)
	if !isFilled {
		return Declared{}
	}
	return t.cells[at].Declared
}

// Text reads the sheet's cells.
func (s Sheet) Text(ctx context.Context) (Text, error) {
	sheet, err := s.book.read(ctx, s.part)
	if err != nil {
		return Text{}, err
	}
	slices.SortStableFunc(sheet.cells, byPlace)
	var text Text
	if !s.book.oldRules {
		if err := sheet.spreadMerged(&text); err != nil {
			return Text{}, err
		}
	}
	if s.table == nil {
		sheet.dropTotals(&text)
	} else if err := sheet.keepTable(&text, s.table, s.book.oldRules); err != nil {
		return Text{}, damaged(s.part, err)
	}
	if len(sheet.uncalculated) > 0 {
		first := sheet.uncalculated[0]
		name, _ := excelize.CoordinatesToCellName(first.column, first.row)
		text.Warning = fmt.Sprintf("formulas without a saved value are empty cells: %d, such as %s; "+
			"open the workbook and save it again", len(sheet.uncalculated), name)
		text.Notes = append(text.Notes, text.Warning)
	}
	sheet.cells = slices.CompactFunc(sheet.cells, func(a, b filledCell) bool { return a.place == b.place })
	text.cells = sheet.cells
	text.Content, err = sheet.join()
	return text, err
}

func byPlace(a, b filledCell) int { return cmp.Or(a.row-b.row, a.column-b.column) }

func (c *content) keep(test func(place) bool) (dropped int) {
	before := len(c.cells)
	c.cells = slices.DeleteFunc(c.cells, func(cell filledCell) bool { return !test(cell.place) })
	c.uncalculated = slices.DeleteFunc(c.uncalculated, func(p place) bool { return !test(p) })
	return before - len(c.cells)
}

// spreadMerged gives each cell of a merged range its value.
// A title or a note, which is alone in its row, stays one cell.
func (c *content) spreadMerged(text *Text) error {
	var added []filledCell
	var lastRow int
	if len(c.cells) > 0 {
		lastRow = c.cells[len(c.cells)-1].row
	}
	ranges := 0
	for _, merged := range c.merged {
		at, isFilled := slices.BinarySearchFunc(c.cells, filledCell{place: merged.first}, byPlace)
		if !isFilled || c.isAlone(at, merged) {
			continue
		}
		rows := min(merged.last.row, lastRow) - merged.first.row + 1
		columns := merged.last.column - merged.first.column + 1
		if err := checkSpread(len(c.cells), int64(len(added))+int64(rows)*int64(columns)); err != nil {
			return err
		}
		for i := 1; i < rows*columns; i++ {
			copied := c.cells[at]
			copied.place = place{merged.first.row + i/columns, merged.first.column + i%columns}
			added = append(added, copied)
		}
		ranges++
	}
	if ranges > 0 {
		// The added cells come first, and so win over values that a range hides.
		c.cells = append(added, c.cells...)
		slices.SortStableFunc(c.cells, byPlace)
		text.Notes = append(text.Notes, fmt.Sprintf("merged ranges, whose value is in each of their cells: %d", ranges))
	}
	return nil
}

// checkSpread refuses merged ranges that are out of all proportion to the stored cells.
func checkSpread(stored int, added int64) error {
	const free, perStored, bytesPerCell = 1 << 16, 100, 64
	if added > free+perStored*int64(stored) {
		return fmt.Errorf("its merged ranges cover %d cells, and only %d are stored; unmerge them", added, stored)
	}
	if added > 16*free {
		return memory.Check("its merged ranges", bytesPerCell*added)
	}
	return nil
}

// isAlone reports whether the cell at a position is the only one in the rows of its range.
func (c *content) isAlone(at int, merged area) bool {
	hasBefore := at > 0 && c.cells[at-1].row >= merged.first.row
	hasAfter := at+1 < len(c.cells) && c.cells[at+1].row <= merged.last.row
	return !hasBefore && !hasAfter
}

// keepTable leaves only a declared table, without its totals.
func (c *content) keepTable(text *Text, declared *table, oldRules bool) error {
	extent, err := parseArea(declared.Range)
	if err != nil {
		return err
	}
	if !oldRules {
		if outside := c.keep(extent.has); outside > 0 {
			text.Notes = append(text.Notes, fmt.Sprintf("skipped cells outside the table's range, %s: %d",
				declared.Range, outside))
		}
		text.Header = "yes"
		if declared.HeaderRows != nil && *declared.HeaderRows == 0 {
			text.Header = "no"
		}
	}
	if declared.TotalsRows > 0 {
		c.keep(func(p place) bool { return p.row > extent.last.row || p.row <= extent.last.row-declared.TotalsRows })
		text.Notes = append(text.Notes, "skipped the table's totals row")
	}
	return nil
}

// dropTotals leaves out the last few rows if their formulas sum up the columns, and no others do.
func (c *content) dropTotals(text *Text) {
	const most = 3
	var rows []int
	for row, isTotal := range c.totals {
		if isTotal {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 || len(rows) > most {
		return
	}
	first := slices.Min(rows)
	isOtherBelow := func(cell filledCell) bool {
		_, err := strconv.ParseFloat(cell.text, 64)
		return cell.row > first && !c.totals[cell.row] && err == nil
	}
	if !slices.ContainsFunc(c.cells, isOtherBelow) {
		c.keep(func(p place) bool { return !c.totals[p.row] })
		text.Notes = append(text.Notes, fmt.Sprintf("skipped rows whose formulas sum up the others: %d", len(rows)))
	}
}

var oneLine = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ")

// join gives every row that is not blank the width of the widest, since a workbook leaves out empty cells.
func (c *content) join() (string, error) {
	cells := c.cells
	rows, width := 0, 0
	var size int64
	for i, cell := range cells {
		if i == 0 || cells[i-1].row != cell.row {
			rows++
		}
		width = max(width, cell.column)
		size += int64(len(cell.text))
	}
	if err := limit.Sparse(rows, width, len(cells)); err != nil {
		return "", err
	}
	// A shared string, or a merged range, can repeat long text at little cost.
	err := errors.Join(limit.Expansion(int64(len(cells)), size), memory.Check("the sheet's text", 2*size))
	if err != nil {
		return "", err
	}
	var out strings.Builder
	at := place{row: 1, column: 1}
	for i, cell := range cells {
		out.WriteString(strings.Repeat("\n", cell.row-at.row))
		if cell.row > at.row {
			at.column = 1
		}
		out.WriteString(strings.Repeat("\t", cell.column-at.column))
		out.WriteString(delimited.Quote(oneLine.Replace(cell.text)))
		at = cell.place
		if i+1 == len(cells) || cells[i+1].row != cell.row {
			out.WriteString(strings.Repeat("\t", width-cell.column))
		}
	}
	return out.String(), nil
}
