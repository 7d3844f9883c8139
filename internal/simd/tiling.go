//go:build (amd64 || arm64) && !purego

package simd

// tile combines a·b into a column of blocks of c. Steps are in bytes.
type tile func(a, b, c *float64, aRow, aColumn, bRow, cRow, depth, blocks, mode int)

// indexedTile adds a·b to a column of blocks of c, where a is Indexed.
type indexedTile func(a, b, c *float64, rows, steps *int, bRow, cRow, depth, blocks int)

// tileHeights are the rows in a block, for each row of tiling.byHeight.
var tileHeights = [...]int{6, 2, 1}

// tiling covers a product with tiles.
type tiling struct {
	width     int                             // columns in the narrowest tile
	byHeight  [len(tileHeights)][]tile        // by height, then by multiple of that width
	indexed   [len(tileHeights)][]indexedTile // the same
	long      tile                            // one row of longWidth columns
	longWidth int
}

func (t *tiling) product(mode Mode, rows, columns, depth int, a Strided, b, c Rows) {
	run := func(kernel tile, i, j, blocks int) {
		kernel(&a.Data[i*a.RowStep], &b.Data[j], &c.Data[i*c.Stride+j],
			8*a.RowStep, 8*a.ColumnStep, 8*b.Stride, 8*c.Stride, depth, blocks, int(mode))
	}
	j := 0
	for ; rows == 1 && j+t.longWidth <= columns; j += t.longWidth {
		run(t.long, 0, j, 1)
	}
	t.cover(rows, j, columns, func(height, width, i, j, blocks int) { run(t.byHeight[height][width], i, j, blocks) })
}

func (t *tiling) addIndexed(columns int, a Indexed, b, c Rows) {
	rows, steps := a.Rows.bytes, a.Columns.bytes
	t.cover(len(rows), 0, columns, func(height, width, i, j, blocks int) {
		t.indexed[height][width](&a.Data[0], &b.Data[j], &c.Data[i*c.Stride+j],
			&rows[i], &steps[0], 8*b.Stride, 8*c.Stride, len(steps), blocks)
	})
}

// cover calls run for each column of blocks from column j on, with the places of its tile in the tables.
func (t *tiling) cover(rows, j, columns int, run func(height, width, i, j, blocks int)) {
	for j < columns {
		widths := min((columns-j)/t.width, len(t.byHeight[0]))
		i := 0
		for h, height := range tileHeights {
			if blocks := (rows - i) / height; blocks > 0 {
				run(h, widths-1, i, j, blocks)
				i += blocks * height
			}
		}
		j += widths * t.width
	}
}
