package dataset

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

// CheckClasses refuses labels that look like measurements: many different numbers,
// which are fractions or of which many occur only once. Integers that number classes in a row pass.
func (s *Set) CheckClasses() error {
	const few, many = 20, 100
	names, index := s.Classes()
	if len(names) <= few || slices.ContainsFunc(names, func(name string) bool { _, ok := cell.Number(name); return !ok }) {
		return nil
	}
	values := summarize(len(names), func(i int) float64 { value, _ := cell.Number(names[i]); return value })
	counts := make([]int, len(names))
	for _, class := range index {
		counts[class]++
	}
	alone := len(where(counts, func(count int) bool { return count == 1 }))
	isScattered := 2*alone > len(index) || len(names) > many/2 && 10*alone > len(names) && slices.Max(counts) > 4
	if !values.isCodes() && (isScattered || !values.integers && (alone > 0 || len(names) > many)) {
		return fmt.Errorf("the labels look continuous, with %d different numbers for %d samples, and itdl only classifies; sort them into a few classes, or name another column with --label", len(names), len(index))
	}
	return nil
}

// nameClasses gives each label its class's name. It points out spellings that merge,
// and a class such as NA.
func (s *Set) nameClasses() {
	nameOf, spelling, merged := map[string]string{}, map[string]string{}, false
	for i, label := range s.Labels {
		name, seen := nameOf[label]
		if !seen {
			name = cell.Label(label)
			if other, found := spelling[name]; found && !merged {
				merged = true
				s.note("%s and %s are read as one class; if they differ, put a letter before each label", text.Quote(other), text.Quote(label))
			} else if cell.IsMissing(name) {
				s.note("%s is read as a class, not as a missing label", text.Quote(name))
			}
			nameOf[label], spelling[name] = name, label
		}
		s.Labels[i] = name
	}
	s.noteAlike(slices.Sorted(maps.Keys(spelling)), "classes")
}

// noteAlike points out the first two names that may be spellings of one.
func (s *Set) noteAlike(names []string, what string) {
	seen := map[string]string{}
	for _, name := range names {
		key := strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ".")
		if other, found := seen[key]; found {
			s.note("%s and %s look alike, but are separate %s", text.Quote(other), text.Quote(name), what)
			return
		}
		seen[key] = name
	}
}
