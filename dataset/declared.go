package dataset

import (
	"context"
	"errors"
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
	return r.readDeclared(r.declaredTable(parsed), "ARFF")
}

func (r *reader) readParquet(ctx context.Context, content []byte) (*Set, error) {
	parsed, err := parquet.Parse(ctx, content, r.predates(declaredRules))
	if err != nil {
		return nil, err
	}
	t := r.declaredTable(parsed)
	pictures, err := r.findImageColumn(t)
	if err != nil {
		return nil, err
	}
	if pictures != nil {
		for j, field := range parsed.Fields {
			t.columns[j].nameCodes(field.ClassNames)
		}
		return r.readImageColumn(ctx, t, pictures)
	}
	return r.readDeclared(t, "Parquet")
}

// readDeclared reads a table whose file gives the names and types of its columns.
func (r *reader) readDeclared(t *table, format string) (*Set, error) {
	if r.Transpose {
		return nil, errors.New("it is " + format + ", where each row is a sample; leave out --transpose")
	}
	set := &Set{Notes: []string{format}}
	for _, c := range t.having(roleIgnore) {
		set.note("skipped %s, which holds %s", c, c.unread)
	}
	return set, r.fillFromTable(set, t)
}

func (r *reader) declaredTable(parsed *typed.Table) *table {
	t := &table{values: parsed.Values, rows: parsed.Rows, width: len(parsed.Fields), source: parsed}
	t.isText = true
	t.isDeclared = true
	names := make([]string, t.width)
	for j, field := range parsed.Fields {
		names[j] = field.Name
	}
	t.name(names)

	holdsTypes := !r.predates(declaredRules)
	for j, field := range parsed.Fields {
		c := t.columns[j]
		c.hasText = field.IsText
		c.isSpelled = holdsTypes && field.IsText && field.Levels == nil
		c.isIndex = field.IsIndex
		c.list = field.List
		c.files = field.Images
		c.unread = field.Unread
		c.levels = distinctLevels(field.Levels)
		c.countMissing()
		t.hasNumbers = t.hasNumbers || !field.IsText
		if field.Unread != "" {
			c.role = roleIgnore
		}
		if field.Days != nil && holdsTypes {
			c.takeTimes(func(row int) (float64, bool) { return field.Days(c.cells()[row]) })
		}
	}
	return t
}

// holdsTimes is the knownColumn.Holds of dates and durations.
const holdsTimes = "times"

// takeTimes gives a column of dates or durations their values in days. Its cells stay, for labels and groups.
// A cell that is neither keeps its value, and a column without any stays as it is.
func (c *column) takeTimes(daysOf func(row int) (float64, bool)) {
	c.empty = len(where(c.cells(), cell.IsMissing))
	for row := range c.rows {
		if days, isTime := daysOf(row); isTime {
			c.values[row*c.width+c.index] = days
			c.isTime = true
		}
	}
	if c.isTime {
		c.hasText, c.isSpelled = false, false
		c.words = 0
		c.summed = nil
		c.countMissing()
	}
}

// expectTimes reads a column that was dates or durations in a model's training data, and is not declared so here.
func (c *column) expectTimes(set *Set) {
	if c.gaps < c.rows {
		set.note("%s had dates or durations in training; its plain numbers are taken for days, "+
			"which a date counts from 1970", c)
	}
	c.takeTimes(func(row int) (float64, bool) { return cell.Days(c.cells()[row]) })
	c.isTime = true
}

// spelledNumbers returns the numbers in declared text that are not in their shortest form, such as 01 and 1.10.
func spelledNumbers(cells []string) (spelled []string) {
	seen := map[string]bool{}
	for _, content := range cells {
		if _, isNumber := cell.Number(content); isNumber && !seen[content] && cell.Label(content) != content {
			spelled = append(spelled, content)
		}
		seen[content] = true
	}
	return spelled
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
	if c.isSpelled {
		r.keepSpellings(c.cells())
	}
}

// keepSpellings makes declared text its own class, though it spells a number.
func (r *reader) keepSpellings(labels []string) {
	if r.Features == 0 {
		isNew := func(label string) bool { return !r.isSpelledClass(label) }
		r.spelledClasses = slices.Concat(r.spelledClasses, where(spelledNumbers(labels), isNew))
	}
}
