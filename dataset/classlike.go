package dataset

import (
	"math"
	"slices"
)

// summary is what a column's values say about whether they are classes.
type summary struct {
	integers  bool
	low, high float64
	distinct  int
	largest   float64 // The share of the most common value.
}

// summarize leaves out missing values.
func summarize(values []float64) summary {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(values) == 0 {
		return summary{}
	}
	slices.Sort(values)
	s := summary{integers: true, low: values[0], high: values[len(values)-1]}
	run := 0
	for i, value := range values {
		if run++; i == 0 || value != values[i-1] {
			run = 1
			s.distinct++
		}
		s.integers = s.integers && value == math.Trunc(value)
		s.largest = max(s.largest, float64(run)/float64(len(values)))
	}
	return s
}

func distinct(values []string) int {
	return len(slices.Compact(slices.Sorted(slices.Values(values))))
}

// isCodes reports whether the values number classes: all of 0 to k, all of 1 to k, or -1 and 1.
func (s summary) isCodes() bool {
	return s.integers && s.distinct > 1 &&
		((s.low == 0 || s.low == 1) && s.high-s.low+1 == float64(s.distinct) || s.low == -1 && s.high == 1)
}

// mayBeClasses reports whether the values are integers that repeat enough, in a column of that many rows.
func (s summary) mayBeClasses(rows int) bool {
	if s.isCodes() {
		return s.distinct < rows || rows == 2
	}
	return s.integers && s.distinct > 1 && s.distinct <= min(20, max(2, 2*rows/3))
}

// byValues returns the first or the last column if it stands out from the rest as classes, or else noColumn.
func (t *table) byValues() int {
	if len(t.features) < 2 {
		return noColumn
	}
	ends := map[int]summary{}
	for _, j := range []int{t.at("first"), t.at("last")} {
		ends[j] = summarize(t.column(j))
	}
	found := t.where([]int{t.at("first"), t.at("last")}, func(j int) bool { return ends[j].mayBeClasses(t.rows) })
	inner := t.innerColumns()
	alike := slices.DeleteFunc(slices.Clone(inner), func(s summary) bool { return !s.integers })
	if 2*len(alike) > len(inner) {
		// Among integer features, classes are codes with a range of their own, and no one of them is nearly all.
		found = t.where(found, func(j int) bool {
			others := slices.DeleteFunc(slices.Clone(alike), func(s summary) bool { return s.low == ends[j].low && s.high == ends[j].high })
			return 10*len(others) >= 9*len(alike) && (ends[j].isCodes() || ends[j].largest <= 0.6)
		})
		if len(found) == 1 && (!ends[found[0]].isCodes() || ends[found[0]].largest > 0.3+1/float64(ends[found[0]].distinct)) {
			return noColumn
		}
	}
	if len(found) == 2 { // Many scattered integers, such as ages, lose to a few codes.
		found = t.where(found, func(j int) bool { return ends[j].isCodes() || ends[j].distinct <= 10 })
	}
	if len(found) != 1 {
		return noColumn
	}
	return found[0]
}

// innerColumns summarizes up to 64 of the columns between the ends, leaving out the constant ones.
func (t *table) innerColumns() (inner []summary) {
	columns := t.features[1 : len(t.features)-1]
	sampled := min(len(columns), 64)
	for k := range sampled {
		s := summary{integers: true, low: math.Inf(1), high: math.Inf(-1)}
		for _, value := range t.column(columns[k*len(columns)/sampled]) {
			if !math.IsNaN(value) {
				s.integers, s.low, s.high = s.integers && value == math.Trunc(value), min(s.low, value), max(s.high, value)
			}
		}
		if s.low < s.high {
			inner = append(inner, s)
		}
	}
	return inner
}

// oneHotWith returns the far end of a block of columns that starts at the first or the last,
// and has a single 1 in each row. It returns noColumn if there is none.
func (t *table) oneHotWith(end int) int {
	columns := slices.Clone(t.features)
	if end != columns[0] {
		slices.Reverse(columns)
	}
	marked, count := make([]bool, t.rows), 0
	for _, j := range columns {
		for i, value := range t.column(j) {
			if value == 1 && !marked[i] {
				marked[i], count = true, count+1
			} else if value != 0 {
				return noColumn
			}
		}
		if count == t.rows {
			return j
		}
	}
	return noColumn
}
