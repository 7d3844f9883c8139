package dataset

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/output"
	"github.com/itdl-go/itdl/internal/format/text"
)

// maxLevels is the most features that one column of text becomes, unless its levels are declared.
const maxLevels = 200

// takeFeatures makes the matrix from the columns that are left.
func (r *reader) takeFeatures(set *Set, t *table) error {
	features := t.having(roleOpen)
	if t.matched != nil {
		if len(features) > 0 {
			set.note("ignored columns that the model does not use: %d, such as %s", len(features), features[0])
		}
		features = t.matched
	}
	switch known := where(t.trained, knownColumn.isFeature); {
	case t.expected == 0:
		features = findLevels(set, features)
		r.coded = t.having(roleLevels)
		if t.isText {
			noteLeaks(set, features)
		}
		if times := where(features, func(c *column) bool { return c.isTime }); len(times) > 0 {
			set.note("dates count the days since 1970, and durations their own, in these columns: %s",
				countAndName(namesOf(times)))
		}
	case t.trained != nil && len(features) != len(known) && len(known) != r.Features:
		return r.wrongWidth(t.rows, len(features), len(known))
	case len(features) == len(known):
		for i, c := range features {
			c.levels = known[i].Levels
			if len(c.levels) > 0 {
				c.role = roleLevels
			}
			if known[i].Holds == holdsTimes && t.isText && !c.isTime {
				c.expectTimes(set)
			}
		}
	}
	if len(features) == 0 {
		return errors.New("it has no column of features")
	}
	plain := where(features, func(c *column) bool { return c.role != roleLevels && c.element == nil })
	if err := r.checkCells(t, plain); err != nil {
		return err
	}
	if names := t.having(roleName); len(names) > 0 {
		set.Names = names[0].cells()
	}
	if err := t.gather(set, features); err != nil {
		return err
	}
	if t.isText {
		set.takePixelNames()
	}
	return nil
}

// findLevels gives the columns of text their levels, and drops those of free text and identifiers.
func findLevels(set *Set, features []*column) []*column {
	var coded []*column
	features = slices.DeleteFunc(features, func(c *column) bool {
		if !c.hasText {
			return false
		}
		s := c.summary()
		if c.levels == nil && (!c.mayBeClasses() || s.largest < 2 || s.distinct > maxLevels ||
			cell.IsIdentifierName(c.name)) {
			c.role = roleIgnore
			set.note("skipped %s, whose %d values are free text or identifiers", c, s.distinct)
			return true
		}
		c.role, coded = roleLevels, append(coded, c)
		if c.levels == nil {
			c.levels = c.observedLevels()
			set.noteAlike(c.levels, "levels of "+c.String())
		}
		return false
	})
	var listed []string
	for _, c := range coded[:min(len(coded), 4)] {
		listed = append(listed, fmt.Sprintf("%s has %d", c, len(c.levels)))
	}
	if len(coded) > len(listed) {
		listed = append(listed, fmt.Sprintf("and %d more columns", len(coded)-len(listed)))
	}
	if len(coded) > 0 {
		set.note("text becomes a feature of 0 or 1 for each level (--ignore drops a column): %s",
			strings.Join(listed, ", "))
	}
	return features
}

// observedLevels are sorted as classes are.
func (c *column) observedLevels() []string {
	values := Set{Labels: where(c.cells(), func(s string) bool { return !cell.IsMissing(s) })}
	if c.isSpelled {
		spellings := slices.Compact(slices.Sorted(slices.Values(values.Labels)))
		values.Layout.record.Classes = spelledNumbers(distinctLevels(spellings))
	}
	levels, _ := values.Classes()
	return levels
}

func levelName(column, level string) string { return column + "=" + level }

// gather moves the features together, in place if they fit, and names them.
func (t *table) gather(set *Set, features []*column) error {
	var names []string
	hot := make([][]int, len(features))
	for k, c := range features {
		if c.role != roleLevels {
			names = append(names, c.name)
			continue
		}
		hot[k] = c.levelOfEachRow(set)
		for _, level := range c.levels {
			names = append(names, levelName(c.name, level))
		}
	}
	width := len(names)
	set.Layout = t.layout() // While the values are in their places.
	if t.hasHeader {
		set.Columns = names
	}
	if whole := t.wholeMatrix(features); whole != nil {
		set.X = mat.NewDense(t.rows, width, whole)
		return nil
	}
	values := t.values
	if width > t.width {
		if err := limit.Matrix(t.rows, width); err != nil {
			return err
		}
		values = make([]float64, t.rows*width)
	}
	set.X = mat.NewDense(t.rows, width, values[:t.rows*width])
	row := make([]float64, width)
	for i := range t.rows {
		clear(row)
		rest := row
		for k, c := range features {
			if hot[k] == nil {
				rest[0] = c.at(i)
			} else if hot[k][i] >= 0 {
				rest[hot[k][i]] = 1
			}
			rest = rest[c.featureCount():]
		}
		set.X.SetRow(i, row)
	}
	return nil
}

func (c *column) featureCount() int {
	if c.role == roleLevels {
		return len(c.levels)
	}
	return 1
}

// wholeMatrix returns the table's values, or one column's lists, if the features are just those. Otherwise it is nil.
func (t *table) wholeMatrix(features []*column) []float64 {
	matrix, width := t.values, t.width
	first := features[0]
	if first.element != nil {
		matrix, width = first.element.matrix, first.element.length
	}
	for k, c := range features {
		isInPlace := first.element == nil && c.element == nil && c.index == k
		if first.element != nil && c.element != nil {
			isInPlace = c.index == first.index && c.element.position == k
		}
		if !isInPlace || c.role == roleLevels || len(features) != width {
			return nil
		}
	}
	return matrix
}

func isTruth(content string) bool {
	_, isLogical := cell.Truth(content)
	return isLogical
}

// looseLevel is the same for the spellings that programs give one value, such as True, TRUE, 1 and 1.0.
func looseLevel(content string) string {
	if value, isLogical := cell.Truth(content); isLogical {
		return cell.NumberLabel(value)
	}
	return cell.Label(content)
}

// levelOfEachRow gives -1 for a missing value, and for one that is no level.
func (c *column) levelOfEachRow(set *Set) []int {
	position := map[string]int{}
	for i, level := range c.levels {
		position[level] = i
	}
	for i, level := range c.levels {
		if _, isTaken := position[looseLevel(level)]; !isTaken && isTruth(level) {
			position[looseLevel(level)] = i
		}
	}
	hot := make([]int, c.rows)
	var unseen []string
	for i, content := range c.cells() {
		level, found := position[content]
		if !found {
			level, found = position[looseLevel(content)]
		}
		hot[i] = level
		if !found {
			hot[i], unseen = -1, append(unseen, content)
		}
	}
	if words := where(unseen, func(s string) bool { return !cell.IsMissing(s) }); len(words) > 0 {
		set.note("%s has a level unseen in training, such as %s, in %d of the rows; its features are all 0 there",
			c, text.Quote(words[0]), len(words))
	} else if len(unseen) > 0 {
		set.note("%s is missing in %d of the rows; its features are all 0 there", c, len(unseen))
	}
	return hot
}

// takePixelNames turns the names that Write gives to pixels back into a shape.
// They stay, so that a model can match them.
func (s *Set) takePixelNames() {
	if s.Columns == nil {
		return
	}
	last := s.Columns[len(s.Columns)-1]
	width, err := strconv.Atoi(last[strings.LastIndex(last, "_")+1:])
	if err != nil || width < 1 || width > len(s.Columns) {
		return
	}
	for _, channels := range []int{0, images.Channels} {
		height := len(s.Columns) / max(1, channels) / width
		if slices.Equal(s.Columns, output.PixelNames(width, height, channels)) {
			s.Width, s.Height = width, height
			s.Channels = channels
		}
	}
}
