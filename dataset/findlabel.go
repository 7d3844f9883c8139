package dataset

import (
	"fmt"
	"math"
	"slices"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
)

const byLook = "its values look like classes (--label picks another)"

// findLabel returns the label column, or nil, and why it is that one.
func (r *reader) findLabel(t *table) (c *column, reason string, err error) {
	open := t.having(roleOpen)
	spare := len(open) - t.expected
	named := byName(open)
	switch given := t.having(roleLabel); {
	case len(given) > 0 && given[0].given == "":
		return given[0], "as in the model's training data", nil
	case len(given) > 0:
		return given[0], "as --label says", nil
	case r.namesColumn():
		c, err = t.give(roleLabel, r.Label, t.having(roleOpen, roleFeature))
		return c, "as --label says", err
	case len(open) == 0, t.labelled && (named == nil || spare < 1 || len(open) < 2),
		r.Label == "none" && (t.expected == 0 || spare != 1):
		return nil, "", nil
	case !t.isText && (r.LabelColumn == "" || spare != 1):
		return nil, "", nil
	case named != nil && (spare > 0 || t.matched != nil || cell.IsLabelName(named.name)):
		return named, "its name says so", nil
	case r.isForLabels:
		return t.findOnlyLabel(open)
	case t.matched != nil && len(open) == 1 && open[0].holds() != "numbers":
		return open[0], "the model does not know it as a feature", nil
	case t.matched != nil: // The features are known, so labels are not needed to predict.
		return nil, "", nil
	case t.expected > 0:
		return r.findSpareColumn(t, open)
	case !slices.ContainsFunc(open, func(c *column) bool { return c.element == nil }): // There are only lists.
		return nil, "", nil
	}
	return t.guessLabel(open)
}

// byName returns the one column that is named as labels are, or nil.
func byName(open []*column) *column {
	found := where(open, func(c *column) bool { return cell.IsLabelName(c.name) })
	if len(found) == 0 && len(open) > 0 && open[len(open)-1].levels == nil {
		found = where(open, func(c *column) bool {
			if !cell.MayBeLabelName(c.name) || c.hasText {
				return cell.MayBeLabelName(c.name)
			}
			isCoordinate := cell.Key(c.name) == "y" && c.hasName("x")
			isRepeatedInteger := c.summary().integers && (c.rows < fewRows || !c.neverRepeats())
			return !isCoordinate && (c.mayBeClasses() || isRepeatedInteger && !slices.ContainsFunc(open, isText))
		})
	}
	return only(found)
}

func isText(c *column) bool { return c.hasText }

// isFew reports whether c is a column of a few integers that repeat.
func isFew(c *column) bool {
	return c != nil && !c.hasText && c.mayBeClasses() && c.summary().distinct <= 10
}

// sameRange counts the other columns whose integers run as far as those of c.
func sameRange(c *column, among []*column) int {
	own := c.summary()
	return len(where(among, func(other *column) bool {
		s := other.summary()
		return other != c && s.integers && s.low == own.low && s.high == own.high
	}))
}

func only(columns []*column) *column {
	if len(columns) != 1 {
		return nil
	}
	return columns[0]
}

// guessLabel goes by the values alone, and refuses where a second column is as likely.
func (t *table) guessLabel(all []*column) (*column, string, error) {
	// Without free text.
	open := where(all, func(c *column) bool { return !c.hasText || c.levels != nil || c.mayBeClasses() })
	texts, coded := where(open, isText), byValues(open)
	first, last := at("first", open, nil), at("last", open, nil)
	switch {
	case last != nil && last.levels != nil:
		return last, "it is the last attribute, and nominal", nil
	case len(texts) == 0 && coded == nil && only(where(all, isText)) != nil:
		return only(where(all, isText)), "it is the only one with text", nil
	case len(texts) == 0 && coded != nil:
		if other := oneHotWith(coded, open); other != nil {
			return nil, "", fmt.Errorf("%s to %s are one-hot; if they are the labels, "+
				"move them to a file for --labels, and otherwise say --label", coded, other)
		}
		return coded, byLook, nil
	case len(texts) == 1 && (texts[0] == last || t.rows < fewRows ||
		!isFew(coded) && (texts[0] == first || !isFew(first) && !isFew(last))):
		return texts[0], "it is the only one with text (--label picks another)", nil
	case len(texts) > 1 && last.mayBeClasses() &&
		(last.hasText && !first.mayBeClasses() || isFew(last) && 2*sameRange(last, open) < len(open)-len(texts)):
		return last, "it is the last, and " + byLook, nil
	case len(texts) > 0:
		likely := slices.Compact(where([]*column{first, texts[0], texts[len(texts)-1], last}, func(c *column) bool {
			return c.hasText || c.mayBeClasses()
		}))
		a, b := likely[0], likely[len(likely)-1]
		return nil, "", fmt.Errorf("the labels may be %s, such as %s, or %s, such as %s; say --label %d or --label %d",
			a, text.Quote(a.cells()[0]), b, text.Quote(b.cells()[0]), a.index+1, b.index+1)
	}
	return nil, "", t.askForLabel(all)
}

func (t *table) askForLabel(open []*column) error {
	advice := ""
	if i := slices.IndexFunc(open, func(c *column) bool { return c.gaps == t.rows }); i >= 0 {
		advice = fmt.Sprintf("; %s has no numbers, but %s", open[i], text.Quote(open[i].cells()[0]))
	} else if t.width > 2*t.rows || t.hasHeader && len(t.having(roleName)) > 0 && t.rows > t.width {
		advice = "; if its samples are columns, add --transpose"
	}
	return fmt.Errorf("cannot tell which of its %d columns has the labels; "+
		"say --label first, --label last, --label NAME or --label none, or give --labels FILE%s", t.width, advice)
}

// byValues returns the first or the last column if its integers stand out from the rest as classes, or else nil.
func byValues(open []*column) *column {
	if len(open) < 2 {
		return nil
	}
	found := where([]*column{open[0], open[len(open)-1]}, func(c *column) bool {
		return !c.hasText && c.mayBeClasses()
	})
	var inner []*column // Up to 64 columns of numbers between the ends, if they vary.
	for k, between := 0, len(open)-2; k < min(between, 64) && len(found) > 0; k++ {
		if c := open[1+k*between/min(between, 64)]; !c.hasText && c.element == nil && c.summary().distinct != 1 {
			inner = append(inner, c)
		}
	}
	if alike := where(inner, func(c *column) bool { return c.summary().integers }); 2*len(alike) > len(inner) {
		// Among integer features, classes are codes with a range of their own, and no one of them is nearly all.
		found = where(found, func(c *column) bool {
			s := c.summary()
			return 10*sameRange(c, alike) <= len(alike) && (s.isCodes() || 10*s.largest <= 6*s.filled)
		})
		if c := only(found); c != nil {
			if s := c.summary(); !s.isCodes() || float64(s.largest)/float64(s.filled) > 0.3+1/float64(s.distinct) {
				return nil
			}
		}
	}
	if len(found) == 2 { // Many scattered integers, such as ages, lose to a few codes.
		found = where(found, func(c *column) bool { return c.summary().isCodes() || c.summary().distinct <= 10 })
	}
	return only(found)
}

// oneHotWith returns the far end of a block of columns that starts at one end and has a single 1 in each row, or nil.
func oneHotWith(end *column, open []*column) *column {
	open = slices.Clone(open)
	if end != open[0] {
		slices.Reverse(open)
	}
	sums := make([]float64, end.rows)
	for _, c := range open {
		for i := range sums {
			sums[i] += math.Abs(c.at(i))
			if sums[i] != 0 && sums[i] != 1 || c.at(i) < 0 {
				return nil
			}
		}
		if !slices.Contains(sums, 0) {
			return c
		}
	}
	return nil
}

// findSpareColumn finds the labels when the number of features is known.
func (r *reader) findSpareColumn(t *table, open []*column) (*column, string, error) {
	const asTrained = "as in the model's training data"
	found, hinted, spare := byValues(open), r.labelPlace(t), len(open)-t.expected
	hasLevels := slices.ContainsFunc(t.trained, func(c knownColumn) bool { return c.Role == roleLevels })
	mayBe := func(c *column) bool { return c != nil && (c.holds() != "numbers" || c.gaps == t.rows) }
	switch words := only(where(open, isText)); {
	case words != nil && !hasLevels:
		return words, "it is the only one with text", nil
	case spare == 0 && found != nil && found == hinted && t.rows >= 20 && found.summary().distinct > 2 &&
		!r.Layout.record.CodedEnd:
		return nil, "", fmt.Errorf("%s looks like labels, which leaves %d features, but the model expects %d; "+
			"if it is a feature, say --label none", found, t.expected-1, t.expected)
	case spare == 0:
		return nil, "", nil
	case spare != 1 && found == nil && hinted == nil:
		return nil, "", r.wrongWidth(t.rows, len(open), t.expected)
	case spare != 1:
		return nil, "", fmt.Errorf("%w (%d columns, if one is labels)",
			r.wrongWidth(t.rows, len(open)-1, t.expected), len(open))
	case hinted != nil && hasLevels, mayBe(hinted) &&
		(found == nil || found == hinted || t.rows < 20 && hinted.summary().distinct > 1):
		return hinted, asTrained, nil
	case found != nil && !mayBe(hinted):
		return found, byLook, nil
	case found == nil:
		// Too few rows to judge by, but one end must be labels: the one with integers, or else the one that varies.
		ends := where([]*column{open[0], open[len(open)-1]}, mayBe)
		if len(ends) == 2 {
			ends = where(ends, func(c *column) bool { return c.summary().distinct > 1 })
		}
		if len(ends) == 1 {
			return ends[0], "one column is spare, and the other end cannot be classes", nil
		}
	}
	return nil, "", t.askForLabel(open)
}
