package dataset

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

const noColumn = -1

// findLabel returns the label column and why it is that one, or noColumn.
// matched are the columns that a model knows as features by name.
func (r *reader) findLabel(t *table, matched []int) (column int, reason string, err error) {
	if len(t.features) == 0 {
		return noColumn, "", nil
	}
	if r.namesColumn() {
		column, err = t.lookUp(r.Label)
		if err == nil && slices.Contains(matched, column) {
			err = fmt.Errorf("--label %s is %s, which is one of the model's features", r.Label, t.describe(column))
		}
		return column, "as --label says", err
	}
	candidates, expected := without(t.features, matched), r.expectedWidth()
	if r.Label == "none" {
		// The labels are not wanted, but the table may have them all the same.
		column, _ = t.byHeaderOrWords(candidates)
		t.features = slices.DeleteFunc(t.features, func(j int) bool {
			return j == column && matched == nil && expected > 0 && len(candidates) == expected+1
		})
		return noColumn, "", nil
	}
	if t.labelled || len(candidates) == 0 || !t.isText && (r.Features == 0 || r.LabelColumn == "" || len(t.features) != expected+1) {
		return noColumn, "", nil
	}
	if column, reason = t.byHeaderOrWords(candidates); column != noColumn {
		return column, reason, nil
	}
	switch {
	case matched != nil && len(candidates) == 1 && (t.hasWords[candidates[0]] || summarize(t.column(candidates[0])).integers):
		return candidates[0], "the model does not know it as a feature", nil
	case matched != nil: // The features are known, so labels are not needed to predict.
		return noColumn, "", nil
	case len(t.hasWords) > 0:
		return noColumn, "", t.askForLabel(candidates)
	case expected > 0:
		return r.findSpareColumn(t, expected)
	}
	if column = t.byValues(); column == noColumn {
		return noColumn, "", t.askForLabel(candidates)
	}
	if other := t.oneHotWith(column); other != noColumn {
		return noColumn, "", fmt.Errorf("%s to %s are one-hot; if they are the labels, move them to a file for --labels, and otherwise say --label", t.describe(min(column, other)), t.describe(max(column, other)))
	}
	return column, "its values look like classes (--label picks another)", nil
}

// dropReplacedLabels keeps a table's own labels out of the features when --labels gives others.
func (r *reader) dropReplacedLabels(set *Set, t *table) {
	if !t.labelled || t.names == nil || len(t.features) <= max(1, r.expectedWidth()) {
		return
	}
	column, _ := t.byHeaderOrWords(t.features)
	if column == noColumn || !cell.MayBeLabelName(t.names[column]) || slices.Contains(r.Columns, t.names[column]) {
		return
	}
	t.features = without(t.features, []int{column})
	set.note("skipped %s, whose labels --labels replaces", t.describe(column))
}

// lookUp finds the column that --label names. A name in the header comes before a position.
func (t *table) lookUp(label string) (int, error) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		found := t.where(t.features, func(j int) bool { return t.names != nil && same(t.names[j], label) })
		if len(found) > 1 {
			return noColumn, fmt.Errorf("--label %s fits columns %d and %d; give the column's number", label, found[0]+1, found[1]+1)
		}
		if len(found) == 1 {
			return found[0], nil
		}
	}
	if column := t.at(label); column != noColumn {
		return column, nil
	}
	if t.names == nil {
		return noColumn, fmt.Errorf("--label %s: there is no header, so say first, last, none or a column from 1 to %d", label, t.width)
	}
	names := pick(t.names, t.features)
	if len(names) > 8 {
		names = slices.Concat(names[:4], []string{"…"}, names[len(names)-3:])
	}
	return noColumn, fmt.Errorf("--label %s is not first, last, none or one of the columns: %s", label, strings.Join(names, ", "))
}

// at returns the column at a position, or noColumn.
func (t *table) at(position string) int {
	switch number, err := strconv.Atoi(position); {
	case position == "first":
		return t.features[0]
	case position == "last":
		return t.features[len(t.features)-1]
	case err == nil && slices.Contains(t.features, number-1):
		return number - 1
	}
	return noColumn
}

func (t *table) where(columns []int, test func(j int) bool) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return !test(j) })
}

// byHeaderOrWords returns the one candidate that is named as labels are, or the one that holds words.
func (t *table) byHeaderOrWords(candidates []int) (column int, reason string) {
	if t.names != nil {
		found := t.where(candidates, func(j int) bool { return cell.IsLabelName(t.names[j]) })
		if len(found) == 0 {
			found = t.where(candidates, func(j int) bool {
				return cell.MayBeLabelName(t.names[j]) && (t.hasWords[j] || len(t.hasWords) == 0 && t.isClassColumn(j))
			})
		}
		if len(found) == 1 {
			return found[0], "its name says so"
		}
	}
	found := t.where(candidates, func(j int) bool { return t.hasWords[j] })
	if len(found) != 1 {
		return noColumn, ""
	}
	labels := t.source.Labels(found[0])
	isAmount := func(label string) bool {
		_, ok := cell.Number(strings.NewReplacer("%", "", "$", "", "€", "", "£", "", ",", "", " ", "").Replace(label))
		return ok
	}
	// Amounts such as 5% are a feature in disguise, and words that never repeat are names.
	if !slices.ContainsFunc(labels, func(label string) bool { return !isAmount(label) }) || t.rows >= 10 && distinct(labels) == t.rows {
		return noColumn, ""
	}
	return found[0], "it is the only one with text"
}

// isClassColumn reports whether a column with a name such as y holds classes, and is not a coordinate.
func (t *table) isClassColumn(j int) bool {
	values := summarize(t.column(j))
	isCoordinate := cell.Key(t.names[j]) == "y" && slices.ContainsFunc(t.names, func(name string) bool { return cell.Key(name) == "x" })
	return values.integers && !isCoordinate && (values.distinct < t.rows || t.rows < 10)
}

// findSpareColumn finds the labels among numbers when the number of features is known.
func (r *reader) findSpareColumn(t *table, expected int) (column int, reason string, err error) {
	found, hinted := t.byValues(), t.at(r.LabelColumn)
	var asHinted summary
	if hinted != noColumn {
		asHinted = summarize(t.column(hinted))
	}
	switch {
	case len(t.features) == expected && found != noColumn && found == hinted && t.rows >= 20 && asHinted.distinct > 2:
		return noColumn, "", fmt.Errorf("%s looks like labels, which leaves %d features, but the model expects %d; if it is a feature, say --label none", t.describe(found), expected-1, expected)
	case len(t.features) == expected:
		return noColumn, "", nil
	case len(t.features) != expected+1 && found == noColumn && hinted == noColumn:
		return noColumn, "", r.wrongWidth(t.rows, len(t.features))
	case len(t.features) != expected+1:
		return noColumn, "", fmt.Errorf("%w (%d columns, if one is labels)", r.wrongWidth(t.rows, len(t.features)-1), len(t.features))
	case asHinted.integers && (found == noColumn || found == hinted || t.rows < 20 && asHinted.distinct > 1):
		return hinted, "as in the model's training data", nil
	case found != noColumn && !asHinted.integers:
		return found, "its values look like classes (--label picks another)", nil
	case found == noColumn:
		// Too few rows to judge by, but one end must be labels: the one that varies, or else the one with integers.
		ends := []int{t.at("first"), t.at("last")}
		ends = t.where(ends, func(j int) bool { return summarize(t.column(j)).integers })
		if len(ends) == 2 {
			ends = t.where(ends, func(j int) bool { return summarize(t.column(j)).distinct > 1 })
		}
		if len(ends) == 1 {
			return ends[0], "one column is spare, and the other end cannot be classes", nil
		}
	}
	return noColumn, "", t.askForLabel(t.features)
}

func (t *table) askForLabel(candidates []int) error {
	if words := t.where(candidates, func(j int) bool { return t.hasWords[j] }); len(words) > 0 {
		var described []string
		for _, j := range words[:min(3, len(words))] {
			described = append(described, fmt.Sprintf("%s has text such as %s", t.describe(j), text.Quote(t.source.Row(0)[j])))
		}
		return fmt.Errorf("cannot tell which column has the labels, as %s; name it with --label, and make every other column numbers", strings.Join(described, " and "))
	}
	advice := ""
	if empty := t.where(candidates, func(j int) bool { return math.IsNaN(t.values[j]) && summarize(t.column(j)).distinct == 0 }); len(empty) > 0 {
		advice = "; " + t.describe(empty[0]) + " is empty"
	} else if t.width > 2*t.rows {
		advice = "; if its samples are columns, add --transpose"
	}
	return fmt.Errorf("cannot tell which of its %d columns has the labels; say --label first, --label last, --label NAME or --label none, or give --labels FILE%s", t.width, advice)
}
