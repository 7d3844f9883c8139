package dataset

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/itdl-go/itdl/dataset/internal/typed"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/linalg"
)

// listElement is one place in the lists of a column.
type listElement struct {
	matrix           []float64 // All the lists, by rows.
	length, position int
}

func elementName(list string, position int) string {
	if list == "" {
		return ""
	}
	return list + "[" + strconv.Itoa(position) + "]"
}

// expandLists replaces each column whose cells are lists of numbers, such as embeddings, with a column for each place.
func (r *reader) expandLists(set *Set, t *table) error {
	var columns []*column
	for _, c := range t.columns {
		if !r.expands(c, len(columns)) {
			columns = append(columns, c)
			continue
		}
		matrix, length, err := r.listMatrix(c)
		if err != nil && r.Features == 0 && c.hasFewLevels() {
			columns = append(columns, c) // A few sets of choices, such as [1, 3], are levels.
			continue
		}
		if err != nil {
			return err
		}
		for position := range length {
			element := &listElement{matrix, length, position}
			columns = append(columns, &column{
				table:   t,
				index:   c.index,
				name:    elementName(c.name, position),
				element: element,
			})
		}
		set.note("%s holds lists, and each is %d features", c, length)
	}
	t.columns = columns
	return nil
}

// expands reports whether c holds lists that are features. A model may know better, by the column's name or its place.
func (r *reader) expands(c *column, place int) bool {
	if c.role != roleOpen || c.levels != nil || cell.IsLabelName(c.name) || !c.holdsLists() ||
		r.predates(uprightRules) && c.list == nil {
		return false
	}
	known := map[string]bool{}
	for _, name := range r.featureNames(c.trained) {
		known[name] = true
	}
	isKnown := func(other *column) bool { return known[other.name] || known[elementName(other.name, 0)] }
	if c.hasHeader && slices.ContainsFunc(c.columns, isKnown) {
		return known[elementName(c.name, 0)]
	}
	return place >= len(c.trained) || !c.trained[place].IsList
}

func (c *column) hasFewLevels() bool {
	return c.hasText && c.rows >= fewRows && c.mayBeClasses() && c.summary().distinct <= maxLevels
}

func (c *column) holdsLists() bool { return c.list != nil || c.spellsLists() }

// spellsLists reports whether most of the first cells are lists.
func (c *column) spellsLists() bool {
	const trial = 20
	if !c.hasText {
		return false
	}
	lists, others := 0, 0
	for _, content := range c.cells() {
		if lists+others == trial {
			break
		}
		if cell.IsMissing(content) || content == "[]" {
			continue
		}
		if cell.IsBracketedList(content) || cell.IsBareList(content) {
			lists++
		} else {
			others++
		}
	}
	return lists > others
}

// parseLists reads the lists of a column of text.
func (c *column) parseLists() (*typed.List, error) {
	size := 0
	for _, content := range c.cells() {
		size += len(content)
	}
	if err := limit.Matrix(1, size/4); err != nil {
		return nil, err
	}
	list := &typed.List{Lengths: make([]int, c.rows)}
	for row, content := range c.cells() {
		if cell.IsMissing(content) {
			continue
		}
		before := len(list.Values)
		var bad string
		list.Values, bad = cell.AppendList(list.Values, content)
		switch bad {
		case "":
			list.Lengths[row] = len(list.Values) - before
		case "...":
			return nil, fmt.Errorf("%s: the list was cut short with ... when it was printed; "+
				"save the column after .tolist(), or as Parquet", c.source.Place(row, c.index))
		default:
			return nil, fmt.Errorf("%s: %s in the list is not a number", c.source.Place(row, c.index), text.Quote(bad))
		}
	}
	return list, nil
}

// listMatrix returns the column's lists by rows,
// if they are of one length and their values are finite or may be missing.
func (r *reader) listMatrix(c *column) (matrix []float64, length int, err error) {
	list := c.list
	if list == nil {
		list, err = c.parseLists()
		if err != nil {
			return nil, 0, err
		}
	}
	length, err = r.listLength(c, list.Lengths)
	if err != nil {
		return nil, 0, err
	}
	matrix = list.Values
	if len(matrix) < c.rows*length {
		if err := limit.Sparse(c.rows, length, len(matrix)); err != nil {
			return nil, 0, err
		}
		matrix = slices.Repeat([]float64{math.NaN()}, c.rows*length)
		rest := list.Values
		for row, own := range list.Lengths {
			rest = rest[copy(matrix[row*length:], rest[:own]):]
		}
	}
	fault := linalg.FirstNonFinite(matrix)
	if r.AllowMissing {
		fault = slices.IndexFunc(matrix, func(value float64) bool { return math.IsInf(value, 0) })
	}
	if fault >= 0 {
		cause := cell.Fault(cell.NumberLabel(matrix[fault]), false)
		return nil, 0, fmt.Errorf("%s, number %d of the list: %w",
			c.source.Place(fault/length, c.index), fault%length+1, cause)
	}
	return matrix, length, nil
}

// listLength returns the length of all the lists that are not missing. A model's is the one to have.
func (r *reader) listLength(c *column, lengths []int) (int, error) {
	length := 0
	if start := slices.Index(r.Columns, elementName(c.name, 0)); start >= 0 && c.name != "" {
		for start+length < len(r.Columns) && r.Columns[start+length] == elementName(c.name, length) {
			length++
		}
	}
	rival := "the model's have"
	advice := ""
	if length == 0 {
		rival = "those above have"
		advice = fmt.Sprintf("; give them one length, or leave the column out with --ignore %d", c.index+1)
	}
	for row, own := range lengths {
		length = cmp.Or(length, own)
		switch {
		case own == 0 && !r.AllowMissing:
			return 0, fmt.Errorf("%s: the list is missing or empty; fill it in%s",
				c.source.Place(row, c.index), cell.MissingAdvice)
		case own != 0 && own != length:
			return 0, fmt.Errorf("%s: the list has %d numbers, but %s %d%s",
				c.source.Place(row, c.index), own, rival, length, advice)
		}
	}
	if length == 0 {
		return 0, fmt.Errorf("every list of %s is empty; leave it out with --ignore %d", c, c.index+1)
	}
	return length, nil
}
