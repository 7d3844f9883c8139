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
	if len(names) <= few || slices.ContainsFunc(names, func(name string) bool {
		_, ok := cell.Number(name)
		return !ok
	}) {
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
		return fmt.Errorf("the labels look continuous, with %d different numbers for %d samples, "+
			"and itdl only classifies; sort them into a few classes, or name another column with --label",
			len(names), len(index))
	}
	return nil
}

// className is the one name of a label's class. Those among spelled keep their spelling.
func className(label string, spelled []string) string {
	if slices.Contains(spelled, label) {
		return label
	}
	return cell.Label(label)
}

// isSpelledClass reports whether the file declares the label as a class, or a model has it as one,
// whatever it looks like.
func (r *reader) isSpelledClass(label string) bool { return slices.Contains(r.spelledClasses, label) }

// isClass reports whether a label in a file for a model is a class, and not a filler for what is unknown.
func (r *reader) isClass(label string) bool {
	if !cell.IsMissing(label) || r.isSpelledClass(label) {
		return true
	}
	// An earlier model has no record of its classes here, and NA can be one if they are words.
	hadWords := slices.ContainsFunc(r.Layout.record.Columns, func(c knownColumn) bool {
		return c.Role == roleLabel && c.Holds == "text"
	})
	return r.predates(uprightRules) && hadWords && label != "?" && !cell.IsMissingLabel(label)
}

// keepSpelling records a class that looks like a missing value, so that a later file may have it alone.
func (s *Set) keepSpelling(class string) {
	classes := s.Layout.record.Classes
	if !slices.Contains(classes, class) {
		s.Layout.record.Classes = append(slices.Clip(classes), class)
	}
}

// nameClasses gives each label its class's name. It points out spellings that merge,
// and a class such as NA.
func (s *Set) nameClasses() {
	nameOf, spelling, merged := map[string]string{}, map[string]string{}, false
	for i, label := range s.Labels {
		name, seen := nameOf[label]
		if !seen {
			name = className(label, s.Layout.record.Classes)
			if other, found := spelling[name]; found && !merged {
				merged = true
				s.note("%s and %s are read as one class; if they differ, put a letter before each label",
					text.Quote(other), text.Quote(label))
			} else if cell.IsMissing(name) {
				s.note("%s is read as a class, not as a missing label", text.Quote(name))
				s.keepSpelling(name)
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
