package dataset

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

// The names of columns that tell rows apart, and of those with remarks, as cell.Key gives them.
var (
	identifierNames = []string{"#", "id", "index", "idx", "row", "rowid", "rownames", "sampleid", "sample", "no", "name", "file", "filename", "path"}
	remarkNames     = []string{"note", "notes", "remark", "remarks", "comment", "comments"}
)

// endsInID fits names such as patient_id and PassengerId, but not acid or LIPID.
var endsInID = regexp.MustCompile(`[ _.-](?i:id)$|\p{Ll}I[dD]$`)

// pandasUnnamed starts the name of an index that pandas read as a column and wrote again.
const pandasUnnamed = "Unnamed: 0"

// fewRows is the number of rows below which values that never repeat may be chance.
const fewRows = 10

// dropNonData drops empty columns, and those that only number, name or remark on the rows.
func (r *reader) dropNonData(set *Set, t *table) (identifiers []int) {
	// An empty column without a name is a margin, unless it lies among features that have no names either.
	first := slices.IndexFunc(t.features, func(j int) bool { return !t.isMargin(j) })
	end := t.width
	for end > 0 && t.isMargin(end-1) {
		end--
	}
	t.features = slices.DeleteFunc(t.features, func(j int) bool { return j < first || j >= end || t.names != nil && t.isMargin(j) })
	if len(t.features) < 2 {
		return nil
	}
	if t.names == nil {
		r.dropCounter(set, t)
		return nil
	}
	// pandas leaves each level of its index without a name.
	levels := slices.IndexFunc(t.features, func(j int) bool { return t.names[j] != "" })
	if levels < 0 || 2*levels >= len(t.features) {
		levels = 1
	}
	index := slices.Clone(t.features[:max(1, levels)])
	t.features = slices.DeleteFunc(t.features, func(j int) bool {
		name := t.names[j]
		isRemark := slices.Contains(remarkNames, cell.Key(name)) && summarize(t.column(j)).distinct == 0 && (len(t.hasWords) > 1 || slices.ContainsFunc(t.names, cell.MayBeLabelName))
		if !isRemark && !t.isIdentifier(j, slices.Contains(index, j)) || r.Label == strconv.Itoa(j+1) || name != "" && (strings.EqualFold(name, r.Label) || slices.Contains(r.Columns, name)) {
			return false
		}
		if delete(t.hasWords, j); !isRemark {
			identifiers = append(identifiers, j)
		}
		set.note("skipped %s, which numbers, names or remarks on the rows", t.describe(j))
		return true
	})
	return identifiers
}

// dropCounter drops the first column of a table without a header, if it counts the rows and is not needed.
func (r *reader) dropCounter(set *Set, t *table) {
	j := t.features[0]
	if t.rows < fewRows || !countsRows(t.column(j)) || t.at(r.Label) == j {
		return
	}
	expected := r.expectedWidth()
	spare := len(t.features) - expected
	switch {
	case expected > 0 && spare == 1 && r.LabelColumn == "first": // One sample of each class.
	case expected == 0 && r.Label == "none", spare < 1, expected > 0 && spare == 1 && (r.namesColumn() || len(t.hasWords) > 0):
		set.note("%s counts the rows, but is read as data", t.describe(j))
	default:
		t.features = t.features[1:]
		set.note("skipped %s, which counts the rows", t.describe(j))
	}
}

func (t *table) isMargin(j int) bool {
	if t.names != nil && t.names[j] != "" {
		return false
	}
	for i := range t.rows {
		if !math.IsNaN(t.values[i*t.width+j]) || t.source.Row(i)[j] != "" {
			return false
		}
	}
	return true
}

// isIdentifier reports whether column j is the index that pandas and R write, counts the rows, or is named as an identifier and never repeats.
func (t *table) isIdentifier(j int, isFirst bool) bool {
	name := t.names[j]
	isIndex := isFirst && name == "" || strings.HasPrefix(name, pandasUnnamed)
	isLikely := t.rows >= fewRows && !cell.MayBeLabelName(name) && (endsInID.MatchString(name) || isFirst && countsRows(t.column(j)))
	if !isIndex && !isLikely && name != "" && !slices.Contains(identifierNames, cell.Key(name)) {
		return false
	}
	if t.hasWords[j] {
		// Words that repeat may be labels, and so may a few that do not.
		return distinct(t.source.Labels(j)) == t.rows && (isIndex || cell.Key(name) == "id" || t.rows >= fewRows || len(t.hasWords) > 1 || slices.ContainsFunc(t.names, cell.MayBeLabelName))
	}
	values := summarize(t.column(j))
	return values.integers && (isIndex || values.distinct == t.rows)
}

func countsRows(values []float64) bool {
	for i, value := range values {
		if value != values[0]+float64(i) {
			return false
		}
	}
	return values[0] == 0 || values[0] == 1
}

// matchColumns returns the table's columns in the order of the model's, or nil if they go by position.
func (r *reader) matchColumns(set *Set, t *table) ([]int, error) {
	if r.Columns == nil || t.names == nil {
		return nil, nil
	}
	unused := map[string][]int{} // A name can occur more than once.
	for _, j := range t.features {
		unused[t.names[j]] = append(unused[t.names[j]], j)
	}
	matched, missing := make([]int, len(r.Columns)), []string{}
	for k, name := range r.Columns {
		if len(unused[name]) == 0 { // R, for one, turns "sepal length" into sepal.length.
			if at := slices.IndexFunc(t.features, func(j int) bool { return len(missing) < 8 && looksAlike(name, t.names[j]) }); at >= 0 && !slices.Contains(r.Columns, t.names[t.features[at]]) {
				name = t.names[t.features[at]]
			}
		}
		if len(unused[name]) == 0 {
			missing = append(missing, r.Columns[k])
			continue
		}
		matched[k], unused[name] = unused[name][0], unused[name][1:]
	}
	switch {
	case len(missing) == len(r.Columns):
		set.note("no column has a name that the model knows, so they are taken in order")
		return nil, nil
	case len(missing) > 0:
		return nil, fmt.Errorf("the model expects %d features, but the header has only %d of their names: it lacks %s", len(r.Columns), len(r.Columns)-len(missing), text.Quote(missing[0]))
	case !slices.IsSorted(matched):
		set.note("columns put in the model's order by their names")
	}
	return matched, nil
}

// looksAlike reports whether two names differ only in case and separators. Those of numbers, such as 1.5 and 15, never do.
func looksAlike(a, b string) bool {
	_, isNumber := cell.Number(a)
	return !isNumber && cell.Key(a) == cell.Key(b)
}
