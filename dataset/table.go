package dataset

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/linalg"
)

// table is rows of cells, whose columns are yet to get their roles.
type table struct {
	values      []float64 // By rows. A cell that is not a number is NaN.
	rows, width int
	source      cellSource
	columns     []*column
	hasHeader   bool
	isText      bool // Text is expected to have a label column, and an array is not.
	isDeclared  bool // Whether the file says which rows are samples, so that none is taken for a summary.
	hasNumbers  bool // Whether the file declares some column to be numbers, and so tells those from text.
	labelled    bool // Whether the labels come from elsewhere.

	trained  []knownColumn // The columns of the model's training table, or nil.
	expected int           // How many columns of features there should be, or 0 if that is open.
	matched  []*column     // The model's features, if they were found by name.
}

// cellSource is where a table's cells came from.
type cellSource interface {
	Row(row int) []string
	Columns(columns ...int) [][]string
	Place(row, column int) string
	Fault(content string, allowMissing bool) error
}

// name makes the table's columns. names may be nil.
func (t *table) name(names []string) {
	t.hasHeader = names != nil
	for j := range t.width {
		t.columns = append(t.columns, &column{table: t, index: j})
		if t.hasHeader {
			t.columns[j].name = names[j]
		}
	}
}

// fillFromTable gives each column its role, from the firmest evidence to the weakest, and fills the set.
func (r *reader) fillFromTable(set *Set, t *table) error {
	r.expect(t)
	r.shareFlags(t.hasName)
	t.labelled = t.labelled || r.outside != nil
	for _, step := range []func(*Set, *table) error{
		r.obeyFlags, r.expandLists, r.unmaskAmounts, r.followModel, r.skipIdentifiers,
		r.pairLabels, refuseSummaries, r.takeLabels, r.takeFeatures,
	} {
		if err := step(set, t); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) having(roles ...role) []*column {
	return where(t.columns, func(c *column) bool { return slices.Contains(roles, c.role) })
}

func where[T any](all []T, test func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(one T) bool { return !test(one) })
}

// obeyFlags gives the roles that --ignore, --group, --side and --label name.
func (r *reader) obeyFlags(set *Set, t *table) error {
	for _, name := range r.Ignore {
		c, err := t.give(roleIgnore, name, t.columns)
		if err != nil {
			return err
		}
		set.note("skipped %s, as --ignore says", c)
	}
	if err := r.takeGroupColumn(set, t); err != nil {
		return err
	}
	if err := r.takeSideColumns(set, t); err != nil {
		return err
	}
	// Under a header, "first" and "last" wait until identifiers are out of the way.
	waits := r.Label == "last" || r.Label == "first" && (t.hasHeader || t.trained != nil)
	if r.namesColumn() && (!waits || t.hasName(r.Label)) {
		_, err := t.give(roleLabel, r.Label, t.having(roleOpen))
		return err
	}
	return nil
}

func (t *table) hasName(name string) bool {
	return slices.ContainsFunc(t.columns, func(c *column) bool { return strings.EqualFold(c.name, name) })
}

// give finds the column that a flag names, and gives it the flag's role. A name in the header comes
// before a position. "first" and "last" are the ends of among.
func (t *table) give(role role, name string, among []*column) (*column, error) {
	found := where(t.columns, func(c *column) bool { return c.name == name })
	if len(found) == 0 {
		found = where(t.columns, func(c *column) bool { return strings.EqualFold(c.name, name) })
	}
	c := at(name, among, t.columns)
	if len(found) > 0 {
		c = found[0]
	}
	switch {
	case len(found) > 1:
		return nil, fmt.Errorf("--%s %s fits columns %d and %d; give the column's number",
			role, name, found[0].index+1, found[1].index+1)
	case c == nil && !t.hasHeader:
		return nil, fmt.Errorf("--%s %s: there is no header, so say first, last or a column from 1 to %d",
			role, name, t.width)
	case c == nil:
		names := namesOf(t.columns)
		if len(names) > 8 {
			names = slices.Concat(names[:4], []string{"…"}, names[len(names)-3:])
		}
		return nil, fmt.Errorf("--%s %s is not first, last, a number or one of the columns: %s",
			role, name, strings.Join(names, ", "))
	case c.role == roleFeature:
		return nil, fmt.Errorf("--%s %s is %s, which is one of the model's features", role, name, c)
	case c.role == roleIgnore && c.given == "" && role != roleIgnore:
		return nil, fmt.Errorf("--%s %s is %s, which is not read", role, name, c)
	case c.role != roleOpen && c.role != role:
		return nil, fmt.Errorf("--%s %s and --%s %s are both %s", role, name, c.role, c.given, c)
	}
	c.role, c.given = role, name
	return c, nil
}

// at returns the first or last of among, or the one of all that has the number, or nil.
func at(position string, among, all []*column) *column {
	number, _ := strconv.Atoi(position)
	switch i := slices.IndexFunc(all, func(c *column) bool { return c.index+1 == number }); {
	case position == "first" && len(among) > 0:
		return among[0]
	case position == "last" && len(among) > 0:
		return among[len(among)-1]
	case i >= 0:
		return all[i]
	}
	return nil
}

func namesOf(columns []*column) (names []string) {
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names
}

// takeLabels gives the set the labels, if a column has them.
func (r *reader) takeLabels(set *Set, t *table) error {
	c, reason, err := r.findLabel(t)
	if c == nil {
		return err
	}
	if c.element != nil || c.list != nil {
		return fmt.Errorf("column %d holds lists, which are no labels; name another with --label", c.index+1)
	}
	c.role = roleLabel
	r.declareClasses(c)
	labels := c.cells()
	switch {
	case t.labelled || r.Label == "none":
		set.note("skipped %s, whose labels are not wanted", c)
		return nil
	case r.Features > 0 && !slices.ContainsFunc(labels, r.isClass):
		set.note("%s is for labels, but has none", c)
		return nil
	}
	if row, err := r.checkLabels(labels); err != nil {
		return fmt.Errorf("%s: %w", t.source.Place(row, c.index), err)
	}
	set.Labels, set.LabelColumn = labels, strconv.Itoa(c.index+1)
	for _, end := range []string{"first", "last"} {
		if at(end, t.having(roleOpen, roleFeature, roleLabel), nil) == c {
			set.LabelColumn = end
		}
	}
	set.note("labels from %s: %s", c, reason)
	if !t.hasHeader && t.isText && !r.isForLabels && t.rows >= fewRows && 4*c.summary().distinct <= t.rows &&
		!slices.Contains(labels[1:], labels[0]) {
		set.note("the class %s has only the first row; if that is a header, say --header yes", text.Quote(labels[0]))
	}
	return nil
}

// refuseSummaries looks in the last rows for a word such as Total, which no other row has.
func refuseSummaries(_ *Set, t *table) error {
	for row := max(2, t.rows-min(3, 1+t.rows/(2*fewRows))); row < t.rows && t.isText && !t.isDeclared; row++ {
		for j, content := range t.source.Row(row)[:t.width] {
			if !slices.Contains([]string{"total", "totals", "grandtotal", "sum", "mean", "average"},
				cell.Key(content)) {
				continue
			}
			isKnown := slices.ContainsFunc(t.trained, func(c knownColumn) bool {
				return slices.Contains(c.Levels, content)
			})
			cells := t.source.Columns(j)[0]
			if slices.Index(cells, content) == row && !slices.Contains(cells[row+1:], content) && !isKnown {
				return fmt.Errorf("%s: the row %s is a summary and not a sample; remove it",
					t.source.Place(row, j), text.Quote(content))
			}
		}
	}
	return nil
}

// checkCells refuses the first cell of the columns that is not a finite number, or an allowed missing value.
func (r *reader) checkCells(t *table, columns []*column) error {
	for i := range t.rows {
		row := t.values[i*t.width:][:t.width]
		if linalg.FirstNonFinite(row) < 0 {
			continue
		}
		var cells []string
		for _, c := range columns {
			if v := row[c.index]; linalg.IsFinite(v) || !t.isText && r.AllowMissing && math.IsNaN(v) {
				continue
			}
			if cells == nil {
				cells = t.source.Row(i)
			}
			if err := t.source.Fault(cells[c.index], r.AllowMissing); err != nil {
				return fmt.Errorf("%s: %w%s", t.source.Place(i, c.index), err, r.adviceOn(c))
			}
		}
	}
	return nil
}

// adviceOn says what can be done with a column that should be numbers, and has words or nothing.
func (r *reader) adviceOn(c *column) string {
	switch {
	case c.isTime && c.gaps > c.empty:
		return "; write dates as in 2024-03-31, with any time as in 14:30:00"
	case r.Features > 0 || c.words == 0 && c.gaps < c.rows:
		return ""
	case c.words == c.rows:
		return fmt.Sprintf("; write the column as plain numbers, or give it to --ignore %d or --label %[1]d", c.index+1)
	}
	return fmt.Sprintf("; or leave the column out with --ignore %d", c.index+1)
}
