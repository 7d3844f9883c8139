package dataset

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/cell"
)

// align puts keyed labels in the order of the table's rows, if one of its identifiers has those keys.
func (s *labelSource) align(set *Set, t *table, identifiers []int) error {
	if s == nil || s.keys == nil {
		return nil
	}
	line := map[string]int{}
	for i, key := range s.keys {
		line[cell.Label(key)] = i
	}
	all := s.array.Text()
	for _, j := range identifiers {
		var labels []string
		for _, key := range t.source.Labels(j) {
			if i, found := line[key]; found {
				labels = append(labels, all[i])
			}
		}
		switch {
		case len(labels) < t.rows || distinct(t.source.Labels(j)) < t.rows:
			continue
		case s.fits(t.rows) && slices.Equal(labels, all[len(all)-t.rows:]):
			return nil
		case t.names[j] == "" || strings.HasPrefix(t.names[j], pandasUnnamed):
			// One of the two indexes may have been reset, and then the order is right and the keys are not.
			if !s.fits(t.rows) {
				return nil
			}
			return fmt.Errorf("its index and that of %s are in different orders; sort them alike, or save the labels without an index to pair them by line", s.origin)
		}
		s.array, s.keys, s.mayHaveHeader = array.FromText([]int{t.rows}, array.RowMajor, labels), nil, false
		set.note("labels matched to the rows by %s", t.describe(j))
		return nil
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
