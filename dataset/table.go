package dataset

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/output"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/linalg"
)

// table is rows of cells, whose columns are yet to be sorted into features, labels and neither.
type table struct {
	values      []float64 // By rows. A cell that is not a number is NaN.
	rows, width int
	names       []string
	source      cellSource
	isText      bool // Text is expected to have a label column, and an array is not.
	labelled    bool // Whether the labels come from elsewhere.

	features []int        // The columns that are still taken for features.
	hasWords map[int]bool // The columns that are mostly words.
}

// cellSource is where a table's cells came from.
type cellSource interface {
	Row(row int) []string
	Labels(column int) []string
	Place(row, column int) string
	Fault(content string, allowMissing bool) error
}

func (r *reader) readDelimited(ctx context.Context, content string) (*Set, error) {
	parsed, err := delimited.Parse(ctx, content, delimited.Options{Delimiter: r.Delimiter, Decimal: r.Decimal, Header: r.Header, Transpose: r.Transpose})
	if err != nil {
		return nil, err
	}
	set := &Set{Notes: parsed.Notes}
	t := &table{values: parsed.Values, rows: parsed.Rows, width: parsed.Width, names: parsed.Names, source: parsed, isText: true, labelled: r.outside != nil}
	if t.labelled && !r.outside.fits(t.rows) && r.outside.fits(t.width) && !r.Transpose {
		return nil, fmt.Errorf("it has %d rows, but %s has a label for each of its %d columns; if samples are columns, add --transpose", t.rows, r.LabelsFile, t.width)
	}
	t.takeAll()
	return set, r.fillFromTable(set, t)
}

// takeAll starts with every column as a feature.
func (t *table) takeAll() {
	for j := range t.width {
		t.features = append(t.features, j)
	}
}

// fillFromTable gives the set its features, their names, and the labels if a column has them.
func (r *reader) fillFromTable(set *Set, t *table) error {
	if err := r.takeGroups(set, t); err != nil {
		return err
	}
	if t.isText {
		t.findWords()
		identifiers := r.dropNonData(set, t)
		if err := r.outside.align(set, t, identifiers); err != nil {
			return err
		}
		if len(identifiers) > 0 {
			set.Names = t.source.Labels(identifiers[len(identifiers)-1])
		}
		r.dropReplacedLabels(set, t)
	}
	all := slices.Clone(t.features)
	matched, err := r.matchColumns(set, t)
	if err != nil {
		return err
	}
	label, reason, err := r.findLabel(t, matched)
	if err != nil {
		return err
	}
	if label >= 0 {
		set.Labels, set.LabelColumn = t.source.Labels(label), position(all, label)
		if r.Features > 0 && !slices.ContainsFunc(set.Labels, func(label string) bool { return !cell.IsMissing(label) }) {
			set.Labels = nil
			set.note("%s is for labels, but has none", t.describe(label))
		} else if err := t.checkLabelColumn(set.Labels, label); err != nil {
			return err
		} else {
			set.note("labels from %s: %s", t.describe(label), reason)
		}
	}
	t.features = slices.DeleteFunc(t.features, func(j int) bool { return j == label })
	if matched != nil {
		if extra := without(t.features, matched); len(extra) > 0 {
			set.note("ignored columns that the model does not use: %d, such as %s", len(extra), t.describe(extra[0]))
		}
		t.features = matched
	}
	if len(t.features) == 0 {
		return errors.New("it has no column of features")
	}
	if err := r.checkCells(t); err != nil {
		return err
	}
	if set.Columns = pick(t.names, t.features); t.isText {
		set.takePixelNames()
	}
	set.X = t.compact()
	return nil
}

// takeGroups takes the column of --group, or the model's, out of the features.
func (r *reader) takeGroups(set *Set, t *table) error {
	for _, known := range r.Layout.Columns {
		t.features = slices.DeleteFunc(t.features, func(j int) bool {
			if t.names != nil && known.Name != "" {
				return t.names[j] == known.Name
			}
			return t.width == r.Layout.Width && j == known.Number-1
		})
	}
	if r.Group == "" {
		return nil
	}
	j, err := t.lookUp(r.Group)
	if err != nil {
		return errors.New(strings.Replace(err.Error(), "--label", "--group", 1))
	}
	set.Groups, t.features = t.source.Labels(j), without(t.features, []int{j})
	set.Layout = Layout{Width: t.width, Columns: []Column{{Number: j + 1, Role: RoleGroup}}}
	if t.names != nil {
		set.Layout.Columns[0].Name = t.names[j]
	}
	set.note("%d groups from %s", distinct(set.Groups), t.describe(j))
	return nil
}

func (t *table) column(j int) []float64 {
	values := make([]float64, t.rows)
	for i := range values {
		values[i] = t.values[i*t.width+j]
	}
	return values
}

func (t *table) describe(j int) string {
	if t.names != nil && t.names[j] != "" {
		return fmt.Sprintf("column %d (%s)", j+1, text.Quote(t.names[j]))
	}
	return fmt.Sprintf("column %d", j+1)
}

// position names column j among the given ones as --label does.
func position(columns []int, j int) string {
	switch j {
	case columns[len(columns)-1]:
		return "last"
	case columns[0]:
		return "first"
	}
	return strconv.Itoa(j + 1)
}

// without returns the columns that are not among others.
func without(columns, others []int) []int {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(slices.Clone(columns), func(j int) bool { _, found := slices.BinarySearch(others, j); return found })
}

// findWords marks the columns where at least a fifth of a sample of cells are words.
func (t *table) findWords() {
	t.hasWords = map[int]bool{}
	words, sampled := make([]int, t.width), min(t.rows, 50)
	for k := range sampled {
		i := k * t.rows / sampled
		for j, content := range t.source.Row(i)[:t.width] {
			if math.IsNaN(t.values[i*t.width+j]) && delimited.IsWord(content) {
				words[j]++
			}
		}
	}
	for j, count := range words {
		if (count == sampled || count > 1 && 5*count >= sampled) && slices.Contains(t.features, j) {
			t.hasWords[j] = true
		}
	}
}

func (t *table) checkLabelColumn(labels []string, column int) error {
	if row, err := checkLabels(labels); err != nil {
		return fmt.Errorf("%s: %w", t.source.Place(row, column), err)
	}
	last := len(labels) - 1
	if key := cell.Key(labels[last]); last > 1 && slices.Index(labels, labels[last]) == last && slices.Contains([]string{"total", "totals", "grandtotal", "sum", "mean", "average"}, key) {
		return fmt.Errorf("%s: the last row, %s, is a summary and not a sample; remove it", t.source.Place(last, column), text.Quote(labels[last]))
	}
	return nil
}

// checkCells refuses the first feature that is not a finite number, or an allowed missing value.
func (r *reader) checkCells(t *table) error {
	for i := range t.rows {
		row := t.values[i*t.width:][:t.width]
		if linalg.FirstNonFinite(row) < 0 {
			continue
		}
		var cells []string
		for _, j := range t.features {
			if linalg.IsFinite(row[j]) || !t.isText && r.AllowMissing && math.IsNaN(row[j]) {
				continue
			}
			if cells == nil {
				cells = t.source.Row(i)
			}
			if err := t.source.Fault(cells[j], r.AllowMissing); err != nil {
				if t.hasWords[j] {
					err = fmt.Errorf("%w; only the labels (--label) can be text, so remove this column or code it as numbers", err)
				}
				return fmt.Errorf("%s: %w", t.source.Place(i, j), err)
			}
		}
	}
	return nil
}

// compact moves the features together, in place, and returns them.
func (t *table) compact() *mat.Dense {
	width := len(t.features)
	if width < t.width || !slices.IsSorted(t.features) {
		row := make([]float64, t.width)
		for i := range t.rows {
			copy(row, t.values[i*t.width:])
			for k, j := range t.features {
				t.values[i*width+k] = row[j]
			}
		}
	}
	return mat.NewDense(t.rows, width, t.values[:t.rows*width])
}

// takePixelNames turns the names that Write gives to pixels back into a shape.
func (s *Set) takePixelNames() {
	if s.Columns == nil {
		return
	}
	last := s.Columns[len(s.Columns)-1]
	width, err := strconv.Atoi(last[strings.LastIndex(last, "_")+1:])
	if err != nil || width < 1 || len(s.Columns)%width != 0 {
		return
	}
	for j, name := range s.Columns {
		if name != output.PixelName(j, width) {
			return
		}
	}
	s.Width, s.Height = width, len(s.Columns)/width // The names stay, so that a model can match them.
}
