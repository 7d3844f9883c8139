// Package parquet reads a Parquet file as a typed table, through parquet-go.
package parquet

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/itdl-go/itdl/dataset/internal/typed"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/text"
)

const signature = "PAR1"

// Is reports whether content is a Parquet file, whole or cut short, and not a table whose first name is PAR1.
func Is(content []byte) bool {
	const pageHeader = "\x15"
	isWhole := bytes.HasSuffix(content, []byte("\x00"+signature))
	return bytes.HasPrefix(content, []byte(signature)) && isWhole ||
		bytes.HasPrefix(content, []byte(signature+pageHeader))
}

func damaged(cause error) error {
	return fmt.Errorf("the Parquet file is cut short or damaged: %w", cause)
}

var errRows = errors.New("its number of rows is not the declared one")

// Parse reads every column. A struct's fields are named struct.field, and nested lists are flattened.
// With oldRules, durations and categories are the numbers that are stored,
// and a list of structs closes up around a null.
func Parse(ctx context.Context, content []byte, oldRules bool) (table *typed.Table, err error) {
	defer func() {
		if cause := recover(); cause != nil { // parquet-go panics on some damaged files.
			err = damaged(fmt.Errorf("%v", cause))
		}
	}()
	file, err := parquet.OpenFile(bytes.NewReader(content), int64(len(content)),
		parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.FileCompressionCodecs(boundedCodecs()...))
	if err != nil {
		return nil, damaged(err)
	}
	leaves := leavesOf(file.Root(), nesting{})
	spent := &budget{packed: int64(len(content))}
	rows, err := checkSizes(content, file.Metadata(), leaves, spent)
	if err != nil {
		return nil, err
	}
	fields := make([]typed.Column, len(leaves))
	frame, classes := readPandas(file), classNames(file)
	for j, leaf := range leaves {
		declared := frame.column(leaf.name)
		unit := durationUnits[declared.Type]
		switch {
		case oldRules && leaf.Optional():
			leaf.elementLevel = leaf.MaxDefinitionLevel() - 1
		case oldRules:
			leaf.elementLevel = leaf.MaxDefinitionLevel()
		case unit > 0 && leaf.Type().Kind() == parquet.Int64:
			leaf.decoder = durations(unit)
		}
		fields[j] = leaf.field()
		fields[j].IsIndex = frame.isIndex(leaf.name)
		fields[j].ClassNames = classes[leaf.name]
		if declared.Kind == "categorical" && !oldRules {
			fields[j].IsText = true
			fields[j].Days = nil
		}
	}
	table, err = typed.New(rows, fields)
	if err != nil {
		return nil, err
	}
	for j, leaf := range leaves {
		if fields[j].Unread != "" {
			continue
		}
		reader := columnReader{leaf: leaf, budget: spent, table: table, column: j, row: -1}
		if err := reader.read(ctx, file); err != nil {
			return nil, fmt.Errorf("column %q: %w", leaf.name, err)
		}
	}
	return table, nil
}

// leaf is a column of values, which the schema may nest in structs and lists.
type leaf struct {
	*parquet.Column
	decoder
	nesting
	name  string
	pages []page
	count int // How many values its pages claim.
}

// nesting is what lies above a column in the schema.
type nesting struct {
	path  []string
	inMap bool
	// elementLevel is the definition level from which the innermost list has an element, if only a null one.
	elementLevel int
}

// leavesOf names each leaf by the structs above it. Lists wrap their elements in two levels, whose names say nothing.
func leavesOf(node *parquet.Column, above nesting) (leaves []*leaf) {
	if node.Repeated() {
		above.elementLevel = node.MaxDefinitionLevel()
	}
	if node.Leaf() {
		name := strings.Join(above.path, ".")
		return []*leaf{{Column: node, decoder: decoderOf(node.Type()), nesting: above, name: name}}
	}
	if logical := node.Type().LogicalType(); logical != nil {
		_, isMap := logical.Value.(*format.MapType)
		above.inMap = above.inMap || isMap
	}
	for _, child := range node.Columns() {
		isWrapper := len(above.path) > 0 && len(node.Columns()) == 1 && (child.Repeated() || node.Repeated())
		within := above
		if !isWrapper {
			within.path = slices.Concat(above.path, []string{child.Name()})
		}
		leaves = append(leaves, leavesOf(child, within)...)
	}
	return leaves
}

func (l *leaf) field() typed.Column {
	field := typed.Column{Name: l.name, IsText: l.number == nil}
	switch {
	case l.inMap:
		field.Unread = "maps"
	case l.MaxRepetitionLevel() > 0 && l.number == nil:
		field.Unread = "lists of text"
	case l.MaxRepetitionLevel() > 0:
		field.List = &typed.List{}
	case l.isTime:
		field.Days = cell.Days
	}
	return field
}

// columnReader fills one column of a table.
type columnReader struct {
	*leaf
	*budget
	table  *typed.Table
	column int
	row    int // The one that the last value was in.
}

func (r *columnReader) read(ctx context.Context, file *parquet.File) error {
	for _, p := range r.pages {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := p.checkRuns(r.Column); err != nil {
			return damaged(err)
		}
	}
	if list := r.table.Fields[r.column].List; list != nil {
		list.Values = make([]float64, 0, r.count)
		list.Lengths = make([]int, r.table.Rows)
	}
	buffer := make([]parquet.Value, 1024)
	end := 0
	for _, group := range file.RowGroups() {
		if group.NumRows() == 0 {
			continue
		}
		values := parquet.NewColumnChunkValueReader(group.ColumnChunks()[r.Index()])
		var err error
		for err == nil && ctx.Err() == nil {
			var n int
			n, err = values.ReadValues(buffer)
			if err := r.take(buffer[:n]); err != nil {
				return err
			}
		}
		_ = values.Close() // It only returns buffers to a pool.
		end += int(group.NumRows())
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case !errors.Is(err, io.EOF):
			return damaged(err)
		case r.row+1 != end:
			return damaged(errRows)
		}
	}
	return nil
}

func (r *columnReader) take(values []parquet.Value) error {
	field := &r.table.Fields[r.column]
	for _, value := range values {
		if value.RepetitionLevel() == 0 {
			r.row++
		}
		if r.row < 0 || r.row >= r.table.Rows {
			return damaged(errRows)
		}
		switch {
		case field.List != nil:
			r.takeElement(field.List, value)
		case value.IsNull():
		case r.number != nil:
			r.table.SetNumber(r.row, r.column, r.number(value))
			if content := r.spell(value); content != "" {
				r.table.SetText(r.row, r.column, content)
			}
		case field.Unread == "" || field.Images != nil:
			if err := r.takeText(field, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// takeElement adds a value to its row's list. A null within an element is a missing number.
// Higher up, it stands for a list that is missing or empty.
func (r *columnReader) takeElement(list *typed.List, value parquet.Value) {
	switch {
	case !value.IsNull():
		list.Values = append(list.Values, r.number(value))
	case value.DefinitionLevel() >= r.elementLevel:
		list.Values = append(list.Values, math.NaN())
	default:
		return
	}
	list.Lengths[r.row]++
}

func (r *columnReader) takeText(field *typed.Column, value parquet.Value) error {
	content := r.spell(value)
	isBinary := !utf8.ValidString(content) || strings.Contains(content, "\x00")
	switch {
	case field.Images != nil:
		field.Images[r.row] = []byte(content)
	case isBinary && field.Cells == nil && images.Is([]byte(content)):
		field.Unread = "images"
		field.Images = make([][]byte, r.table.Rows)
		field.Images[r.row] = []byte(content)
	case isBinary:
		field.Unread = "binary data"
		field.Cells = nil
		return nil
	default:
		r.table.SetText(r.row, r.column, text.Trim(content))
	}
	return r.spend(int64(len(content))) // A dictionary can repeat a long string at little cost.
}
