// Package output writes a matrix and what is known about it as .npy, .npz or .csv.
package output

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/npy"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/store"
)

// The names of the arrays that go with the matrix in a .npz file.
const (
	ColumnsKey   = "columns"
	NamesKey     = "names"
	GroupsKey    = "groups"
	GroupNameKey = "group_name"
	SpelledKey   = "spelled_labels" // Its presence says that labels such as 01 and 1 are different classes.
	ShapeKey     = "image_shape"    // Any channels, then height and width.
	SidePrefix   = "side_"          // And then the name of a column of side data.
)

// The prefixes that mark the columns of a .csv file that are no features. The column's own name follows.
const (
	GroupColumn = "group:"
	SideColumn  = "side:"
)

// Data is what a file holds. Only X is required, and a .npy file holds nothing else.
type Data struct {
	X *mat.Dense
	// Key is the name of X in a .npz file. The default is "X".
	Key string
	// Labels, Names and Groups have an entry for each row, and Columns for each column.
	Labels, Names, Groups, Columns []string
	// IsSpelled says that the labels are text, even where they spell numbers.
	IsSpelled bool
	// GroupName says what the groups are, such as "subject". The default is "groups".
	GroupName string
	// Side holds more columns, which are no features.
	Side map[string][]float64
	// Width and Height are the shape of a row as an image.
	Width, Height int
	// Channels is 3 if a row is planes of red, green and blue.
	Channels int
}

// Check reports whether Write could start on path, and changes nothing.
func Check(path string) error {
	if _, err := writerFor(path); err != nil {
		return err
	}
	return store.CheckWritable(path)
}

// HoldsLabels reports whether the format of path has a place for labels.
func HoldsLabels(path string) bool { return !strings.EqualFold(filepath.Ext(path), ".npy") }

// Write replaces path atomically, in the format of its extension.
func Write(path string, data Data) error {
	write, err := writerFor(path)
	if err != nil {
		return err
	}
	if err := data.check(); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return store.WriteFile(path, func(w io.Writer) error { return write(data, w) })
}

func writerFor(path string) (func(Data, io.Writer) error, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".npy":
		return func(d Data, w io.Writer) error { return npy.Matrix(d.X)(w) }, nil
	case ".npz":
		return Data.writeArchive, nil
	case ".csv":
		return Data.writeCSV, nil
	}
	return nil, fmt.Errorf("cannot write %s: the name must end in .npy, .npz or .csv", path)
}

func (d Data) check() error {
	if linalg.IsEmpty(d.X) {
		return errors.New("there are no samples")
	}
	switch rows, columns := d.X.Dims(); {
	case d.Labels != nil && len(d.Labels) != rows:
		return fmt.Errorf("there are %d samples but %d labels", rows, len(d.Labels))
	case d.Names != nil && len(d.Names) != rows:
		return fmt.Errorf("there are %d samples but %d names", rows, len(d.Names))
	case d.Groups != nil && len(d.Groups) != rows:
		return fmt.Errorf("there are %d samples but %d group names", rows, len(d.Groups))
	case d.Columns != nil && len(d.Columns) != columns:
		return fmt.Errorf("there are %d features but %d column names", columns, len(d.Columns))
	case !slices.Contains([]int{0, 1, 3}, d.Channels):
		return fmt.Errorf("an image has 1 or 3 channels, not %d", d.Channels)
	case (d.Width != 0 || d.Height != 0) && (d.Width < 0 || max(1, d.Channels)*d.Width*d.Height != columns):
		return fmt.Errorf("there are %d features but %dx%d pixels", columns, d.Width, d.Height)
	}
	return linalg.CheckSide(d.Side, d.X.RawMatrix().Rows)
}

func (d Data) writeArchive(w io.Writer) error {
	members := []npy.Member{{Name: cmp.Or(d.Key, "X"), Encode: npy.Matrix(d.X)}}
	if d.Labels != nil && d.IsSpelled {
		members = append(members, npy.Member{Name: "y", Encode: npy.Strings(d.Labels)})
		members = append(members, npy.Member{Name: SpelledKey, Encode: npy.Integers([]int64{1})})
	} else if d.Labels != nil {
		members = append(members, npy.Member{Name: "y", Encode: labelEncoder(d.Labels)})
	}
	if d.Width > 0 {
		shape := []int64{int64(d.Height), int64(d.Width)}
		if d.Channels > 1 {
			shape = slices.Insert(shape, 0, int64(d.Channels))
		}
		members = append(members, npy.Member{Name: ShapeKey, Encode: npy.Integers(shape)})
	}
	if d.Columns != nil {
		members = append(members, npy.Member{Name: ColumnsKey, Encode: npy.Strings(d.Columns)})
	}
	if d.Names != nil {
		members = append(members, npy.Member{Name: NamesKey, Encode: npy.Strings(d.Names)})
	}
	if d.Groups != nil {
		members = append(members, npy.Member{Name: GroupsKey, Encode: npy.Strings(d.Groups)})
		members = append(members, npy.Member{Name: GroupNameKey, Encode: npy.Strings([]string{d.groupName()})})
	}
	for _, name := range slices.Sorted(maps.Keys(d.Side)) {
		members = append(members, npy.Member{
			Name:   SidePrefix + name,
			Encode: npy.Matrix(mat.NewDense(len(d.Side[name]), 1, d.Side[name])),
		})
	}
	return npy.WriteArchive(w, members...)
}

// labelEncoder writes integers if every label is one that a float64 holds too, and otherwise text.
func labelEncoder(labels []string) npy.Encoder {
	integers := make([]int64, len(labels))
	for i, label := range labels {
		var err error
		integers[i], err = strconv.ParseInt(cell.Label(label), 10, 53)
		if err != nil {
			return npy.Strings(labels)
		}
	}
	return npy.Integers(integers)
}

// PixelNames are the CSV names of an image's columns, such as pixel_1_1, or red_1_1 with several channels.
// Rows and columns count from 1, so the last name gives the image's shape.
func PixelNames(width, height, channels int) []string {
	planes := []string{"pixel"}
	if channels > 1 {
		planes = []string{"red", "green", "blue"}
	}
	var names []string
	for _, plane := range planes {
		for i := range width * height {
			names = append(names, fmt.Sprintf("%s_%d_%d", plane, i/width+1, i%width+1))
		}
	}
	return names
}

func (d Data) groupName() string { return cmp.Or(d.GroupName, GroupsKey) }

func (d Data) csvHeader(side []string) []string {
	_, columns := d.X.Dims()
	header := make([]string, columns)
	for j := range header {
		header[j] = "x" + strconv.Itoa(j+1)
		if d.Columns != nil {
			header[j] = cell.Escape(d.Columns[j])
		}
	}
	if d.Columns == nil && d.Width > 0 {
		header = PixelNames(d.Width, d.Height, d.Channels)
	}
	if d.Groups != nil {
		header = append(header, GroupColumn+d.groupName())
	}
	for _, name := range side {
		header = append(header, SideColumn+name)
	}
	if d.Labels != nil {
		header = append(header, "label")
	}
	return header
}

func (d Data) writeCSV(w io.Writer) error {
	rows, _ := d.X.Dims()
	side := slices.Sorted(maps.Keys(d.Side))
	record := d.csvHeader(side)
	out := csv.NewWriter(w)
	err := out.Write(record)
	for i := 0; i < rows && err == nil; i++ {
		record = record[:0]
		for _, value := range d.X.RawRowView(i) {
			record = append(record, strconv.FormatFloat(value, 'g', -1, 64))
		}
		if d.Groups != nil {
			record = append(record, cell.Escape(d.Groups[i]))
		}
		for _, name := range side {
			record = append(record, strconv.FormatFloat(d.Side[name][i], 'g', -1, 64))
		}
		if d.Labels != nil {
			record = append(record, cell.Escape(d.Labels[i]))
		}
		err = out.Write(record)
	}
	out.Flush()
	return cmp.Or(err, out.Error())
}
