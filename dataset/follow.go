package dataset

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/text"
)

// expect tells the table what the model knows.
// One that already has a column for each level, as Write gives it, needs no layout.
func (r *reader) expect(t *table) {
	t.trained, t.expected = r.trained(), r.expectedWidth()
	if i := slices.IndexFunc(t.trained, func(c knownColumn) bool { return len(c.Levels) > 0 }); i >= 0 {
		c := t.trained[i]
		if !t.isText || t.hasName(levelName(c.Name, c.Levels[0])) ||
			r.Columns == nil && t.hasName("x"+strconv.Itoa(r.Features)) {
			t.trained = nil
		} else {
			t.expected = len(where(t.trained, knownColumn.isFeature))
		}
	}
	if r.holdsPlanesForGray(t) {
		t.trained = nil
		t.expected *= images.Channels
	}
	if t.isText {
		t.dropMargins()
	}
}

// featureNames returns the names of the model's columns of features, or nil.
func (r *reader) featureNames(trained []knownColumn) (names []string) {
	if trained == nil || r.Columns == nil {
		return r.Columns
	}
	for _, c := range where(trained, knownColumn.isFeature) {
		names = append(names, c.Name)
	}
	return names
}

// followModel gives the columns the roles that they had in training: by name if both tables have names,
// or else by place.
func (r *reader) followModel(set *Set, t *table) error {
	if names := r.featureNames(t.trained); names != nil && t.hasHeader {
		if err := t.match(set, names); err != nil {
			return err
		}
	}
	if t.matched == nil {
		return r.followPlaces(set, t)
	}
	for _, known := range t.trained {
		c := only(where(t.having(roleOpen), func(c *column) bool { return !known.isFeature() && c.name == known.Name }))
		if c != nil && (known.Role != roleLabel || !r.namesColumn()) {
			c.follow(set, known)
		}
	}
	return nil
}

func (c *column) follow(set *Set, known knownColumn) {
	c.role = known.Role
	if known.Role != roleLabel {
		set.note("skipped %s, as in the model's training data", c)
	}
}

// match finds the model's features by their names, unless the header has none of them.
func (t *table) match(set *Set, names []string) error {
	unused := map[string][]*column{} // A name can occur more than once.
	for _, c := range t.columns {
		unused[c.name] = append(unused[c.name], c)
	}
	var matched []*column
	var missing []string
	for _, name := range names {
		key := name
		// R, for one, turns "sepal length" into sepal.length.
		if _, isNumber := cell.Number(name); len(unused[name]) == 0 && !isNumber && len(missing) < 8 {
			isRenamed := func(c *column) bool { return cell.Key(c.name) == cell.Key(name) }
			if c := only(where(t.columns, isRenamed)); c != nil && !slices.Contains(names, c.name) {
				key = c.name
			}
		}
		if len(unused[key]) == 0 {
			missing = append(missing, name)
		} else {
			matched, unused[key] = append(matched, unused[key][0]), unused[key][1:]
		}
	}
	switch {
	case matched == nil && t.isText && len(t.columns) > 0 && slices.Contains(t.columns[0].cells(), names[0]):
		return fmt.Errorf("the model's feature %s is one of its rows; if its samples are columns, add --transpose",
			text.Quote(names[0]))
	case matched == nil:
		set.note("no column has a name that the model knows, so they are taken in order")
	case missing != nil:
		return fmt.Errorf("the model expects %d features, but the header has only %d of their names: it lacks %s",
			len(names), len(matched), text.Quote(missing[0]))
	case !slices.IsSortedFunc(matched, func(a, b *column) int { return a.index - b.index }):
		set.note("columns put in the model's order by their names")
	}
	for _, c := range matched {
		if c.role != roleOpen {
			return fmt.Errorf("--%s %s is %s, which is one of the model's features", c.role, c.given, c)
		}
		c.role = roleFeature
	}
	t.matched = matched
	return nil
}

// followPlaces skips what was skipped in training, if the table is as wide as that one, with or without its labels.
func (r *reader) followPlaces(set *Set, t *table) error {
	columns, known := t.having(roleOpen, roleLabel), t.trained
	if len(columns) != len(known) {
		known = where(known, func(c knownColumn) bool { return c.Role != roleLabel })
	}
	isSkipped := func(c knownColumn) bool { return !c.isFeature() && c.Role != roleLabel }
	skipped := slices.IndexFunc(known, isSkipped)
	if len(columns) != len(known) || skipped < 0 {
		return nil
	}
	hasOneSpare := len(known) == t.expected+1 && len(known) < len(t.trained)
	if c := columns[skipped]; hasOneSpare && r.Label != "none" && !t.labelled {
		// The one spare column is the skipped one, or else the labels.
		label := t.trained[slices.IndexFunc(t.trained, func(c knownColumn) bool { return c.Role == roleLabel })]
		switch rival := r.labelPlace(t); {
		case r.namesColumn() || byName(columns) != nil || c.holds() != known[skipped].Holds ||
			known[skipped].Role == roleName && !c.neverRepeats():
			return nil
		case rival != nil && rival.holds() == label.Holds && (t.rows < 3 || !c.counts()) &&
			(!c.hasText || rival.hasText) && (rival != c || !c.neverRepeats()):
			return fmt.Errorf("it has one column besides the features: "+
				"either %s, which training skipped, or labels in %s; say --label none or --label %d",
				c, rival, rival.index+1)
		}
	}
	for i, c := range columns {
		if isSkipped(known[i]) && c.role == roleOpen {
			c.follow(set, known[i])
		}
	}
	return nil
}

// labelPlace returns the open column that stands where the labels did in training, or nil.
func (r *reader) labelPlace(t *table) *column {
	open := t.having(roleOpen)
	known := where(t.trained, func(c knownColumn) bool { return c.isFeature() || c.Role == roleLabel })
	i := slices.IndexFunc(known, func(c knownColumn) bool { return c.Role == roleLabel })
	if i >= 0 && len(known) == len(open) {
		return open[i]
	}
	return at(r.LabelColumn, open, open)
}
