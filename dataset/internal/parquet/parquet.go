// Package parquet reads a Parquet file as a typed table, through parquet-go.
package parquet

import (
	"bytes"
	"context"
	"encoding/json"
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
	"github.com/itdl-go/itdl/internal/format/text"
)

const signature = "PAR1"

// Is reports whether content is a Parquet file, whole or cut short, and not a table whose first name is PAR1.
func Is(content []byte) bool {
	const pageHeader = "\x15"
	isWhole := bytes.HasSuffix(content, []byte("\x00"+signature))
	return bytes.HasPrefix(content, []byte(signature)) && isWhole || bytes.HasPrefix(content, []byte(signature+pageHeader))
}

func damaged(cause error) error {
	return fmt.Errorf("the Parquet file is cut short or damaged: %w", cause)
}

var errRows = errors.New("its number of rows is not the declared one")

// Parse reads every column. A struct's fields are named struct.field, and nested lists are flattened.
func Parse(ctx context.Context, content []byte) (table *typed.Table, err error) {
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
	leaves := leavesOf(file.Root(), nil, false)
	spent := &budget{packed: int64(len(content))}
	rows, err := checkSizes(content, file.Metadata(), leaves, spent)
	if err != nil {
		return nil, err
	}
	fields := make([]typed.Column, len(leaves))
	index := pandasIndex(file)
	for j, leaf := range leaves {
		fields[j] = leaf.field()
		fields[j].IsIndex = index[leaf.name]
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

// pandasIndex returns the columns that pandas made of a data frame's index.
func pandasIndex(file *parquet.File) map[string]bool {
	stored, _ := file.Lookup("pandas")
	var frame struct {
		Levels []json.RawMessage `json:"index_columns"` // Each is a name, or the bounds of a range that has no column.
	}
	_ = json.Unmarshal([]byte(stored), &frame) // Other programs store nothing.
	index := map[string]bool{}
	for _, level := range frame.Levels {
		var name string
		if json.Unmarshal(level, &name) == nil {
			index[name] = true
		}
	}
	return index
}

// leaf is a column of values, which the schema may nest in structs and lists.
type leaf struct {
	*parquet.Column
	decoder
	name  string
	inMap bool
	pages []page
	count int // How many values its pages claim.
}

// leavesOf names each leaf by the structs above it. Lists wrap their elements in two levels, whose names say nothing.
func leavesOf(node *parquet.Column, path []string, inMap bool) (leaves []*leaf) {
	if node.Leaf() {
		return []*leaf{{Column: node, decoder: decoderOf(node.Type()), name: strings.Join(path, "."), inMap: inMap}}
	}
	if logical := node.Type().LogicalType(); logical != nil {
		_, isMap := logical.Value.(*format.MapType)
		inMap = inMap || isMap
	}
	for _, child := range node.Columns() {
		isWrapper := len(path) > 0 && len(node.Columns()) == 1 && (child.Repeated() || node.Repeated())
		childPath := path
		if !isWrapper {
			childPath = slices.Concat(path, []string{child.Name()})
		}
		leaves = append(leaves, leavesOf(child, childPath, inMap)...)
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
		case field.Unread == "":
			if err := r.takeText(field, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// takeElement adds a value to its row's list. A null is a missing number only if it is defined down to the leaf.
// Higher up, it stands for a list that is missing or empty.
func (r *columnReader) takeElement(list *typed.List, value parquet.Value) {
	switch {
	case !value.IsNull():
		list.Values = append(list.Values, r.number(value))
	case r.Optional() && value.DefinitionLevel() == r.MaxDefinitionLevel()-1:
		list.Values = append(list.Values, math.NaN())
	default:
		return
	}
	list.Lengths[r.row]++
}

func (r *columnReader) takeText(field *typed.Column, value parquet.Value) error {
	content := r.spell(value)
	if !utf8.ValidString(content) || strings.Contains(content, "\x00") {
		field.Unread = "binary data"
		field.Cells = nil
		return nil
	}
	r.table.SetText(r.row, r.column, text.Trim(content))
	return r.spend(int64(len(content))) // A dictionary can repeat a long string at little cost.
}
