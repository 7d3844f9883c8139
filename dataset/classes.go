package dataset

import (
	"fmt"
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
// the first two that do not but look alike, and a class such as NA.
func (s *Set) nameClasses() {
	nameOf, spelling, alike := map[string]string{}, map[string]string{}, map[string]string{}
	var merged, separate []string
	for i, label := range s.Labels {
		name, seen := nameOf[label]
		if !seen {
			name = cell.Label(label)
			key := strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ".")
			if other, found := spelling[name]; found {
				merged = append(merged, text.Quote(other)+" and "+text.Quote(label))
			} else if other, found := alike[key]; found {
				separate = append(separate, text.Quote(other)+" and "+text.Quote(name))
			} else if cell.IsMissing(name) {
				s.note("%s is read as a class, not as a missing label", text.Quote(name))
			}
			nameOf[label], spelling[name], alike[key] = name, label, name
		}
		s.Labels[i] = name
	}
	if merged != nil {
		s.note("%s are read as one class; if they differ, put a letter before each label", merged[0])
	}
	if separate != nil {
		s.note("%s look alike, but are separate classes", separate[0])
	}
}
