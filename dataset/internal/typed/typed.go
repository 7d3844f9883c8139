// Package typed is the table of a format that declares its columns' names and types, as ARFF and Parquet do.
package typed

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/text"
)

// Column is a declared column.
type Column struct {
	Name string
	// IsText is false for numbers.
	IsText bool
	// Days reads the cells of a column of text that is declared to hold dates, times or durations. Otherwise it is nil.
	Days func(cell string) (float64, bool)
	// IsIndex says that it names the rows.
	IsIndex bool
	// Levels are the values that it may have, or nil if those are open.
	Levels []string
	// ClassNames are those of the integers from 0, if the file gives any.
	ClassNames []string
	// Cells spell each row's value, and are empty where it is missing. They are nil if the numbers say it all.
	Cells []string
	// List is not nil if each cell is a list of numbers.
	List *List
	// Images has each row's image file, if the column is binary data that holds such. Otherwise it is nil.
	Images [][]byte
	// Unread names the content if it can be no feature, and is otherwise empty.
	Unread string
}

// List is a column whose cells are lists of numbers.
type List struct {
	// Values are those of every row, one row after another. A missing number is NaN.
	Values []float64
	// Lengths has each row's count, which is 0 if the list is missing.
	Lengths []int
}

// Table is a parsed file.
type Table struct {
	Rows   int
	Fields []Column
	// Values are by rows. A cell that is no number is NaN.
	Values []float64
	// Lines has each row's line in a text file, or is nil.
	Lines []int
}

// New returns a table in which every value is missing.
func New(rows int, fields []Column) (*Table, error) {
	if err := limit.Matrix(rows, len(fields)); err != nil {
		return nil, err
	}
	t := &Table{Rows: rows, Fields: fields, Values: make([]float64, rows*len(fields))}
	for i := range t.Values {
		t.Values[i] = math.NaN()
	}
	return t, nil
}

// SetNumber sets a cell's value.
func (t *Table) SetNumber(row, column int, value float64) { t.Values[row*len(t.Fields)+column] = value }

// SetText sets a cell's spelling, and the number that it spells, if any.
func (t *Table) SetText(row, column int, content string) {
	field := &t.Fields[column]
	if field.Cells == nil {
		field.Cells = make([]string, t.Rows)
	}
	field.Cells[row] = content
	value, isNumber := cell.Number(content)
	if !isNumber {
		value, isNumber = cell.Truth(content)
	}
	if isNumber {
		t.SetNumber(row, column, value)
	}
}

func (t *Table) cell(row, column int) string {
	cells := t.Fields[column].Cells
	value := t.Values[row*len(t.Fields)+column]
	switch {
	case cells != nil && cells[row] != "":
		return strings.Clone(cells[row]) // A copy lets go of the file.
	case math.IsNaN(value):
		return ""
	}
	return cell.NumberLabel(value)
}

// Row returns the text of a row's cells.
func (t *Table) Row(row int) []string {
	cells := make([]string, len(t.Fields))
	for column := range cells {
		cells[column] = t.cell(row, column)
	}
	return cells
}

// Columns returns the text of some columns' cells.
func (t *Table) Columns(columns ...int) [][]string {
	cells := make([][]string, len(columns))
	for k, column := range columns {
		cells[k] = make([]string, t.Rows)
		for row := range t.Rows {
			cells[k][row] = t.cell(row, column)
		}
	}
	return cells
}

// Place names a cell by its place in the file.
func (t *Table) Place(row, column int) string {
	place := fmt.Sprintf("row %d", row+1)
	if t.Lines != nil {
		place = fmt.Sprintf("line %d", t.Lines[row])
	}
	return fmt.Sprintf("%s, column %d (%s)", place, column+1, text.Quote(t.Fields[column].Name))
}

// Fault says why a cell that is not finite cannot be a feature. It is nil for a missing value if those are allowed.
func (t *Table) Fault(content string, allowMissing bool) error {
	if content == "" && !allowMissing {
		return errors.New("the value is missing; fill it in" + cell.MissingAdvice)
	}
	return cell.Fault(content, allowMissing)
}
