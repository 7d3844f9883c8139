package dataset

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/itdl-go/itdl/dataset/internal/arff"
	"github.com/itdl-go/itdl/dataset/internal/parquet"
	"github.com/itdl-go/itdl/dataset/internal/typed"
	"github.com/itdl-go/itdl/internal/format/cell"
)

func (r *reader) readARFF(ctx context.Context, content string) (*Set, error) {
	parsed, err := arff.Parse(ctx, content)
	if err != nil {
		return nil, err
	}
	r.allowsNoClass = true
	return r.readDeclared(parsed, "ARFF")
}

func (r *reader) readParquet(ctx context.Context, content []byte) (*Set, error) {
	parsed, err := parquet.Parse(ctx, content)
	if err != nil {
		return nil, err
	}
	return r.readDeclared(parsed, "Parquet")
}

// readDeclared reads a table whose file gives the names and types of its columns.
func (r *reader) readDeclared(parsed *typed.Table, format string) (*Set, error) {
	if r.Transpose {
		return nil, errors.New("it is " + format + ", where each row is a sample; leave out --transpose")
	}
	t := &table{
		values:     parsed.Values,
		rows:       parsed.Rows,
		width:      len(parsed.Fields),
		source:     parsed,
		isText:     true,
		isDeclared: true,
		labelled:   r.outside != nil,
	}
	names := make([]string, t.width)
	for j, field := range parsed.Fields {
		names[j] = field.Name
	}
	t.name(names)
	set := &Set{Notes: []string{format}}
	for j, field := range parsed.Fields {
		c := t.columns[j]
		c.hasText = field.IsText
		c.isIndex = field.IsIndex
		c.list = field.List
		c.levels = distinctLevels(field.Levels)
		for row := range t.rows {
			if math.IsNaN(c.at(row)) {
				c.gaps++
			}
		}
		if field.Unread != "" {
			c.role = roleIgnore
			set.note("skipped %s, which holds %s", c, field.Unread)
		}
	}
	return set, r.fillFromTable(set, t)
}

// distinctLevels names declared levels as classes are named, except those that would then be one, such as 1.1 and 1.10.
func distinctLevels(declared []string) []string {
	spellings := map[string]int{}
	for _, level := range declared {
		spellings[cell.Label(level)]++
	}
	levels := slices.Clone(declared)
	for i, level := range declared {
		if spellings[cell.Label(level)] == 1 {
			levels[i] = cell.Label(level)
		}
	}
	return levels
}

// declareClasses keeps the levels of the label column apart, and takes none for a missing value.
// A model's classes are spelled as they were in training.
func (r *reader) declareClasses(c *column) {
	for _, level := range c.levels {
		isOdd := cell.IsMissing(level) || cell.IsInfinite(level) || r.Features == 0 && cell.Label(level) != level
		if isOdd && !r.isSpelledClass(level) {
			r.spelledClasses = append(r.spelledClasses, level)
		}
	}
}
