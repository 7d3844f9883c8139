package delimited

import (
	"cmp"
	"slices"
)

// maxTitles is the most lines above the data that are looked at.
const maxTitles = 200

// isSample reports whether a row is filled as the data's are, or has most of their numbers.
func (p profile) isSample(cells []string) bool {
	kinds := count(cells)
	filledColumns := p.numeric + countWhere(p.isText, func(isText bool) bool { return isText })
	isFull := kinds.numbers+kinds.words >= filledColumns && p.misplaced(cells) == 0
	return isFull || kinds.numbers > 2 && 2*kinds.numbers > p.numeric
}

// countNotes returns how many rows stand above a clear header without being headings or samples,
// as a report's date, author and counts do. It is 0 if a sample comes first.
func (p profile) countNotes(rows []record) int {
	notes := 0
	for i := range min(len(rows), maxTitles) {
		cells := split(nil, rows[i].text, p.delimiter)
		kind := p.classify(rows[i:])
		switch {
		case kind == headerRow && p.numeric > 0 && p.misplaced(cells) >= max(1, p.numeric-1) &&
			count(cells).numbers == 0:
			return notes
		case p.isSample(cells):
			return 0
		case kind != titleRow && (kind != headerRow || count(cells).numbers > 0):
			notes = i + 1
		}
	}
	return 0
}

// countFootnotes returns how many of the last rows are a word or two without numbers, below an empty line.
func (p profile) countFootnotes(rows []record) int {
	footnotes := 0
	for i := len(rows) - 1; i > 0 && p.numeric > 0; i-- {
		kinds := count(split(nil, rows[i].text, p.delimiter))
		if kinds.numbers > 0 || kinds.words > 2 && p.delimiter != ' ' {
			break
		}
		if rows[i].line > rows[i-1].line+1 {
			footnotes = len(rows) - i
		}
	}
	return footnotes
}

// completeNames returns the header's names. Where those repeat or have gaps, it joins them with
// a heading on the line above or below, as in "leaf length". It reports whether it did.
func (p profile) completeNames(header record, headings []record) (names []string, isJoined bool) {
	names = split(nil, header.text, p.delimiter)
	if len(p.known) > 0 && p.countKnown(names) == len(p.known) { // The model's were taken from this one row.
		return names, false
	}
	at := slices.Index(headings, header)
	for _, step := range []int{1, -1} {
		for i := at + step; i >= 0 && i < len(headings) && headings[i].line == headings[i-step].line+step; i += step {
			other := split(nil, headings[i].text, p.delimiter)
			joined := joinNames(other, names)
			if step > 0 {
				joined = joinNames(names, other)
			}
			if countNames(other) > 0 && (step > 0 || countNames(other) > 1) && isClearer(joined, names) {
				names = joined
				isJoined = true
			}
		}
	}
	return names, isJoined
}

func (p profile) countKnown(names []string) int {
	known := map[string]bool{}
	for _, name := range names {
		if p.known[name] {
			known[name] = true
		}
	}
	return len(known)
}

// countNames returns the number of different names.
func countNames(names []string) int {
	return countDistinct(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" }))
}

// isClearer reports whether joined tells more columns apart than names.
// The blanks of an index, which come first, need no name.
func isClearer(joined, names []string) bool {
	first := max(0, slices.IndexFunc(names, func(name string) bool { return name != "" }))
	if countNames(joined[first:]) > countNames(names[first:]) {
		return true
	}
	return first > countNames(names) && countNames(joined) > countNames(names)
}

// joinNames puts the upper heading before each lower name that repeats. A heading stands for the empty cells
// to its right, as a merged cell does when it is saved as text. A lower name that is clear by itself stays as it is.
func joinNames(upper, lower []string) []string {
	occurrences := map[string]int{}
	for _, name := range lower {
		occurrences[name]++
	}
	joined := make([]string, max(len(upper), len(lower)))
	copy(joined, lower)
	heading := ""
	for j, name := range joined {
		own := ""
		if j < len(upper) {
			own = upper[j]
		}
		heading = cmp.Or(own, heading)
		switch {
		case name == "":
			joined[j] = own
		case occurrences[name] > 1 && heading != "" && heading != name:
			joined[j] = heading + " " + name
		}
	}
	return joined
}
