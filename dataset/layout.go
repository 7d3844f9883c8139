package dataset

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
)

// Layout records how a file was read, so that a model reads later files the same way.
// It can be copied, and saved as JSON.
type Layout struct{ record layoutRecord }

// MarshalJSON implements [json.Marshaler].
func (l Layout) MarshalJSON() ([]byte, error) { return json.Marshal(l.record) }

// UnmarshalJSON implements [json.Unmarshaler].
func (l *Layout) UnmarshalJSON(text []byte) error {
	*l = Layout{}
	return json.Unmarshal(text, &l.record)
}

// Flags lists the command line's flags that picked the file's columns or variables, each as its name and its value.
func (l Layout) Flags() (flags [][2]string) {
	if l.record.Kept != nil {
		flags = append(flags, [2]string{"max-features", strconv.Itoa(len(l.record.Kept))})
	}
	for _, column := range l.record.Columns {
		if column.Given != "" {
			flags = append(flags, [2]string{string(column.Role), column.Given})
		}
	}
	flags = append(flags, l.record.Variables...)
	for i, flag := range flags {
		flags[i] = asGiven(flag)
	}
	return flags
}

// The rules of reading are numbered by the version of the model format that changed which features a file gives.
const (
	// uprightRules heed EXIF orientation, merged cells, a table's declared extent, lists and all prices.
	uprightRules = 3
	// declaredRules heed declared text, dates and indexes, blend no band of an array, and mend two kinds of TIFF.
	declaredRules = 4
	currentRules  = declaredRules
)

// rules are the current ones, unless the data is for a model that was trained under earlier ones.
func (o Options) rules() int {
	if o.Features == 0 {
		return currentRules
	}
	return max(o.Layout.record.Rules, uprightRules-1)
}

func (o Options) predates(rules int) bool { return o.rules() < rules }

type layoutRecord struct {
	// Rules says by which rules the file was read. Models of the formats 1 and 2 have none.
	Rules int `json:"rules,omitzero"`
	// Color says that images have three channels.
	Color bool `json:"color,omitzero"`
	// FromPlanes says that the grey images were made from a table of colour ones.
	FromPlanes bool `json:"from_planes,omitzero"`
	// Classes are those that count as they are spelled, though they look like a missing value or like another's number.
	Classes []string `json:"classes,omitempty"`
	// UnlabeledAs is the label that marked rows without a class, or nil.
	UnlabeledAs *string `json:"unlabeled_as,omitempty"`
	// Width is the number of a table's columns, without empty margins; or of the features that Kept are from.
	Width int `json:"width,omitzero"`
	// Columns are those that are not plain numeric features, from left to right.
	Columns []knownColumn `json:"columns,omitempty"`
	// CodedEnd says that the first or last feature looks like classes, so that a later file's is not mistaken for them.
	CodedEnd bool `json:"coded_end,omitzero"`
	// LIBSVM says that the file was LIBSVM text, whose numbering later files then share.
	LIBSVM bool `json:"libsvm,omitzero"`
	// Kept are the features that [Options.MaxFeatures] left, counted from 0, or nil.
	Kept []int `json:"kept,omitempty"`
	// GroupName is the name of the column or variable of the groups, by which a written file's are found again.
	GroupName string `json:"group_name,omitempty"`
	// Variables are the flags that named variables of a file of arrays, or columns of a label table, with their values.
	Variables [][2]string `json:"variables,omitempty"`
}

// knownColumn is a column of a table that is not a plain numeric feature.
type knownColumn struct {
	// Number is its place among the Width columns, from 1.
	Number int `json:"number"`
	// Name is empty without a header.
	Name string `json:"name,omitempty"`
	Role role   `json:"role"`
	// Given is the value of the option that gave the role, or empty if the role was found.
	Given string `json:"given,omitempty"`
	// Holds is "text", "times", "integers" or "numbers".
	Holds string `json:"holds"`
	// IsList says that it held lists, which were not made features.
	IsList bool `json:"list,omitzero"`
	// Levels are the values of a roleLevels column, in the order of their features.
	Levels []string `json:"levels,omitempty"`
}

// role is what a column is for. The first four are named as their flags are.
type role string

// The roles.
const (
	roleLabel  role = "label"  // [Set.Labels]
	roleGroup  role = "group"  // [Set.Groups]
	roleSide   role = "side"   // [Set.Side]
	roleIgnore role = "ignore" // nothing
	roleName   role = "name"   // [Set.Names]
	roleLevels role = "levels" // for each level, a feature that is 1 where the cell has it and otherwise 0

	roleOpen    role = ""        // not yet known, and in the end a feature
	roleFeature role = "feature" // one that a model knows by name
)

// ReadOptions returns the options that make [Read] give other samples in the form of these:
// their width, their image shape and colour, and their columns in their order.
func (s *Set) ReadOptions() Options {
	_, width := s.X.Dims()
	layout := s.Layout
	layout.record.Rules = cmp.Or(layout.record.Rules, currentRules)
	layout.record.Color = s.Channels > 1
	return Options{
		Features: width, Width: s.Width, Height: s.Height, Color: s.Channels > 1,
		Columns: slices.Clone(s.Columns), LabelColumn: s.LabelColumn, ZeroBased: s.ZeroBased, Layout: layout,
	}
}

func (c knownColumn) isFeature() bool { return c.Role == roleOpen || c.Role == roleLevels }

// trained returns every column of a model's training table, with its name. It is nil
// if the layout is unknown, or is not that of the model's features.
func (o Options) trained() []knownColumn {
	if o.Layout.record.Width < 1 || o.Layout.record.Width > o.Features+len(o.Layout.record.Columns) {
		return nil
	}
	all, features := make([]knownColumn, o.Layout.record.Width), 0
	for _, c := range o.Layout.record.Columns {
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
	l := layoutRecord{Width: len(t.columns), CodedEnd: t.isText && byValues(t.having(roleOpen, roleLevels)) != nil}
	for i, c := range t.columns {
		isNumeric := c.role == roleOpen || c.role == roleFeature
		if isNumeric && !c.isTime {
			continue
		}
		known := knownColumn{Number: i + 1, Name: c.name, Given: c.given, Holds: c.holds(), IsList: c.holdsLists()}
		if !isNumeric {
			known.Role = c.role
		}
		if c.role == roleLevels {
			known.Levels = c.levels
		}
		l.Columns = append(l.Columns, known)
	}
	return Layout{l}
}

// recordLayout adds what is the same for every format to the set's layout.
func (r *reader) recordLayout(set *Set) {
	record := &set.Layout.record
	record.Rules = r.rules()
	record.Color = set.Channels > 0
	record.Classes = r.spelledClasses
	record.UnlabeledAs = r.unlabeledMark()
	record.GroupName = r.groupName
	record.Variables = r.variableFlags
}
