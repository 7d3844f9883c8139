package dataset

import (
	"fmt"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

// pairing says which row of a label table describes each sample.
type pairing struct {
	key  *column // Its values name the samples.
	rows []int   // For each sample, or noPartner.
}

const noPartner = -1

func (p pairing) partners() int {
	return len(where(p.rows, func(row int) bool { return row != noPartner }))
}

// noteSpareLines counts and names the lines that describe no sample.
func (p pairing) noteSpareLines(set *Set, origin, sample string) {
	used := map[string]bool{}
	for _, row := range p.rows {
		if row != noPartner {
			used[p.key.cells()[row]] = true
		}
	}
	if spare := where(p.key.cells(), func(key string) bool { return !used[key] }); len(spare) > 0 {
		set.note("lines of %s that have no %s: %s", origin, sample, countAndName(spare))
	}
}

// countAndName gives a count, and then the first few names.
func countAndName(names []string) string {
	const most = 5
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, text.Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return fmt.Sprintf("%d (%s)", len(names), strings.Join(quoted, ", "))
}

// keyColumns are those of a label table that can name samples: most of their values differ, and no flag rules them out.
func (s *labelSource) keyColumns(t *table) []*column {
	return where(t.having(roleOpen), func(c *column) bool {
		isPicked := func(given string) bool {
			return strings.EqualFold(given, c.name) ||
				at(given, nil, t.columns) == c
		}
		isOther := slices.ContainsFunc(s.reader.Ignore, isPicked) || s.reader.Label != "" && isPicked(s.reader.Label)
		return t.width > 1 && !isOther && !cell.IsLabelName(c.name) && 2*distinct(c.cells()) > t.rows
	})
}

// isRowIndex reports whether c is the index that pandas or R writes.
func (c *column) isRowIndex() bool {
	return c.name == "" && !c.hasText || strings.HasPrefix(c.name, pandasUnnamed)
}

// pairLabels matches a label table's lines with the data's rows, if it has the data's identifiers.
func (r *reader) pairLabels(set *Set, t *table) error {
	s := r.outside
	if s == nil {
		return nil
	}
	for _, c := range slices.Concat(t.having(roleName), t.having(roleIgnore)) {
		p := s.pairIdentifiers(c.name, c.cells())
		paired := p.partners()
		switch {
		case paired == 0 || paired < t.rows && !c.hasText:
			continue
		case paired < t.rows:
			return fmt.Errorf("%s has no line for %s; rows without one: %d",
				s.origin, text.Quote(c.cells()[slices.Index(p.rows, noPartner)]), t.rows-paired)
		case c.isRowIndex() && s.fits(t.rows) && !slices.IsSorted(p.rows):
			// One of the two indexes may have been reset, and then the order is right and the keys are not.
			return fmt.Errorf("its index and that of %s are in different orders; "+
				"sort them alike, or save the labels without an index to pair them by line", s.origin)
		case !c.isRowIndex():
			s.pairing = p
			set.note("labels matched to the rows by %s", c)
			p.noteSpareLines(set, s.origin, "row")
		}
		return nil
	}
	if p := s.pairIdentifiers("", set.Names); set.Names != nil && p.partners() == t.rows && p.key.hasText {
		s.pairing = p
		set.note("labels matched to the samples by their names")
		p.noteSpareLines(set, s.origin, "sample")
		return nil
	}
	if width := len(t.having(roleOpen, roleFeature)); t.isText && !s.fits(t.rows) && s.fits(width) && !r.Transpose {
		return fmt.Errorf("it has %d rows, but %s has a label for each of its %d columns; "+
			"if samples are columns, add --transpose", t.rows, s.origin, width)
	}
	return nil
}

// pairIdentifiers returns the pairing by the column that has the most of them. One of their own name wins a tie.
func (s *labelSource) pairIdentifiers(name string, identifiers []string) (best pairing) {
	if distinct(identifiers) < len(identifiers) {
		return pairing{}
	}
	for _, t := range s.readings {
		for _, key := range where(s.keyColumns(t), func(c *column) bool { return distinct(c.cells()) == t.rows }) {
			p := pairing{key: key, rows: key.find(identifiers)}
			isNamesake := p.partners() == best.partners() && name != "" && key.name == name
			if p.partners() > best.partners() || isNamesake {
				best = p
			}
		}
	}
	return best
}

// find returns the row of each value, by its spelling or else by the number that it spells.
func (c *column) find(values []string) []int {
	exact, loose := map[string]int{}, map[string]int{}
	for row, content := range c.cells() {
		exact[content] = row
		loose[cell.Label(content)] = row
	}
	rows := make([]int, len(values))
	for i, value := range values {
		row, found := exact[value]
		if !found && len(loose) == len(exact) {
			row, found = loose[cell.Label(value)]
		}
		rows[i] = row
		if !found {
			rows[i] = noPartner
		}
	}
	return rows
}
