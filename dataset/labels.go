package dataset

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/dataset/internal/parquet"
	"github.com/itdl-go/itdl/dataset/internal/workbook"
	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/format/unpack"
)

// labelSource holds labels apart from their samples, whose number settles how it is read.
type labelSource struct {
	origin string       // A file or variable, for messages.
	array  *array.Array // A vector or a one-hot matrix.
	keys   []string     // For each label, what a two-column file has before it.
	// mayHaveHeader says that the first label is text that never recurs.
	mayHaveHeader bool
	// check returns the first label that is none.
	check func(labels []string) (int, error)
}

// readLabels reads the file of --labels. If that is a table, it uses up --label.
func (r *reader) readLabels(ctx context.Context) error {
	content, err := readFile(r.LabelsFile)
	if err != nil {
		return err
	}
	if content, _, err = unpack.File(ctx, content); err != nil {
		return err
	}
	r.outside = &labelSource{origin: r.LabelsFile, check: r.checkLabels}
	if workbook.Is(content) || parquet.Is(content) {
		return errors.New("labels are not read from a workbook or a Parquet file of their own; save them as CSV")
	}
	file, err := parseBinary(ctx, content)
	if err == nil && file != nil {
		var y named
		y, err = file.labels(r.YVar, named{})
		r.outside.array = y.Array
	} else if err == nil {
		err = r.readLabelText(content)
	}
	if err == nil && r.namesColumn() {
		return fmt.Errorf("it has no column for --label %s, so that and --labels both give the labels; use one", r.Label)
	}
	return err
}

func (r *reader) readLabelText(content []byte) error {
	decoded, err := text.Decode(content, r.Encoding)
	if err != nil {
		return err
	}
	rows, err := delimited.Cells(decoded.Content)
	if err != nil {
		return err
	}
	isChosen := cell.IsLabelName
	if r.namesColumn() {
		isChosen = func(name string) bool { return strings.EqualFold(name, r.Label) }
	}
	if j := slices.IndexFunc(rows[0], isChosen); j > 0 && len(rows) > 1 { // Keep the keys and that column.
		for i, row := range rows {
			rows[i] = []string{row[0], row[j]}
		}
		if rows[0][1] = "label"; r.namesColumn() {
			r.Label = ""
		}
	}
	if err := r.outside.takeRows(rows); err != nil {
		return err
	}
	return checkGuess(decoded, r.outside.array.Text())
}

// takeRows reads one label a line, all on one line, a key and a label a line, or one-hot rows.
func (s *labelSource) takeRows(rows [][]string) error {
	width, cells := len(rows[0]), slices.Concat(rows...)
	values := make([]float64, len(cells))
	for i, content := range cells {
		value, ok := cell.Number(content)
		if values[i] = value; strings.EqualFold(content, "true") {
			values[i] = 1
		} else if !ok && !strings.EqualFold(content, "false") {
			values[i] = math.NaN()
		}
	}
	if s.array = array.FromFloats(len(rows), width, values); isOneHot(s.array) {
		return nil
	}
	if len(rows) > 2 && distinct(rows[0]) == width && !slices.Contains(rows[0], "") {
		if hot := hotColumns(array.FromFloats(len(rows)-1, width, values[width:])); hot != nil { // The header names the classes.
			s.array = array.FromText([]int{len(hot)}, array.RowMajor, pick(rows[0], hot))
			return nil
		}
	}
	switch {
	case len(rows) == 1 || width == 1:
	case width == 2:
		cells = nil
		for _, row := range rows {
			s.keys, cells = append(s.keys, row[0]), append(cells, row[1])
		}
		if distinct(s.keys) < len(s.keys) {
			return errors.New("it has two columns, but the first repeats itself, " +
				"so it is not a row number or file name before each label")
		}
	case !slices.ContainsFunc(values, math.IsNaN): // Perhaps the map of a cube.
		return nil
	default:
		return fmt.Errorf("it has %d columns that are not one-hot; "+
			"give it one label a line, or a header and its column's name to --label", width)
	}
	if cell.IsLabelName(cells[0]) && !slices.Contains(cells[1:], cells[0]) || s.keys != nil && s.keys[0] == "" {
		cells, s.keys = cells[1:], s.keys[min(1, len(s.keys)):]
	} else if _, isNumber := cell.Number(cells[0]); !isNumber || cells[0] == "0" && slices.ContainsFunc(cells, delimited.IsWord) {
		s.mayHaveHeader = !slices.Contains(cells[1:], cells[0])
	}
	for i := range cells {
		cells[i] = cell.Unescape(cells[i])
	}
	s.array = array.FromText([]int{len(cells)}, array.RowMajor, cells)
	return nil
}

// fits reports whether there is a label for each of n samples.
func (s *labelSource) fits(n int) bool {
	return holdsLabels(s.array, n) || s.mayHaveHeader && s.array.Len() == n+1
}

func holdsLabels(y *array.Array, n int) bool {
	return y.IsVector() && y.Len() == n ||
		len(y.Shape) == 2 && (y.Shape[0] == n && hotColumns(y) != nil || y.Shape[1] == n && hotColumns(y.ToFront(1)) != nil)
}

// labels returns the labels of n samples. Those of images, which have names, are matched by name if they can be.
func (s *labelSource) labels(n int, names []string) ([]string, error) {
	y := s.array
	switch {
	case s.keys != nil && names != nil:
		return s.byName(names)
	case !s.fits(n) && y.IsText() && y.Len() == n+1 && y.Text()[0] == "0":
		return nil, fmt.Errorf("there are %d samples, but %s has %d labels; "+
			"if its first line, 0, is the header that pandas writes, remove it or name it label", n, s.origin, n+1)
	case !s.fits(n) && (y.IsVector() || y.Len() == 0):
		return nil, fmt.Errorf("there are %d samples, but %s has %d labels", n, s.origin, y.Len())
	case !s.fits(n):
		return nil, fmt.Errorf("%s is %s: neither a label for each of %d samples nor one-hot, with a single 1 for each",
			s.origin, y, n)
	case names != nil && !slices.IsSortedFunc(names, compareNumbered):
		return nil, fmt.Errorf("the order of the images is in doubt, as 10 sorts before 2; "+
			"give %s two columns, the file's name and its label", s.origin)
	}
	var labels []string
	switch {
	case y.IsText():
		labels = y.Text()[y.Len()-n:]
	case y.IsVector() && y.Len() == n:
		for i, value := range y.Floats() {
			if math.Abs(value) >= 1<<53 && !math.IsInf(value, 0) {
				return nil, fmt.Errorf("%s: label %d is too large to be exact; save the labels as text", s.origin, i+1)
			}
			labels = append(labels, cell.NumberLabel(value))
		}
	default:
		hot := hotColumns(y)
		if len(hot) != n {
			hot = hotColumns(y.ToFront(1))
		}
		for _, column := range hot {
			labels = append(labels, strconv.Itoa(column))
		}
	}
	return s.clean(labels)
}

func (s *labelSource) clean(labels []string) ([]string, error) {
	for i := range labels {
		labels[i] = text.Trim(labels[i])
	}
	if i, err := s.check(labels); err != nil {
		return nil, fmt.Errorf("%s, label %d: %w", s.origin, i+1, err)
	}
	return labels, nil
}

// isOneHot reports whether each row, or each column, of a matrix marks one class.
func isOneHot(y *array.Array) bool {
	return len(y.Shape) == 2 && !y.IsVector() && (hotColumns(y) != nil || hotColumns(y.ToFront(1)) != nil)
}

// hotColumns returns where each row has its 1, or nil unless the rest are all 0 or -1.
func hotColumns(y *array.Array) (hot []int) {
	if y.IsText() || y.Len() == 0 || y.Shape[1] < 2 {
		return nil
	}
	values, _ := y.Matrix() // What does not fit the memory is no labels.
	for row := range slices.Chunk(values, y.Shape[1]) {
		at := slices.Index(row, 1)
		for j, value := range row {
			if at < 0 || j != at && value != 0 && value != -1 {
				return nil
			}
		}
		hot = append(hot, at)
	}
	return hot
}
