package gauss

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

func tileCount(n int) int { return (n + Tile - 1) / Tile }

// eachTile calls body with the rows [start, end) of each tile, in parallel.
func eachTile(n int, body func(tile, start, end int)) {
	const run = 16 // tiles that pay for a goroutine
	parallel.For((tileCount(n)+run-1)/run, func(first int) {
		for tile := first * run; tile < min((first+1)*run, tileCount(n)); tile++ {
			body(tile, tile*Tile, min(n, (tile+1)*Tile))
		}
	})
}

// newPadded returns a zero matrix whose rows are whole vectors.
func newPadded(rows, columns int) simd.Rows {
	stride := simd.Pad(columns)
	return simd.Rows{Data: make([]float64, rows*stride), Stride: stride}
}

// tiled is a matrix whose rows are stored transposed, Tile of them at a time.
type tiled struct {
	data    []float64
	columns int
}

func newTiled(rows, columns int) tiled {
	return tiled{make([]float64, tileCount(rows)*Tile*columns), columns}
}

func tiledCopy(m *mat.Dense) tiled {
	rows, columns := m.Dims()
	t := newTiled(rows, columns)
	eachTile(rows, func(tile, start, end int) {
		simd.Pack(t.tile(tile), columns, end-start, linalg.Strided(m).From(start, 0).T())
	})
	return t
}

func (t tiled) tile(i int) simd.Rows {
	return simd.Rows{Data: t.data[i*Tile*t.columns:], Stride: Tile}
}
