package dataset

import "slices"

// Layout records how a file was read, so that a model reads later files the same way.
type Layout struct {
	// Width is the number of a table's columns.
	Width int `json:"width,omitzero"`
	// Columns are those that are not plain features, from left to right.
	Columns []Column `json:"columns,omitempty"`
}

// Column is a column of a table that is not a plain feature.
type Column struct {
	// Number counts from 1.
	Number int `json:"number"`
	// Name is empty without a header.
	Name string `json:"name,omitempty"`
	Role Role   `json:"role"`
}

// Role is what a column is for.
type Role string

// The roles.
const (
	RoleGroup Role = "group" // [Set.Groups]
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
	l.Columns = slices.Clone(l.Columns)
	return l
}
