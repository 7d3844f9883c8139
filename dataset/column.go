package dataset

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/dataset/internal/typed"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/linalg"
)

const fewRows = delimited.FewRows

// column is one column of a table, and the facts on which every guess about it rests.
type column struct {
	*table
	index int
	name  string
	role  role
	given string // The value of the flag that gave the role.

	gaps, empty, words int      // How many cells are no numbers; and of those, how many are empty and how many words.
	hasText            bool     // Whether it holds names of things, rather than numbers with faults.
	levels             []string // As declared, or as the model has them.
	summed             *summary
	spelled            []string

	isSpelled bool         // Whether the file declares it to be text, so that 01 is not 1.
	isTime    bool         // Whether its values are days, which its cells spell as dates or durations.
	unread    string       // What it holds, if that can be no feature.
	files     [][]byte     // The image in each row, if it holds those.
	isIndex   bool         // Whether the file declares it to name the rows.
	list      *typed.List  // The cells, if the file declares them to be lists.
	element   *listElement // If it is one place in a column of lists, that place.
}

func (c *column) String() string {
	if c.name != "" {
		return fmt.Sprintf("column %d (%s)", c.index+1, text.Quote(c.name))
	}
	return fmt.Sprintf("column %d", c.index+1)
}

func (c *column) at(row int) float64 {
	if e := c.element; e != nil {
		return e.matrix[row*e.length+e.position]
	}
	return c.values[row*c.width+c.index]
}

func (c *column) cells() []string {
	if c.spelled == nil {
		c.spelled = c.source.Columns(c.index)[0]
	}
	return c.spelled
}

// amount fits a number with a unit or a bound, such as 5%, $3, 2 cm, 1.5kg and <0.1.
var amount = regexp.MustCompile(`^[<>~≤≥]?-?\p{Sc}? ?[-+−]?\d[\d.,]*( ?[%°\p{Sc}]\pL?| \pL[\pL/²³]{0,5}|[.,]\d+\pL+)?$`)

// dotted fits a date such as 31.12.2024, a version or an address: no number has a short group between two points.
var dotted = regexp.MustCompile(`^\d+(\.\d+)*\.\d\d?(\.\d+)+$`)

func isQuantity(content string) bool {
	return amount.MatchString(content) && !dotted.MatchString(content)
}

// survey finds the columns of text: words, perhaps among a few whole numbers, that are not amounts.
func (t *table) survey() {
	t.countGaps()
	var wordy []int
	for j, c := range t.columns {
		if numbers := t.rows - c.gaps; c.words > 0 && numbers == 0 || c.words > 1 && 4*c.words >= numbers {
			if s := summarize(t.rows, c.at); numbers == 0 || s.integers && (c.words > numbers || s.distinct <= 20) {
				wordy = append(wordy, j)
			}
		}
	}
	for k, cells := range t.source.Columns(wordy...) {
		c, kinds := t.columns[wordy[k]], distinct(cells)
		c.spelled = cells
		isPlainWord := func(s string) bool { return !isQuantity(s) && delimited.IsWord(s) }
		c.hasText = kinds <= 5 && 3*kinds <= t.rows || slices.ContainsFunc(cells, isPlainWord)
	}
}

func (t *table) countGaps() {
	for i := range t.rows {
		if row := t.values[i*t.width:][:t.width]; linalg.FirstNonFinite(row) >= 0 {
			for j, content := range t.source.Row(i)[:t.width] {
				if c := t.columns[j]; math.IsNaN(row[j]) {
					c.gaps++
					if content == "" {
						c.empty++
					} else if delimited.IsWord(content) {
						c.words++
					}
				}
			}
		}
	}
}

// summary is what a column's values, without the missing ones, say about it. Of fractions it says only that they are.
type summary struct {
	integers                  bool
	low, high                 float64
	filled, distinct, largest int // How many values there are, how many differ, and how many are the most common.
}

func (c *column) summary() summary {
	if c.summed == nil && c.hasText {
		c.summed = new(tally(where(c.cells(), func(s string) bool { return !cell.IsMissing(s) })))
	} else if c.summed == nil {
		c.summed = new(summarize(c.rows, c.at))
	}
	return *c.summed
}

func summarize(count int, value func(int) float64) summary {
	values := make([]float64, 0, count)
	for i := range count {
		if v := value(i); v == math.Trunc(v) {
			values = append(values, v)
		} else if !math.IsNaN(v) {
			return summary{}
		}
	}
	if len(values) == 0 {
		return summary{}
	}
	s := summary{low: slices.Min(values), high: slices.Max(values), filled: len(values), integers: true}
	if span := s.high - s.low; span < float64(len(values)) { // Pixels and codes are counted faster without a map.
		counts := make([]int, int(span)+1)
		for _, v := range values {
			counts[int(v-s.low)]++
		}
		s.largest, s.distinct = slices.Max(counts), len(where(counts, func(count int) bool { return count > 0 }))
	} else {
		counted := tally(values)
		s.largest, s.distinct = counted.largest, counted.distinct
	}
	return s
}

func tally[T comparable](values []T) (s summary) {
	counts := map[T]int{}
	for _, v := range values {
		counts[v]++
		s.largest = max(s.largest, counts[v])
	}
	s.filled, s.distinct = len(values), len(counts)
	return s
}

func distinct(values []string) int { return tally(values).distinct }

// isCodes reports whether the values number classes: all of 0 to k, all of 1 to k, or -1 and 1.
func (s summary) isCodes() bool {
	isRun := (s.low == 0 || s.low == 1) && s.high-s.low+1 == float64(s.distinct)
	areSigns := s.low == -1 && s.high == 1
	return s.integers && s.distinct > 1 && (isRun || areSigns)
}

// mayBeClasses reports whether the column has text or integers that repeat enough.
func (c *column) mayBeClasses() bool {
	switch s := c.summary(); {
	case c.element != nil, c.isTime:
		return false
	case c.hasText:
		return c.rows < fewRows || 2*s.distinct <= s.filled
	case s.isCodes():
		return s.distinct < c.rows || c.rows == 2
	default:
		return s.distinct > 1 && s.distinct <= min(20, max(2, 2*c.rows/3))
	}
}

// neverRepeats reports whether each row has its own text or integer.
func (c *column) neverRepeats() bool {
	if !c.hasText && c.element == nil && math.Abs(c.at(0)) >= 1<<53 {
		// Such integers can differ in digits that a float64 lacks.
		return distinct(c.cells()) == c.rows
	}
	return (c.hasText || summarize(min(c.rows, 256), c.at).largest == 1) && c.summary().distinct == c.rows
}

// steps reports whether each value follows from the one above it.
func (c *column) steps(follows func(above, value float64) bool) bool {
	for i := 1; i < c.rows; i++ {
		if !follows(c.at(i-1), c.at(i)) {
			return false
		}
	}
	return true
}

func (c *column) counts() bool {
	return c.steps(func(above, value float64) bool { return value == above+1 && value == math.Trunc(value) })
}

// holds is the column's knownColumn.Holds.
func (c *column) holds() string {
	if c.hasText {
		return "text"
	}
	if c.isTime {
		return holdsTimes
	}
	if c.element == nil && c.summary().integers {
		return "integers"
	}
	return "numbers"
}
