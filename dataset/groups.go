package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/output"
	"github.com/itdl-go/itdl/internal/format/text"
)

// noGroups is the value of --group that sets aside the groups that a file stores.
const noGroups = "none"

const storedGroupsAdvice = " (--group none ignores them)"

// takeGroupColumn gives the set the groups that --group names, or else those that Write stored.
func (r *reader) takeGroupColumn(set *Set, t *table) error {
	stored := only(r.storedColumns(t, output.GroupColumn))
	c := stored
	advice := ""
	switch {
	case r.Group == "" && r.Features == 0:
		advice = storedGroupsAdvice
	case r.Group == "", r.Group == noGroups && !t.hasName(noGroups):
		c = nil
	case stored != nil && !t.hasName(r.Group) && slices.Contains(storedNames(stored.name), r.Group):
		stored.given = r.Group
	default:
		var err error
		c, err = t.give(roleGroup, r.Group, t.columns)
		if err != nil {
			return err
		}
	}
	if stored != nil && stored != c {
		stored.role = roleIgnore
		set.note("skipped %s, whose groups are not wanted", stored)
	}
	if c == nil {
		return nil
	}
	c.role = roleGroup
	missing := slices.IndexFunc(c.cells(), cell.IsMissingLabel)
	if missing >= 0 {
		return fmt.Errorf("%s: the group is missing", t.source.Place(missing, c.index))
	}
	r.groupName = strings.TrimPrefix(c.name, output.GroupColumn)
	set.setGroups(c.cells(), c.isSpelled, c.String()+advice)
	return nil
}

// storedColumns returns the columns that Write marked with a prefix, unless a flag or a model has another use for them.
func (r *reader) storedColumns(t *table, prefix string) []*column {
	return where(t.having(roleOpen), func(c *column) bool {
		return strings.HasPrefix(c.name, prefix) && c.name != r.Label && !slices.Contains(r.Columns, c.name)
	})
}

// storedNames are the values of --group that mean stored groups of that name.
func storedNames(name string) []string {
	return []string{strings.TrimPrefix(name, output.GroupColumn), "group", output.GroupsKey}
}

// takeGroupVariable uses up --group if it names a variable. By default it takes the groups that Write stored.
func (r *reader) takeGroupVariable(set *Set, file *arrayFile, x named, labels string) error {
	if r.Group == noGroups && !file.has(noGroups) {
		r.Group = ""
		return nil
	}
	storedName := ""
	if name := file.side(output.GroupNameKey, 1, true); name != nil {
		storedName = name.Text()[0]
	}
	variable := output.GroupsKey
	advice := ""
	switch {
	case file.has(r.Group):
		variable = r.Group
	case !file.has(variable) || variable == x.name || variable == labels:
		return nil
	case r.Group == "" && r.Features == 0:
		advice = storedGroupsAdvice
	case r.Group == "" || !slices.Contains(storedNames(storedName), r.Group):
		return nil
	}
	groups, err := file.load(variable, "--group")
	if r.Group == "" && (err != nil || !groups.IsVector() || !x.mayHaveSamples(groups.Len())) {
		return nil //nolint:nilerr // The variable is not for the samples, and no flag named it.
	}
	if err != nil {
		return err
	}
	values := groups.Labels()
	missing := slices.IndexFunc(values, cell.IsMissingLabel)
	if missing >= 0 {
		return fmt.Errorf("variable %s, value %d: the group is missing", groups.name, missing+1)
	}
	r.groupName = variable
	if variable == output.GroupsKey {
		r.groupName = cmp.Or(storedName, variable)
	}
	if r.Group != "" {
		r.variableFlags = append(r.variableFlags, [2]string{string(roleGroup), r.Group})
	}
	r.Group = ""
	isSpelled := groups.IsText() && (file.isAnnData() || storedName != "") && !r.predates(declaredRules)
	set.setGroups(values, isSpelled, "variable "+groups.name+advice)
	return nil
}

// setGroups names each group as a class is named, so that 1 and 1.0 are one, unless they are declared as text.
func (s *Set) setGroups(cells []string, isSpelled bool, origin string) {
	s.Groups = make([]string, len(cells))
	spelling := map[string]string{}
	merged := ""
	for i, content := range cells {
		name := cell.Label(content)
		if _, isNumber := cell.Number(content); isNumber && isSpelled {
			name = content
		}
		other, seen := spelling[name]
		if seen && other != content && merged == "" {
			merged = text.Quote(other) + " and " + text.Quote(content)
		}
		spelling[name] = content
		s.Groups[i] = name
	}
	s.note("%d groups from %s", len(spelling), origin)
	if merged != "" {
		s.note("%s are read as one group", merged)
	}
}
