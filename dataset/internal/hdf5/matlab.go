package hdf5

import (
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/itdl-go/itdl/internal/format/array"
	"github.com/itdl-go/itdl/internal/format/cell"
)

var numericClasses = strings.Fields("double single logical int8 uint8 int16 uint16 int32 uint32 int64 uint64")

const notLabels = "it is a cell array that is not a list of labels; use cell2mat"

// matlab returns a variable of a MAT-file, which stores the axes in the opposite order and the class in an attribute.
func (o object) matlab(inCell bool) *array.Array {
	class := untilZero(o.attribute("MATLAB_class"))
	switch rows := o.attribute("MATLAB_sparse"); {
	case o.attribute("MATLAB_empty") != nil:
		return array.FromFloats(0, 0, nil)
	case inCell && (class == "cell" || o.first(messageLayout) == nil):
		refuse(notLabels)
	case rows != nil:
		return o.sparse(o.over(rows).int(8))
	case class == "cell":
		return o.dataset().cells()
	case class == "char":
		return o.dataset().chars()
	case class != "" && !slices.Contains(numericClasses, class):
		refuse("it is a MATLAB object of the class %q; save table2array(X), double(X) or cellstr(X)", class)
	}
	return o.dataset().array().Reversed()
}

// sparse reads a group of compressed columns: their starts jc, the rows ir, and the data.
func (o object) sparse(rows int) *array.Array {
	parts := map[string][]float64{}
	for _, l := range o.links() {
		if slices.Contains([]string{"jc", "ir", "data"}, l.name) {
			parts[l.name] = o.file.object(l.address).dataset().array().Floats()
		}
	}
	transposed, err := array.FromCompressed(len(parts["jc"])-1, rows, parts["jc"], parts["ir"], parts["data"])
	check(err)
	return transposed.ToFront(1)
}

// chars returns a matrix of UTF-16 units as one string a row, without the padding.
func (d dataset) chars() *array.Array {
	a := d.array().Reversed()
	require(len(a.Shape) > 1 && a.Len() > 0 && !a.IsText())
	d.reserve(32 * int64(a.Len()))
	var text []string
	for row := range slices.Chunk(a.Floats(), a.Len()/a.Shape[0]) {
		units := make([]uint16, len(row))
		for i, unit := range row {
			units[i] = uint16(unit)
		}
		text = append(text, strings.TrimRight(string(utf16.Decode(units)), " \x00"))
	}
	return array.FromText([]int{len(text)}, array.RowMajor, text)
}

// cells returns references to strings or single numbers as text.
func (d dataset) cells() *array.Array {
	require(d.class == classReference && d.element.Size == d.offsetSize)
	var text []string
	for c := d.over(d.bytes()); len(c.rest) > 0; {
		switch value := d.file.object(c.address()).matlab(true); {
		case value.Len() > 1:
			refuse(notLabels)
		case value.Len() == 0:
			text = append(text, "")
		case value.IsText():
			text = append(text, value.Text()[0])
		default:
			text = append(text, cell.NumberLabel(value.Floats()[0]))
		}
	}
	return array.FromText(d.shape, array.RowMajor, text).Reversed()
}
