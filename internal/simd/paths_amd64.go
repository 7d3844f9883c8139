//go:build !purego

package simd

import "golang.org/x/sys/cpu"

// tile combines a·b into a column of blocks of c. Steps are in bytes.
type tile func(a, b, c *float64, aRow, aColumn, bRow, cRow, depth, blocks, mode int)

// tileHeights are the rows in a block, for each row of tiling.byHeight.
var tileHeights = [...]int{6, 2, 1}

// tiling covers a product with tiles.
type tiling struct {
	lanes    int
	byHeight [len(tileHeights)][]tile // by height, then by width in vectors
	long     tile                     // one row of eight vectors
}

func (t *tiling) product(mode Mode, rows, columns, depth int, a Strided, b, c Rows) {
	run := func(kernel tile, i, j, blocks int) {
		kernel(&a.Data[i*a.RowStep], &b.Data[j], &c.Data[i*c.Stride+j],
			8*a.RowStep, 8*a.ColumnStep, 8*b.Stride, 8*c.Stride, depth, blocks, int(mode))
	}
	j := 0
	for ; rows == 1 && j+8*t.lanes <= columns; j += 8 * t.lanes {
		run(t.long, 0, j, 1)
	}
	for j < columns {
		vectors := min((columns-j)/t.lanes, len(t.byHeight[0]))
		i := 0
		for h, height := range tileHeights {
			if blocks := (rows - i) / height; blocks > 0 {
				run(t.byHeight[h][vectors-1], i, j, blocks)
				i += blocks * height
			}
		}
		j += vectors * t.lanes
	}
}

func vectorPaths() []path {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	narrow := &tiling{lanes: 4, long: tileAVX2r1v8, byHeight: [...][]tile{
		{tileAVX2r6v1, tileAVX2r6v2},
		{tileAVX2r2v1, tileAVX2r2v2},
		{tileAVX2r1v1, tileAVX2r1v2},
	}}
	avx2 := path{
		name: "avx2", panel: 8,
		dot: dotAVX2, axpy: axpyAVX2, exp: expAVX2, maxAbsIndex: maxAbsIndexAVX2, product: narrow.product,
		match: matchAVX2, folds: [folds]foldKernel{Sum: foldSumAVX2, SumOfProducts: foldSumOfProductsAVX2, Max: foldMaxAVX2},
		maps: [ops]mapKernel{
			Copy: mapCopyAVX2, AtLeast: mapAtLeastAVX2, Inverse: mapInverseAVX2, Sqrt: mapSqrtAVX2, Log: mapLogAVX2,
			Plus: mapPlusAVX2, Minus: mapMinusAVX2, Times: mapTimesAVX2, Over: mapOverAVX2,
			Less: mapLessAVX2, Equal: mapEqualAVX2, Where: mapWhereAVX2, TimesPlus: mapTimesPlusAVX2, TimesTimes: mapTimesTimesAVX2,
		},
	}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ || !cpu.X86.HasAVX512VL {
		return []path{avx2}
	}
	wide := &tiling{lanes: 8, long: tileAVX512r1v8, byHeight: [...][]tile{
		{tileAVX512r6v1, tileAVX512r6v2, tileAVX512r6v3, tileAVX512r6v4},
		{tileAVX512r2v1, tileAVX512r2v2, tileAVX512r2v3, tileAVX512r2v4},
		{tileAVX512r1v1, tileAVX512r1v2, tileAVX512r1v3, tileAVX512r1v4},
	}}
	avx512 := path{
		name: "avx512", panel: 32,
		dot: dotAVX512, axpy: axpyAVX512, exp: expAVX512, maxAbsIndex: maxAbsIndexAVX512, product: wide.product,
		match: matchAVX512, folds: [folds]foldKernel{Sum: foldSumAVX512, SumOfProducts: foldSumOfProductsAVX512, Max: foldMaxAVX512},
		maps: [ops]mapKernel{
			Copy: mapCopyAVX512, AtLeast: mapAtLeastAVX512, Inverse: mapInverseAVX512, Sqrt: mapSqrtAVX512, Log: mapLogAVX512,
			Plus: mapPlusAVX512, Minus: mapMinusAVX512, Times: mapTimesAVX512, Over: mapOverAVX512,
			Less: mapLessAVX512, Equal: mapEqualAVX512, Where: mapWhereAVX512, TimesPlus: mapTimesPlusAVX512, TimesTimes: mapTimesTimesAVX512,
		},
	}
	return []path{avx512, avx2}
}
