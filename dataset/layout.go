package dataset

import "slices"

// Layout records how a file was read, so that a model reads later files the same way.
type Layout struct {
	// Width is the number of a table's columns, without empty margins; or of the features that Kept are from.
	Width int `json:"width,omitzero"`
	// Columns are those that are not plain numeric features, from left to right.
	Columns []Column `json:"columns,omitempty"`
	// CodedEnd says that the first or last feature looks like classes, so that a later file's is not mistaken for them.
	CodedEnd bool `json:"coded_end,omitzero"`
	// LIBSVM says that the file was LIBSVM text, whose numbering later files then share.
	LIBSVM bool `json:"libsvm,omitzero"`
	// Kept are the features that [Options.MaxFeatures] left, counted from 0, or nil.
	Kept []int `json:"kept,omitempty"`
}

// Column is a column of a table that is not a plain numeric feature.
type Column struct {
	// Number is its place among the Width columns, from 1.
	Number int `json:"number"`
	// Name is empty without a header.
	Name string `json:"name,omitempty"`
	Role Role   `json:"role"`
	// Given is the value of the option that gave the role, or empty if the role was found.
	Given string `json:"given,omitempty"`
	// Holds is "text", "integers" or "numbers".
	Holds string `json:"holds"`
	// Levels are the values of a RoleLevels column, in the order of their features.
	Levels []string `json:"levels,omitempty"`
}

// Role is what a column is for. The first four are named as their flags are.
type Role string

// The roles.
const (
	RoleLabel  Role = "label"  // [Set.Labels]
	RoleGroup  Role = "group"  // [Set.Groups]
	RoleSide   Role = "side"   // [Set.Side]
	RoleIgnore Role = "ignore" // nothing
	RoleName   Role = "name"   // [Set.Names]
	RoleLevels Role = "levels" // for each level, a feature that is 1 where the cell has it and otherwise 0

	roleOpen    Role = ""        // not yet known, and in the end a feature
	roleFeature Role = "feature" // one that a model knows by name
)

// ReadOptions returns the options that make [Read] give other samples in the form of these:
// their width, their image shape, and their columns in their order.
func (s *Set) ReadOptions() Options {
	_, width := s.X.Dims()
	return Options{
		Features: width, Width: s.Width, Height: s.Height,
		Columns: slices.Clone(s.Columns), LabelColumn: s.LabelColumn, ZeroBased: s.ZeroBased, Layout: s.Layout.Clone(),
	}
}

// Clone returns a copy that shares nothing.
func (l Layout) Clone() Layout {
	l.Columns, l.Kept = slices.Clone(l.Columns), slices.Clone(l.Kept)
	for i := range l.Columns {
		l.Columns[i].Levels = slices.Clone(l.Columns[i].Levels)
	}
	return l
}

func (c Column) isFeature() bool { return c.Role == roleOpen || c.Role == RoleLevels }

// trained returns every column of a model's training table, with its name. It is nil
// if the layout is unknown, or is not that of the model's features.
func (o Options) trained() []Column {
	if o.Layout.Width < 1 || o.Layout.Width > o.Features+len(o.Layout.Columns) {
		return nil
	}
	all, features := make([]Column, o.Layout.Width), 0
	for _, c := range o.Layout.Columns {
		if c.Number < 1 || c.Number > len(all) {
			return nil
		}
		all[c.Number-1] = c
	}
	for j, c := range all {
		if c.Role == roleOpen && features < len(o.Columns) {
			all[j].Name = o.Columns[features]
		}
		if c.isFeature() {
			features += max(1, len(c.Levels))
		}
	}
	if features != o.Features {
		return nil
	}
	return all
}

// layout records the roles of the table's columns.
func (t *table) layout() Layout {
	l := Layout{Width: len(t.columns), CodedEnd: t.isText && byValues(t.having(roleOpen, RoleLevels)) != nil}
	for i, c := range t.columns {
		if c.role != roleOpen && c.role != roleFeature {
			l.Columns = append(l.Columns, Column{Number: i + 1, Name: c.name, Role: c.role, Given: c.given, Holds: c.holds()})
			if c.role == RoleLevels {
				l.Columns[len(l.Columns)-1].Levels = c.levels
			}
		}
	}
	return l
}
