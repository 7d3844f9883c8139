package paper

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/stratify"
)

// corpus is labelled images of one size.
type corpus struct {
	pixels        pixels
	width, height int
	labels        []int
	classes       []string
	// standard counts the leading rows that the set's authors gave for training. It is 0 if splits are drawn.
	standard int
	dropped  int // images left out as copies
	notes    []string
}

func (c *corpus) pick(rows []int) *corpus {
	return &corpus{
		pixels:  c.pixels.pick(rows),
		width:   c.width,
		height:  c.height,
		labels:  stratify.Pick(c.labels, rows),
		classes: c.classes,
	}
}

// split returns the standard split if there is one. Otherwise it draws perClass training
// images from each class, or two thirds of a class that is too small for that.
func (c *corpus) split(perClass int, seed uint64) (training, test *corpus) {
	if c.standard > 0 {
		rows := stratify.Complement(nil, len(c.labels))
		return c.pick(rows[:c.standard]), c.pick(rows[c.standard:])
	}
	taken, rest := stratify.Take(c.labels, seed, func(size int) int { return min(perClass, 2*size/3) })
	return c.pick(taken), c.pick(rest)
}

// halves splits the images of the first few classes in two, as the paper does for its figures.
func (c *corpus) halves(classes int, seed uint64) (training, test *corpus) {
	classes = min(classes, len(c.classes))
	few := c.pick(slices.Sorted(slices.Values(slices.Concat(stratify.Members(c.labels)[:classes]...))))
	few.classes = c.classes[:classes]
	kept, held := stratify.Split(few.labels, 0.5, seed)
	return few.pick(kept), few.pick(held)
}

// pixels is a matrix of images whose subsets share its memory.
type pixels interface {
	features.RowReader
	pick(rows []int) pixels
}

// imageRows holds an image a row. As bytes, the scenes take 0.3 GB rather than 2.4.
type imageRows[T uint8 | float64] [][]T

func (m imageRows[T]) Dims() (rows, columns int) { return len(m), len(m[0]) }
func (m imageRows[T]) At(i, j int) float64       { return float64(m[i][j]) }
func (m imageRows[T]) T() mat.Matrix             { return mat.Transpose{Matrix: m} }

func (m imageRows[T]) ReadRow(dst []float64, i int) {
	for j, value := range m[i] {
		dst[j] = float64(value)
	}
}

func (m imageRows[T]) pick(rows []int) pixels {
	picked := make(imageRows[T], len(rows))
	for i, row := range rows {
		picked[i] = m[row]
	}
	return picked
}
