package dataset

import "github.com/itdl-go/itdl/internal/format/cell"

// noteLeaks points out features that may be identifiers: a classifier would learn the order of collection from them.
func noteLeaks(set *Set, features []*column) {
	suspects := where(features, func(c *column) bool {
		if c.role != roleOpen || c.element != nil || c.isTime || c.rows < 2*fewRows {
			return false
		}
		isSorted := c.steps(func(a, b float64) bool { return a < b }) ||
			c.steps(func(a, b float64) bool { return a > b })
		return isSorted || cell.IsIdentifierName(c.name) && c.summary().integers || c.neverRepeats()
	})
	for i := 0; i < len(suspects) && len(suspects) <= 3; i++ { // More of them are a trait of the data.
		set.note("%s is a feature, but looks like an identifier, which can give the classes away; "+
			"--ignore %d leaves it out", suspects[i], suspects[i].index+1)
	}
}

// noteTwins points out a column of text that only spells the labels another way, in the rows that have one.
func noteTwins(set *Set, coded []*column, rows []int) {
	for _, c := range coded {
		labels := pick(set.Labels, rows)
		pairs := make([][2]string, len(rows))
		for i, row := range rows {
			labels[i] = className(labels[i], set.Layout.record.Classes)
			pairs[i] = [2]string{labels[i], c.cells()[row]}
		}
		if kinds := tally(pairs).distinct; kinds == len(c.levels) && kinds == distinct(labels) {
			set.note("%s is a feature, but has one level for each class, and so gives the classes away; "+
				"--ignore %d leaves it out", c, c.index+1)
		}
	}
}
