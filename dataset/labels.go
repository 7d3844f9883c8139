package dataset

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/itdl-go/itdl/dataset/internal/arff"
	"github.com/itdl-go/itdl/dataset/internal/delimited"
	"github.com/itdl-go/itdl/dataset/internal/parquet"
	"github.com/itdl-go/itdl/dataset/internal/workbook"
	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/text"
	"github.com/itdl-go/itdl/internal/format/unpack"
)

// labelSource holds labels apart from their samples, which settle how it is read: as a list, or as a label table.
type labelSource struct {
	origin string // A file or variable, for messages.
	// check returns the first label that is none.
	check   func(labels []string) (int, error)
	decoded text.Text

	array *array.Array // The list: a vector or a one-hot matrix. It is nil if the file can only be a table.
	// mayHaveHeader says that the list's first label is text that never recurs.
	mayHaveHeader bool

	readings []*table // The table with a header, or without one, or both. There are none if it is only a list.
	reader   *reader  // It has the flags that name the table's columns.
	pairing           // It has no key if the lines go by their order.
}

// readLabels reads the file of --labels. A folder has no columns and no format, so the flags for those apply to it.
func (r *reader) readLabels(ctx context.Context, isForFolder bool) error {
	content, err := readFile(r.LabelsFile)
	if err != nil {
		return err
	}
	content, _, err = unpack.File(ctx, content)
	if err != nil {
		return err
	}
	s := &labelSource{origin: r.LabelsFile, check: r.checkLabels, reader: r.forLabelTable()}
	r.outside = s
	if !workbook.Is(content) && !parquet.Is(content) {
		content, err = r.readLabelList(ctx, content)
		if err != nil {
			return err
		}
	}

	if isForFolder {
		s.reader.Sheet, s.reader.Header = r.Sheet, r.Header
		s.reader.Delimiter, s.reader.Decimal = r.Delimiter, r.Decimal
	}
	if content != nil {
		names := slices.Concat([]string{r.Label, r.Group}, r.Ignore)
		for _, given := range r.Side {
			names = append(names, sideColumn(given))
		}
		s.readings, err = s.reader.parseLabelTable(ctx, content, names)
		if err != nil && s.array == nil {
			return err
		}
	}

	isTable := s.array == nil || s.readings != nil && s.readings[0].width > 1
	if isForFolder && isTable {
		r.passFlags(s.reader, func(string) bool { return true })
	}
	switch {
	case !r.namesColumn():
	case isTable && (isForFolder || s.readings[0].hasName(r.Label)):
		s.reader.Label = r.Label
		r.Label = ""
	case s.readings != nil && s.readings[0].hasName(r.Label): // It heads the list.
		r.Label = ""
	default:
		return fmt.Errorf("it has no column for --label %s, so that and --labels both give the labels; use one",
			r.Label)
	}
	return nil
}

// readLabelList takes the list in an array or in text, and returns the text if it may be a table.
func (r *reader) readLabelList(ctx context.Context, content []byte) (table []byte, err error) {
	s := r.outside
	file, err := r.parseBinary(ctx, content)
	if err != nil {
		return nil, err
	}
	if file != nil {
		y, err := file.labels(r.YVar, named{})
		s.array = y.Array
		return nil, err
	}
	s.decoded, err = text.Decode(content, r.Encoding)
	if err != nil {
		return nil, err
	}
	rows, err := delimited.Cells(s.decoded.Content)
	if err != nil {
		return nil, err
	}
	lastWords := strings.FieldsFunc(strings.Join(rows[len(rows)-1], " "), isSeparator)
	if !slices.ContainsFunc(lastWords, images.HasExtension) && !arff.Is(s.decoded.Content) {
		s.takeList(rows)
	}
	return []byte(s.decoded.Content), nil
}

func isSeparator(r rune) bool { return strings.ContainsRune(" \t,;|", r) }

// takeList takes one label a line, all on one line, one-hot rows, or the map of a cube. Anything else is a table.
func (s *labelSource) takeList(rows [][]string) {
	width, cells := len(rows[0]), slices.Concat(rows...)
	values := make([]float64, len(cells))
	for i, content := range cells {
		value, isNumber := cell.Number(content)
		if !isNumber {
			value, isNumber = cell.Truth(content)
		}
		values[i] = value
		if !isNumber {
			values[i] = math.NaN()
		}
	}
	matrix := array.FromFloats(len(rows), width, values)
	if len(rows) > 1 && width > 1 {
		if isOneHot(matrix) || width > 2 && !slices.ContainsFunc(values, math.IsNaN) {
			s.array = matrix
		}
		return
	}

	_, isNumber := cell.Number(cells[0])
	isAlone := !slices.Contains(cells[1:], cells[0])
	if cell.IsLabelName(cells[0]) && isAlone {
		cells = cells[1:]
	} else if !isNumber || cells[0] == "0" && slices.ContainsFunc(cells, delimited.IsWord) {
		s.mayHaveHeader = isAlone
	}
	for i := range cells {
		cells[i] = cell.Unescape(cells[i])
	}
	s.array = array.FromText([]int{len(cells)}, array.RowMajor, cells)
}

// takeOutsideLabels gives the set what the file of --labels says.
func (r *reader) takeOutsideLabels(set *Set) (err error) {
	s := r.outside
	rows, _ := set.X.Dims()
	if s.key != nil || s.array == nil {
		err = r.takeLabelTable(set, rows)
	} else {
		set.Labels, err = s.labels(rows)
		set.note("labels from %s", s.origin)
		if s.mayHaveHeader && s.array.Len() == rows+1 {
			set.note("its first entry, %s, is taken for a header", text.Quote(s.array.Text()[0]))
		}
	}
	if err != nil {
		return err
	}
	if err := checkGuess(s.decoded, set.Labels); err != nil {
		return fmt.Errorf("%s: %w", s.origin, err)
	}
	return nil
}

func (r *reader) takeLabelTable(set *Set, samples int) error {
	s := r.outside
	t, key := s.withRows(samples), 0
	if s.key != nil {
		t, key = s.key.withRows(s.rows), s.key.index+1
	}
	if t == nil {
		return fmt.Errorf("there are %d samples, but %s has %d labels", samples, s.origin, s.readings[0].rows)
	}
	if s.key == nil && t.hasHeader && len(s.readings) > 1 {
		set.note("the first line of %s is taken for a header", s.origin)
	}
	before := len(set.Notes)
	if err := r.describe(set, t, s.reader, key); err != nil {
		return fmt.Errorf("%s: %w", s.origin, err)
	}
	for i := before; i < len(set.Notes); i++ {
		set.Notes[i] = strings.Replace(set.Notes[i], " from ", " from "+s.origin+", ", 1)
	}
	if c := only(t.having(roleLabel)); c != nil && s.key != nil && r.Features == 0 {
		s.noteLostClasses(set, s.key.columns[c.index].cells())
	}
	return nil
}

// noteLostClasses names those that only lines without a sample have.
func (s *labelSource) noteLostClasses(set *Set, all []string) {
	isSeen := map[string]bool{}
	for _, label := range set.Labels {
		isSeen[label] = true
	}
	lost := where(all, func(label string) bool { return !isSeen[label] && !cell.IsMissing(label) })
	if len(lost) > 0 {
		slices.Sort(lost)
		set.note("classes in %s that have no sample: %s", s.origin, countAndName(slices.Compact(lost)))
	}
}

// withRows returns the reading of the table that has n rows, or nil.
func (s *labelSource) withRows(n int) *table {
	if at := slices.IndexFunc(s.readings, func(t *table) bool { return t.rows == n }); at >= 0 {
		return s.readings[at]
	}
	return nil
}

// fits reports whether there is a label for each of n samples.
func (s *labelSource) fits(n int) bool {
	if s.array == nil {
		return s.withRows(n) != nil
	}
	return holdsLabels(s.array, n) || s.mayHaveHeader && s.array.Len() == n+1
}

func holdsLabels(y *array.Array, n int) bool {
	return y.IsVector() && y.Len() == n ||
		len(y.Shape) == 2 &&
			(y.Shape[0] == n && hotColumns(y) != nil || y.Shape[1] == n && hotColumns(y.ToFront(1)) != nil)
}

// labels returns those of n samples from the list.
func (s *labelSource) labels(n int) ([]string, error) {
	y := s.array
	switch {
	case !s.fits(n) && y.IsText() && y.Len() == n+1 && y.Text()[0] == "0":
		return nil, fmt.Errorf("there are %d samples, but %s has %d labels; "+
			"if its first line, 0, is the header that pandas writes, remove it or name it label", n, s.origin, n+1)
	case !s.fits(n) && (y.IsVector() || y.Len() == 0):
		return nil, fmt.Errorf("there are %d samples, but %s has %d labels", n, s.origin, y.Len())
	case !s.fits(n):
		return nil, fmt.Errorf("%s is %s: neither a label for each of %d samples nor one-hot, with a single 1 for each",
			s.origin, y, n)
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
