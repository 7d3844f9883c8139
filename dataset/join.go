package dataset

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

// pairLabels puts keyed labels in the order of the table's rows, if one of its identifiers has those keys.
func (r *reader) pairLabels(set *Set, t *table) error {
	s := r.outside
	if s == nil || !t.isText {
		return nil
	}
	line := map[string]int{}
	for i, key := range s.keys {
		line[cell.Label(key)] = i
	}
	all := s.array.Text()
	for _, c := range slices.Concat(t.having(roleName), t.having(roleIgnore)) {
		var labels, unknown []string
		for _, key := range c.cells() {
			if i, found := line[cell.Label(key)]; found {
				labels = append(labels, all[i])
			} else {
				unknown = append(unknown, key)
			}
		}
		switch isIndex := c.name == "" && !c.hasText || strings.HasPrefix(c.name, pandasUnnamed); {
		case labels == nil || distinct(c.cells()) < t.rows || unknown != nil && !c.hasText:
			continue
		case unknown != nil:
			return fmt.Errorf("%s has no line for %s", s.origin, text.Quote(unknown[0]))
		case s.fits(t.rows) && slices.Equal(labels, all[len(all)-t.rows:]), isIndex && !s.fits(t.rows):
			return nil
		case isIndex: // One of the two indexes may have been reset, and then the order is right and the keys are not.
			return fmt.Errorf("its index and that of %s are in different orders; "+
				"sort them alike, or save the labels without an index to pair them by line", s.origin)
		}
		s.array, s.keys, s.mayHaveHeader = array.FromText([]int{t.rows}, array.RowMajor, labels), nil, false
		set.note("labels matched to the rows by %s", c)
		return nil
	}
	if width := len(t.having(roleOpen, roleFeature)); !s.fits(t.rows) && s.fits(width) && !r.Transpose {
		return fmt.Errorf("it has %d rows, but %s has a label for each of its %d columns; "+
			"if samples are columns, add --transpose", t.rows, s.origin, width)
	}
	return nil
}

// byName finds each image among the keys by its path, its name, or its name without the extension.
func (s *labelSource) byName(names []string) ([]string, error) {
	labelOf := map[string]string{}
	for i, label := range s.array.Text() {
		labelOf[strings.ReplaceAll(s.keys[i], `\`, "/")] = label
	}
	labels := make([]string, len(names))
	for i, name := range names {
		base := path.Base(name)
		keys := []string{name, base, strings.TrimSuffix(base, path.Ext(base))}
		at := slices.IndexFunc(keys, func(key string) bool { _, found := labelOf[key]; return found })
		if at < 0 {
			return nil, fmt.Errorf("%s has no line for %s", s.origin, name)
		}
		labels[i] = labelOf[keys[at]]
	}
	return s.clean(labels)
}

// compareNumbered orders names as a file manager does where they first differ: a longer number comes later.
func compareNumbered(a, b string) int {
	at := 0
	for at < min(len(a), len(b)) && a[at] == b[at] {
		at++
	}
	digits := func(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }
	if m, n := digits(a[at:]), digits(b[at:]); m != n && (m > 0 && n > 0 || at > 0 && digits(a[at-1:]) > 0) {
		return m - n
	}
	return strings.Compare(a, b)
}
