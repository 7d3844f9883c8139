package dataset

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/internal/format/limit"
)

// Options settle what a file leaves open. The zero value works for most files.
// Errors name the options by their command-line flags, given here in brackets.
type Options struct {
	// Label [--label] picks a table's label column: its name, "first", "last",
	// its number from 1, or "none", which also drops the labels of any other
	// format. By default the column is found if there is no doubt about it. For a folder of images,
	// "first" says that its top subfolders are the classes, though they look like splits.
	Label string
	// Group [--group] picks the column of [Set.Groups] as Label picks its own, or their
	// variable in a file of arrays. It is then no feature. By default the groups are those that
	// [Write] stored, if any; "none" sets them aside.
	Group string
	// Side [--side] picks the columns of [Set.Side], each as Group picks its own. NAME=COLUMN gives one another name.
	// What [Write] stored is read without it.
	Side []string
	// SampleWeight [--sample-weight] picks the column of [Set.Weights] as Group picks its own.
	// What [Write] stored is read without it.
	SampleWeight string
	// Ignore [--ignore] are columns to leave out, each picked as Label picks its own.
	Ignore []string
	// Sheet [--sheet] is the name or number of a workbook's sheet, or the name of a table that it declares.
	// By default it is the only one with a table.
	Sheet string
	// LabelsFile [--labels] holds one label a sample, as text, IDX, NumPy or
	// MATLAB; or it is a table, whose lines may name their samples. Label, Group, Side, SampleWeight and Ignore
	// can then pick its columns. By default the labels come from the data.
	LabelsFile string
	// Width and Height [--image-size WxH] resize images. On a table of
	// Width×Height features they declare the shape. By default nothing is resized.
	Width, Height int
	// Shrink, where Width and Height are 0, brings images down to at most about 64×64 pixels,
	// in their usual proportions.
	// Those of a folder may then differ in size. --preset images sets it.
	Shrink bool
	// Color [--color] keeps the red, green and blue of images, as [Set.Channels] describes. With Width and
	// Height it declares a table's rows to be such planes. By default colour turns to grey, unless [Write] stored it.
	Color bool
	// Include and Exclude [--include, --exclude] are patterns, as for [path.Match],
	// on an image's name, its path within the folder, or a folder on that path.
	// By default every image is read.
	Include, Exclude []string
	// XVar and YVar [--x-var, --y-var] name the samples and the labels in a .mat,
	// .npz or HDF5 file. By default they are found by their names and shapes.
	XVar, YVar string
	// Transpose [--transpose] says that samples are columns. By default they are
	// rows, unless the number of labels shows otherwise.
	Transpose bool
	// MaxFeatures [--max-features] keeps only so many features of LIBSVM text: those that the most
	// samples have. By default all are kept.
	MaxFeatures int
	// AllowMissing [--missing] reads empty cells, NA and NaN as NaN. By default
	// they are errors. Inf is always one.
	AllowMissing bool
	// UnlabeledAs [--unlabeled-as] is the label that marks a row without a class, such as new("-1"), new("?") or
	// new("") for an empty cell or NaN. Numbers compare as labels do. Those rows go to [Set.Unlabeled], or are left
	// out if the data is for a model. By default a missing label is an error, but a row with ARFF's ? is left out.
	UnlabeledAs *string
	// EveryRow keeps the rows without a class in their places, as prediction needs. If there are any, the set
	// has no labels. For a model it also keeps empty rows, and rows that only start as comments do.
	EveryRow bool
	// KeepGroups reads Group and Side even where the Layout has them, as further training samples need.
	// By default they are skipped there, since a file to predict need not have them.
	KeepGroups bool

	// Encoding [--encoding] is the text's encoding, such as "windows-1252". By
	// default it is UTF-8, UTF-16 or UTF-32, whichever the file is.
	Encoding string
	// Delimiter [--delimiter] is one character, or "tab", "space", "comma" or
	// "semicolon". By default it is found.
	Delimiter string
	// Decimal [--decimal] is the decimal mark, "." or ",". The other mark may then
	// group thousands. By default it is found.
	Decimal string
	// Header [--header] is "yes" if a table's first row names its columns, or "no".
	// By default it is found.
	Header string

	// Features is the width that a model expects, or 0 if there is no model. It
	// pads LIBSVM rows, tells a table with labels from one without, and makes any
	// other width an error.
	Features int
	// Columns is the [Set.Columns] of a model's training data. If the file has
	// names too, its columns are matched by name. By default they keep their order.
	Columns []string
	// LabelColumn is the [Set.LabelColumn] of a model's training data. Unlike
	// Label, it is used only if the table has a column to spare.
	LabelColumn string
	// ZeroBased [--zero-based] is the [Set.ZeroBased] of a model's training data. By default a
	// LIBSVM file numbers its features from 1, unless it has a feature 0.
	ZeroBased bool
	// Layout is the [Set.Layout] of a model's training data. What it skipped is skipped
	// again, and its text has the same levels. By default the file is judged by itself.
	Layout Layout

	// Progress, if not nil, is called as a folder's images are read, one call at a time.
	Progress func(done, total int)
}

func (o Options) check() error {
	switch {
	case (o.Width != 0 || o.Height != 0) && (o.Width < 1 || o.Height < 1 || o.Width > limit.Pixels/o.Height):
		return fmt.Errorf("--image-size must be at least 1x1 and at most %d pixels, not %dx%d",
			limit.Pixels, o.Width, o.Height)
	case !slices.Contains([]string{"", ".", ","}, o.Decimal):
		return fmt.Errorf("--decimal must be a point or a comma, not %q", o.Decimal)
	case !slices.Contains([]string{"", "yes", "no"}, o.Header):
		return fmt.Errorf("--header must be yes or no, not %q", o.Header)
	case o.MaxFeatures < 0:
		return fmt.Errorf("--max-features must be positive, not %d", o.MaxFeatures)
	case o.Features < 0:
		return fmt.Errorf("a model cannot expect %d features", o.Features)
	}
	return nil
}

// namesColumn reports whether Label picks a column.
func (o Options) namesColumn() bool { return o.Label != "" && o.Label != "none" }

func (o Options) picksColumns() bool {
	return o.Group != "" && o.Group != noGroups || len(o.Ignore)+len(o.Side) > 0
}

// withoutRepeats drops the --group, --side and --ignore that a model remembers,
// since later files need not have those columns.
func (o Options) withoutRepeats() Options {
	for _, c := range o.Layout.record.Columns {
		isOther := func(name string) bool { return name != c.Given }
		switch {
		case c.Role == roleIgnore:
			o.Ignore = where(o.Ignore, isOther)
		case o.KeepGroups:
		case c.Role == roleSide:
			o.Side = where(o.Side, isOther)
		case c.Role == roleGroup && o.Group == c.Given:
			o.Group = ""
		}
	}
	if o.KeepGroups {
		return o
	}
	if slices.Contains(o.Layout.record.Variables, [2]string{string(roleGroup), o.Group}) {
		o.Group = ""
	}
	o.Side = where(o.Side, func(given string) bool {
		return !slices.Contains(o.Layout.record.Variables, [2]string{string(roleSide), given})
	})
	return o
}

// expectedWidth is the number of features that a table should have, or 0 if that is open.
func (o Options) expectedWidth() int {
	return cmp.Or(o.Features, len(o.Columns), o.channels()*o.Width*o.Height)
}
