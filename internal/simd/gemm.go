package simd

import (
	"runtime"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/internal/parallel"
)

// A task of Gemm packs one blockDepth × blockColumns piece of b at a time, which
// stays in the second-level cache while blockRows of a at a time pass over it.
const (
	blockRows    = 48
	blockDepth   = 256
	blockColumns = 256
	taskRows     = 32 * blockRows
	threadedWork = 1 << 20 // multiplications that pay for a goroutine
)

type gemmScratch struct {
	b    [blockDepth * blockColumns]float64
	a    [blockDepth * blockRows]float64
	edge [blockRows * Lanes]float64
}

var gemmPool = sync.Pool{New: func() any { return new(gemmScratch) }}

// Gemm sets c to a·b (rows × depth by depth × columns), in blocks and on all threads.
// An entry's terms are added in an order that depends on depth alone.
func Gemm(rows, columns, depth int, a, b Strided, c Rows) {
	gemm(Set, 1, rows, columns, depth, a, b, c)
}

// GemmAdd is Gemm that adds a·b to c.
func GemmAdd(rows, columns, depth int, a, b Strided, c Rows) {
	gemm(Add, 1, rows, columns, depth, a, b, c)
}

// GemmSubtract is Gemm that takes a·b from c.
func GemmSubtract(rows, columns, depth int, a, b Strided, c Rows) {
	gemm(Add, -1, rows, columns, depth, a, b, c)
}

func gemm(first Mode, sign float64, rows, columns, depth int, a, b Strided, c Rows) {
	across := (columns + blockColumns - 1) / blockColumns
	down := (rows + taskRows - 1) / taskRows
	if rows*columns*depth >= threadedWork && runtime.GOMAXPROCS(0) > 1 {
		down = (down + 1) &^ 1 // an even number of tasks keeps a pair of cores level
	}
	height := (rows + down*blockRows - 1) / (down * blockRows) * blockRows
	down = (rows + height - 1) / height
	parallel.For(down*across, func(task int) {
		i, j := task%down*height, task/down*blockColumns
		scratch := gemmPool.Get().(*gemmScratch)
		defer gemmPool.Put(scratch)
		mode := first
		for k := 0; k < depth; k += blockDepth {
			scratch.multiply(mode, sign, min(height, rows-i), min(blockColumns, columns-j), min(blockDepth, depth-k),
				a.From(i, k), b.From(k, j), c.From(i, j))
			mode = Add
		}
	})
}

func (s *gemmScratch) multiply(mode Mode, sign float64, rows, columns, depth int, a, b Strided, c Rows) {
	width := active.panel
	panel := func(j int) Rows { return Rows{s.b[j*depth:], width} }
	packed := 0
	if b.ColumnStep == 1 {
		packed = s.packAlongRows(columns, depth, b)
	}
	for j := packed; j < columns; j += width {
		Pack(panel(j), depth, min(width, columns-j), b.From(0, j))
	}
	if sign != 1 {
		floats.Scale(sign, s.b[:(columns+width-1)/width*width*depth])
	}
	for i := 0; i < rows; i += blockRows {
		height, left := min(blockRows, rows-i), a.From(i, 0)
		if left.ColumnStep != 1 { // A transposed operand's long steps would thrash the cache.
			columnwise := Rows{s.a[:], blockRows}
			Pack(columnwise, depth, height, left.T())
			left = columnwise.Strided().T()
		}
		for j := 0; j < columns; j += width {
			n := min(width, columns-j)
			whole := n &^ (Lanes - 1)
			Product(mode, height, whole, depth, left, panel(j), c.From(i, j))
			if whole < n {
				s.multiplyEdge(mode, height, n-whole, depth, left, panel(j).From(0, whole), c.From(i, j+whole))
			}
		}
	}
}

// packAlongRows fills the whole panels, and returns their columns. It reads b along its memory,
// where one panel at a time would touch another page for every few values.
func (s *gemmScratch) packAlongRows(columns, depth int, b Strided) int {
	width := active.panel
	whole := columns / width * width
	for k := range depth {
		row := b.Data[k*b.RowStep:][:whole]
		for j := 0; j < whole; j += width {
			to := s.b[j*depth+k*width:][:width]
			for lane := 0; lane < width; lane += Lanes {
				line := [Lanes]float64(row[j+lane:])
				*(*[Lanes]float64)(to[lane:]) = line
			}
		}
	}
	return whole
}

// multiplyEdge handles the last columns, which do not fill a vector.
func (s *gemmScratch) multiplyEdge(mode Mode, rows, columns, depth int, a Strided, b, c Rows) {
	edge := Rows{s.edge[:], Lanes}
	if mode == Add {
		Pack(edge, rows, columns, c.Strided())
	}
	Product(mode, rows, Lanes, depth, a, b, edge)
	for i := range rows {
		copy(c.Row(i, columns), edge.Row(i, columns))
	}
}

// Pack copies src into dst, and zeroes each row up to the next multiple of Lanes.
func Pack(dst Rows, rows, columns int, src Strided) {
	done := 0
	if src.RowStep == 1 && src.ColumnStep != 1 { // Read a transpose along its memory, four lines at a time.
		for ; done+4 <= columns; done += 4 {
			line := func(j int) []float64 { return src.Data[(done+j)*src.ColumnStep:][:rows] }
			l0, l1, l2, l3 := line(0), line(1), line(2), line(3)
			for i := range l0 {
				to := (*[4]float64)(dst.Data[i*dst.Stride+done:])
				to[0], to[1], to[2], to[3] = l0[i], l1[i], l2[i], l3[i]
			}
		}
	}
	if done == Pad(columns) {
		return
	}
	if columns == Lanes && src.ColumnStep == 1 { // A call to copy would cost more than so short a row.
		for i := range rows {
			line := [Lanes]float64(src.Data[i*src.RowStep:])
			*(*[Lanes]float64)(dst.Data[i*dst.Stride:]) = line
		}
		return
	}
	for i := range rows {
		row, from := dst.Row(i, Pad(columns)), src.Data[i*src.RowStep:]
		if src.ColumnStep == 1 {
			copy(row, from[:columns])
		} else {
			for j := done; j < columns; j++ {
				row[j] = from[j*src.ColumnStep]
			}
		}
		clear(row[columns:])
	}
}
