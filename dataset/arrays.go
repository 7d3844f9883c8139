package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/cell"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/output"
	"github.com/itdl-go/itdl/internal/linalg"
)

// readArrays reads a NumPy, IDX, MATLAB or HDF5 file.
func (r *reader) readArrays(file *arrayFile) (*Set, error) {
	_, isNumber := cell.Number(r.Label)
	if r.namesColumn() && !isNumber && r.YVar == "" && file.isAnnData() && file.has(r.Label) {
		r.YVar = r.Label
		r.Label = ""
	}
	x, err := file.samples(r.XVar, r.YVar)
	if err != nil {
		return nil, err
	}
	r.shareFlags(file.hasColumn)
	r.allowsNoClass = file.isAnnData()
	labels := r.outside
	labelsName := ""
	if labels == nil && r.Label == "" {
		y, err := file.labels(r.YVar, x)
		if err != nil {
			return nil, err
		}
		if y.Array != nil {
			labels = &labelSource{origin: "variable " + y.name, array: y.Array, check: r.checkLabels}
			labelsName = y.name
			if y.IsText() && (file.isAnnData() || file.has(output.SpelledKey)) {
				r.keepSpellings(y.Text())
			}
		}
	}
	set := &Set{Notes: []string{fmt.Sprintf("%s, %s", file.format, x)}}
	if x.name != "" {
		set.Notes[0] = fmt.Sprintf("%s, variable %s of %s", file.format, x.name, x)
	}
	err = errors.Join(r.takeGroupVariable(set, file, x, labelsName), r.takeSideVariables(set, file, x))
	if err != nil {
		return nil, err
	}
	if err := r.fill(set, file, x, labels); err != nil {
		if x.name != "" {
			err = fmt.Errorf("variable %s: %w", x.name, err)
		}
		return nil, err
	}
	rows, _ := set.X.Dims()
	if set.Groups != nil && len(set.Groups) != rows {
		return nil, fmt.Errorf("there are %d samples, but the variable of the groups has %d values; "+
			"name another with --group, or none",
			rows, len(set.Groups))
	}
	if err := linalg.CheckSide(set.Side, rows); err != nil {
		return nil, err
	}
	if labels != r.outside {
		set.Labels, err = labels.labels(rows)
		if err != nil {
			return nil, err
		}
		set.note("labels from %s", labels.origin)
	}
	if file.format == formatMATLAB && r.Width > 0 && set.Width == 0 {
		set.note("MATLAB flattens an image by columns, so pictures of these samples may be transposed")
	}
	return set, nil
}

// fill gives the set its matrix, and the labels if they are one of its columns.
func (r *reader) fill(set *Set, file *arrayFile, x named, labels *labelSource) error {
	switch {
	case x.IsText():
		return errors.New("it holds text, not numbers")
	case x.Len() == 0:
		return fmt.Errorf("it is empty: its shape is %s", x)
	case len(x.Shape) > 4:
		return fmt.Errorf("its shape %s is not samples × features, nor a stack of images", x)
	case len(x.Shape) < 2 && r.Label == "none" && r.expectedWidth() == 0:
		x.Array = array.FromFloats(x.Len(), 1, x.Floats())
	case len(x.Shape) < 2 && x.Len() != r.expectedWidth():
		return fmt.Errorf("it is a vector of length %d, not samples × features; if it holds labels, "+
			"give it to --labels",
			x.Len())
	case len(x.Shape) < 2:
		x.Array = array.FromFloats(1, x.Len(), x.Floats())
	}
	isOne := r.isOneImage(x, file.format == formatMATLAB, labels)
	if isOne {
		x.Array = x.AsOnly()
	} else if len(x.Shape) == 3 && x.Shape[0] == images.Channels && r.Features > 0 && r.wantsColor() {
		set.note("it is taken for three grey images; for one in colour, put the channels last")
	}
	if len(x.Shape) > 2 && (r.namesColumn() || r.picksColumns()) {
		return fmt.Errorf("its shape %s has no columns for --label, --group, --side or --ignore; "+
			"labels can come from --labels", x)
	}
	if bands := r.cubeAxis(x.Array, labels); bands >= 0 {
		return r.fillFromCube(set, x.Array, bands, labels)
	}
	axis := 0
	var err error
	if !isOne {
		axis, err = r.sampleAxis(set, x, file.format == formatMATLAB, labels)
	}
	if err != nil {
		return err
	}
	view := x.ToFront(axis)
	t := &table{rows: view.Shape[0], width: view.Len() / view.Shape[0], labelled: labels != nil}
	t.values, err = view.Matrix()
	if err != nil {
		return err
	}
	t.source = numbers{t, axis > 0, len(view.Shape) > 2}
	columns := cmp.Or(file.side(output.ColumnsKey, t.width, true), r.featureIndex(file, x, t.width))
	if columns != nil {
		t.name(columns.Text())
	} else {
		t.name(nil)
	}
	if len(view.Shape) > 2 {
		if err := r.checkCells(t, t.columns); err != nil {
			return err
		}
		return r.fillImages(set, t.values, view)
	}
	if names := cmp.Or(file.side(output.NamesKey, t.rows, true), file.side(sampleIndex, t.rows, true)); names != nil {
		set.Names = names.Text()
	}
	if !r.namesColumn() && !r.picksColumns() {
		set.takeStoredShape(file, t.width)
	}
	return r.fillFromTable(set, t)
}

// featureIndex returns AnnData's names for the features of x, or nil. Its embeddings, in obsm, have none.
func (r *reader) featureIndex(file *arrayFile, x named, width int) *array.Array {
	if x.name == rawMatrix && !r.predates(declaredRules) {
		return file.side("raw/"+featureIndex, width, true)
	}
	if r.predates(uprightRules) || x.name != "X" && !strings.HasPrefix(x.name, "layers/") {
		return nil
	}
	return file.side(featureIndex, width, true)
}

// takeStoredShape takes the image shape that Write stored, if it is that of so many features.
func (s *Set) takeStoredShape(file *arrayFile, features int) {
	stored := cmp.Or(file.side(output.ShapeKey, 2, false), file.side(output.ShapeKey, 3, false))
	if stored == nil {
		return
	}
	shape := stored.Floats()
	channels := 0
	if len(shape) == 3 && shape[0] == images.Channels {
		channels = images.Channels
		shape = shape[1:]
	}
	pixels := math.Trunc(shape[0]) * math.Trunc(shape[1])
	if len(shape) == 2 && min(shape[0], shape[1]) >= 1 && pixels*float64(max(1, channels)) == float64(features) {
		s.Height, s.Width = int(shape[0]), int(shape[1])
		s.Channels = channels
	}
}

// sampleAxis returns the first or the last axis, whichever runs over the samples.
func (r *reader) sampleAxis(set *Set, x named, isMATLAB bool, labels *labelSource) (int, error) {
	last := len(x.Shape) - 1
	axis := 0
	if r.Transpose || isMATLAB && (last > 1 || cell.Key(x.name) == "featuremat") {
		axis = last
	}
	if labels != nil && !r.Transpose {
		switch usual, other := labels.fits(x.Shape[axis]), labels.fits(x.Shape[last-axis]); {
		case other && !usual:
			axis = last - axis
		case other && x.Shape[0] > 1:
			set.note("the labels fit both the first and the last axis; if samples run along the last, add --transpose")
		case !usual && labels.array != nil && labels.readings == nil:
			_, err := labels.labels(x.Shape[axis])
			return 0, err
		}
	}
	if axis == 1 {
		set.note("samples are columns")
	} else if axis > 1 {
		set.note("samples run along the last axis")
	}
	return axis, nil
}

// numbers is the cellSource of a table from a binary array.
type numbers struct {
	table               *table
	transposed, isStack bool
}

func (n numbers) Row(row int) []string {
	cells := make([]string, n.table.width)
	for j := range cells {
		cells[j] = cell.NumberLabel(n.table.values[row*n.table.width+j])
	}
	return cells
}

func (n numbers) Columns(columns ...int) [][]string {
	cells := make([][]string, len(columns))
	for k, j := range columns {
		for i := range n.table.rows {
			cells[k] = append(cells[k], cell.NumberLabel(n.table.values[i*n.table.width+j]))
		}
	}
	return cells
}

func (n numbers) Place(row, column int) string {
	if n.isStack {
		return fmt.Sprintf("image %d, value %d", row+1, column+1)
	}
	if n.transposed {
		row, column = column, row
	}
	return fmt.Sprintf("row %d, column %d", row+1, column+1)
}

func (numbers) Fault(content string, allowMissing bool) error {
	return cell.Fault(content, allowMissing)
}
