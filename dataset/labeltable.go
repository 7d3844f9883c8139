package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/dataset/internal/arff"
	"github.com/itdl-go/itdl/dataset/internal/parquet"
	"github.com/itdl-go/itdl/dataset/internal/workbook"
	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/cell"
)

// A label table describes samples that lie elsewhere: it has their labels, groups and side data, and no features.

// parseLabelTable returns the table with a header and without one, unless its first row leaves no doubt.
// The samples then settle which reading is right. names are those that flags give.
func (r *reader) parseLabelTable(ctx context.Context, content []byte, names []string) ([]*table, error) {
	headed, headedErr := r.parseWithHeader(ctx, content, cmp.Or(r.Header, "yes"))
	if headedErr == nil && (headed.isDeclared || r.Header != "") {
		return []*table{headed}, nil
	}
	plain, plainErr := r.parseWithHeader(ctx, content, "no")
	isName := func(c *column) bool {
		isUsual := cell.MayBeLabelName(c.name) || cell.IsIdentifierName(c.name) || c.index == 0 && c.name == ""
		isGiven := slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, c.name) })
		return (isUsual || isGiven && c.name != "" && !isPosition(c.name)) && !c.hasNameAsValue()
	}
	switch {
	case headed == nil && plainErr != nil:
		return nil, headedErr
	case headed == nil:
		return []*table{plain}, nil
	case plain == nil || slices.ContainsFunc(headed.columns, isName):
		return []*table{headed}, nil
	case headed.columns[headed.width-1].hasNameAsValue() && !headed.hasClassesAsNames():
		return []*table{plain}, nil
	}
	return []*table{headed, plain}, nil
}

func isPosition(name string) bool {
	_, err := strconv.Atoi(name)
	return err == nil
}

func (c *column) hasNameAsValue() bool { return slices.Contains(c.cells(), c.name) }

// hasClassesAsNames reports whether the header may name one-hot columns, even as 0 and 1.
func (t *table) hasClassesAsNames() bool {
	return len(oneHotColumns(t.columns)) > 0 && distinct(namesOf(t.columns)) == t.width
}

func (r *reader) parseWithHeader(ctx context.Context, content []byte, header string) (*table, error) {
	switch {
	case workbook.Is(content):
		sheet, err := r.findSheet(ctx, content, header)
		if err != nil {
			return nil, err
		}
		return r.sheetTable(sheet), nil
	case parquet.Is(content):
		parsed, err := parquet.Parse(ctx, content, false)
		if err != nil {
			return nil, err
		}
		return r.declaredTable(parsed), nil
	case arff.Is(string(content)):
		parsed, err := arff.Parse(ctx, string(content))
		if err != nil {
			return nil, err
		}
		return r.declaredTable(parsed), nil
	}
	parsed, err := r.parseTable(ctx, string(content), r.Delimiter, header)
	if err != nil {
		return nil, err
	}
	return textTable(parsed), nil
}

// forLabelTable returns a reader of such a table, which has no flags for its columns yet.
func (r *reader) forLabelTable() *reader {
	own := newReader(Options{UnlabeledAs: r.unlabeledMark(), EveryRow: r.EveryRow})
	own.spelledClasses = r.spelledClasses
	own.isForLabels = true
	return own
}

// passFlags hands the flags for columns to the reader of a label table, where isTheirs says so.
func (r *reader) passFlags(to *reader, isTheirs func(column string) bool) {
	if r.Group != "" && r.Group != noGroups && isTheirs(r.Group) {
		to.Group = r.Group
		r.Group = ""
	}
	pass := func(own, theirs *[]string, columnOf func(string) string) {
		*theirs = append(*theirs, where(*own, func(given string) bool { return isTheirs(columnOf(given)) })...)
		*own = where(*own, func(given string) bool { return !isTheirs(columnOf(given)) })
	}
	pass(&r.Side, &to.Side, sideColumn)
	pass(&r.Ignore, &to.Ignore, func(given string) string { return given })
}

// shareFlags lets the flags name those columns of the label file that the data lacks.
func (r *reader) shareFlags(dataHas func(column string) bool) {
	if s := r.outside; s != nil && s.readings != nil {
		r.passFlags(s.reader, func(column string) bool { return !dataHas(column) && s.readings[0].hasName(column) })
	}
}

// describe gives the set what a label table says, which has a row for each sample and is read by own.
// key is the number of the column that named the samples, from 1, or 0.
func (r *reader) describe(set *Set, t *table, own *reader, key int) error {
	for _, flag := range r.Layout.record.Variables {
		if flag[0] == string(roleLabel) && own.Label == "" && t.hasName(flag[1]) {
			own.Label = flag[1]
		}
	}
	found := &Set{}
	if err := own.obeyFlags(found, t); err != nil {
		return err
	}
	if key > 0 && t.columns[key-1].role == roleOpen {
		t.columns[key-1].role = roleName
	}
	err := own.takeOnlyLabels(found, t)
	if err != nil && (!errors.Is(err, errLabelInDoubt) || !r.EveryRow) {
		return err
	}

	if found.Labels != nil {
		set.Labels = found.Labels
	}
	if found.Groups != nil {
		set.Groups = found.Groups
		r.groupName = own.groupName
	}
	for name, values := range found.Side {
		if err := set.putSide(name, values); err != nil {
			return err
		}
	}
	for _, c := range t.columns {
		if c.given != "" {
			r.variableFlags = append(r.variableFlags, [2]string{string(c.role), c.given})
		}
	}
	r.spelledClasses = own.spelledClasses
	set.Notes = append(set.Notes, found.Notes...)
	return nil
}

var errLabelInDoubt = errors.New("cannot tell which column has the labels")

// takeOnlyLabels is takeLabels for a table without features, where the labels may be one-hot.
func (r *reader) takeOnlyLabels(set *Set, t *table) error {
	if r.Label == "none" {
		return nil
	}
	open := t.having(roleOpen)
	hot := oneHotColumns(open)
	isNamed := func(c *column) bool { return cell.IsLabelName(c.name) && !slices.Contains(hot, c) }
	if hot != nil && r.Label == "" && !slices.ContainsFunc(open, isNamed) {
		set.Labels = classOfEachRow(hot)
		set.note("labels from %s to %s, which are one-hot", hot[0], hot[len(hot)-1])
		return nil
	}
	if len(open) > 1 && len(t.having(roleName)) == 0 && open[0].neverRepeats() && !cell.MayBeLabelName(open[0].name) {
		open[0].role = roleName
	}
	if len(t.having(roleOpen)) > 1 {
		if err := r.skipIdentifiers(&Set{}, t); err != nil {
			return err
		}
	}
	return r.takeLabels(set, t)
}

// findOnlyLabel is findLabel for a table without features, when no flag or name has settled it.
func (t *table) findOnlyLabel(open []*column) (*column, string, error) {
	if len(open) == 1 {
		return open[0], "it is the only one left", nil
	}
	if c, reason, err := t.guessLabel(open); err == nil {
		return c, reason, nil
	}
	return nil, "", fmt.Errorf("%w: it may be %s or %s; name one with --label, or make them one-hot, "+
		"with a single 1 in each row", errLabelInDoubt, open[0], open[len(open)-1])
}

// oneHotColumns returns the columns of 0 and 1, or of -1 and 1, if each row has a single 1 in them.
func oneHotColumns(columns []*column) []*column {
	binary := where(columns, func(c *column) bool {
		s := c.summary()
		return !c.hasText && c.gaps == 0 && s.integers && s.low >= -1 && s.high <= 1
	})
	if len(binary) < 2 || hotOfEachRow(binary) == nil {
		return nil
	}
	return binary
}

func hotOfEachRow(columns []*column) []int {
	rows := columns[0].rows
	values := make([]float64, 0, rows*len(columns))
	for row := range rows {
		for _, c := range columns {
			values = append(values, c.at(row))
		}
	}
	return hotColumns(array.FromFloats(rows, len(columns), values))
}

// classOfEachRow names the classes by their one-hot columns, or else numbers them from 0.
func classOfEachRow(hot []*column) []string {
	classes := namesOf(hot)
	for i := range classes {
		classes[i] = cmp.Or(classes[i], strconv.Itoa(i))
	}
	return pick(classes, hotOfEachRow(hot))
}
