// Package dataset reads labelled samples from the files that researchers have,
// and splits them for validation.
//
// [Read] tells the format from the content: delimited text, Excel, ARFF, Parquet, LIBSVM, NumPy, IDX,
// MATLAB, HDF5, or a folder of images. Where a file can be read in two ways, the error
// names the command-line flag that settles it; [Options] gives each flag's field.
package dataset

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// Set is a matrix of samples and what is known about them. Only X is required.
type Set struct {
	// X has one sample a row.
	X *mat.Dense
	// Labels has each sample's class, or is nil if the samples are unlabelled.
	Labels []string
	// Columns has the features' names from a header, or is nil.
	Columns []string
	// Names has each image's path within its folder, or each row's identifier, or is nil.
	Names []string
	// Groups says which samples belong together, such as those of one subject, or is nil.
	// No split or fold, in training either, has a group on both sides.
	Groups []string
	// Weights says how much each sample counts in training, or is nil. None may be negative, and only their
	// proportions matter. A sample whose weight is 0 is left out.
	Weights []float64
	// Side holds named columns that are no features, each with a value for every sample, or is nil.
	// An objective reads them in training: a domain, a continuous target.
	Side map[string][]float64
	// Width and Height are the shape of a sample as an image, with pixels by
	// rows. They are 0 if the samples are not known to be images.
	Width, Height int
	// Channels is 3 for colour images, and otherwise 0. A sample is then three planes
	// of Width×Height values: all the red ones, then the green, then the blue.
	Channels int
	// HasColor says that some pixel of the source is no grey, whether or not the set keeps the colour.
	HasColor bool
	// Unlabeled holds the rows that [Options.UnlabeledAs] marks, or is nil. They have the same features, their
	// groups and side data, and no labels. They are for training alone, and no other field counts them.
	Unlabeled *Set
	// LabelColumn is the column of a table that held the labels: "first", "last" or
	// its number from 1. It is empty if none did. See [Options.LabelColumn].
	LabelColumn string
	// ZeroBased says that a LIBSVM file numbered its features from 0. See [Options.ZeroBased].
	ZeroBased bool
	// Layout says how the file was laid out. See [Options.Layout].
	Layout Layout
	// Notes say how the data was read: the format, the choice of labels, what was skipped.
	Notes []string

	gray    grayCopy
	numbers []int // of the rows in the file, from 0, if some were left out
}

// NumberInFile returns a row's number in the file, from 1. It is more than the row's place plus 1 where samples were
// left out, as those without a label may be.
func (s *Set) NumberInFile(row int) int {
	if row < len(s.numbers) {
		return s.numbers[row] + 1
	}
	return row + 1
}

// Classes returns the sorted class names and each sample's index among them, or
// nil twice for an unlabelled set. The order is numeric if all names are numbers.
// Spellings of one number, such as 1, 1.0 and +1, are one class with the shortest name,
// unless the file declares them apart.
func (s *Set) Classes() (names []string, index []int) {
	if s.Labels == nil {
		return nil, nil
	}
	canonical := map[string]string{}
	for _, label := range s.Labels {
		if _, seen := canonical[label]; !seen {
			canonical[label] = className(label, s.Layout.record.Classes)
			names = append(names, canonical[label])
		}
	}
	cell.SortLabels(names)
	names = slices.Compact(names)
	position := make(map[string]int, len(names))
	for i, name := range names {
		position[name] = i
	}
	index = make([]int, len(s.Labels))
	for row, label := range s.Labels {
		index[row] = position[canonical[label]]
	}
	return names, index
}

// Subset returns a copy of the given rows, in the given order. With no rows its X is empty.
// It shares the whole of [Set.Unlabeled], as a training part should; [Fold.Sets] and [Set.Split] give a test part none.
func (s *Set) Subset(rows []int) *Set {
	subset := *s
	subset.X = &mat.Dense{}
	if len(rows) > 0 {
		subset.X = linalg.Rows(s.X, rows)
	}
	subset.gray = grayCopy{}
	if len(rows) > 0 && s.gray.of == s.X {
		subset.gray = grayCopy{of: subset.X, levels: linalg.Rows(s.gray.levels, rows)}
	}
	subset.Labels, subset.Names, subset.Groups = pick(s.Labels, rows), pick(s.Names, rows), pick(s.Groups, rows)
	subset.numbers = nil
	subset.Weights = pick(s.Weights, rows)
	subset.Side = stratify.PickEach(s.Side, rows)
	subset.Columns, subset.Notes = slices.Clone(s.Columns), slices.Clone(s.Notes)
	return &subset
}

// pick returns the values at the given positions; nil stays nil.
func pick[T any](values []T, positions []int) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(positions))
	for i, position := range positions {
		picked[i] = values[position]
	}
	return picked
}
