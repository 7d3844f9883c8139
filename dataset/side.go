package dataset

import (
	"fmt"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/output"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/wellknown"
)

// splitSide reads a value of --side, which is COLUMN or NAME=COLUMN.
func splitSide(given string) (name, column string) {
	if name, column, renamed := strings.Cut(given, "="); renamed && name != "" {
		return name, column
	}
	return given, given
}

func sideColumn(given string) string {
	_, column := splitSide(given)
	return column
}

// takeSideColumns gives the set the columns that --side names, and those that Write stored.
func (r *reader) takeSideColumns(set *Set, t *table) error {
	for _, given := range r.Side {
		name, place := splitSide(given)
		switch {
		case t.hasName(given):
			name, place = given, given
		case t.hasName(output.SideColumn+place) && !t.hasName(place):
			place = output.SideColumn + place
		}
		c, err := t.give(roleSide, place, t.columns)
		if err != nil {
			return err
		}
		c.given = given
		if name == given && c.name != "" && !t.hasName(given) { // It was picked by its position.
			name = c.name
		}
		if err := set.addSideColumn(name, c); err != nil {
			return err
		}
	}
	for _, c := range r.storedColumns(t, output.SideColumn) {
		c.role = roleIgnore
		if r.Features > 0 || set.Side[strings.TrimPrefix(c.name, output.SideColumn)] != nil {
			set.note("skipped %s, whose side data is not wanted", c)
			continue
		}
		c.role = roleSide
		if err := set.addSideColumn(c.name, c); err != nil {
			return err
		}
	}
	return nil
}

func (s *Set) addSideColumn(name string, c *column) error {
	name = strings.TrimPrefix(name, output.SideColumn)
	values := make([]float64, c.rows)
	for row := range values {
		values[row] = c.at(row)
	}
	fault := linalg.FirstNonFinite(values)
	if c.hasText {
		fault = slices.IndexFunc(c.cells(), cell.IsMissing)
		values = numberLevels(c.cells())
	}
	if fault >= 0 {
		return fmt.Errorf("%s: the column of %s needs a value in every row, and %s is none",
			c.source.Place(fault, c.index), sideWords(name), text.Quote(c.cells()[fault]))
	}
	return s.addSide(name, values, c.String(), c.hasText)
}

// takeSideVariables uses up each --side that names a variable, and takes the side data that Write stored.
func (r *reader) takeSideVariables(set *Set, file *arrayFile, x named) error {
	var columns, taken []string
	for _, given := range r.Side {
		name, place := splitSide(given)
		if !file.has(place) {
			place = output.SidePrefix + place
		}
		if !file.has(place) {
			columns = append(columns, given)
			continue
		}
		variable, err := file.load(place, "--side")
		if err != nil {
			return err
		}
		if err := set.addSideVariable(name, variable); err != nil {
			return err
		}
		taken = append(taken, place)
		r.variableFlags = append(r.variableFlags, [2]string{string(roleSide), given})
	}
	r.Side = columns
	for _, stored := range file.variables {
		name, isStored := strings.CutPrefix(stored.Name, output.SidePrefix)
		if !isStored || r.Features > 0 || slices.Contains(taken, stored.Name) || set.Side[name] != nil {
			continue
		}
		values, err := stored.Load()
		if err != nil || !values.IsVector() || !x.mayHaveSamples(values.Len()) ||
			linalg.FirstNonFinite(values.Floats()) >= 0 {
			continue
		}
		if err := set.addSideVariable(name, named{stored.Name, values}); err != nil {
			return err
		}
	}
	return nil
}

func (s *Set) addSideVariable(name string, variable named) error {
	values := slices.Clone(variable.Floats())
	if variable.IsText() {
		values = numberLevels(variable.Text())
	}
	return s.addSide(name, values, "variable "+variable.name, variable.IsText())
}

// numberLevels counts text from 0, in the order of classes.
func numberLevels(cells []string) []float64 {
	_, levels := (&Set{Labels: cells}).Classes()
	values := make([]float64, len(levels))
	for row, level := range levels {
		values[row] = float64(level)
	}
	return values
}

func (s *Set) addSide(name string, values []float64, origin string, isText bool) error {
	if isText && name == wellknown.SampleWeights {
		return fmt.Errorf("the sample weights must be numbers, and %s holds text", origin)
	}
	if isText {
		origin += ", whose sorted values are numbered from 0"
	}
	s.note("%s from %s", sideWords(name), origin)
	return s.putSide(name, values)
}

func (s *Set) putSide(name string, values []float64) error {
	if s.Side[name] != nil {
		return fmt.Errorf("--side gives the name %s twice", text.Quote(name))
	}
	if s.Side == nil {
		s.Side = map[string][]float64{}
	}
	s.Side[name] = values
	return nil
}
