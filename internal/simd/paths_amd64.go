//go:build !purego

package simd

import "golang.org/x/sys/cpu"

func vectorPaths() []path {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	narrow := &tiling{width: 4, longWidth: 32, long: tileAVX2r1v8, byHeight: [...][]tile{
		{tileAVX2r6v1, tileAVX2r6v2},
		{tileAVX2r2v1, tileAVX2r2v2},
		{tileAVX2r1v1, tileAVX2r1v2},
	}}
	narrow.indexed = [...][]indexedTile{
		{indexedAVX2r6v1, indexedAVX2r6v2},
		{indexedAVX2r2v1, indexedAVX2r2v2},
		{indexedAVX2r1v1, indexedAVX2r1v2},
	}
	avx2 := path{
		name:        "avx2",
		panel:       8,
		dot:         dotAVX2,
		axpy:        axpyAVX2,
		exp:         expAVX2,
		maxAbsIndex: maxAbsIndexAVX2,
		addPicked:   addPickedAVX2,
		extend:      extendAVX2,
		product:     narrow.product,
		addIndexed:  narrow.addIndexed,
		match:       matchAVX2,
		folds:       [folds]foldKernel{Sum: foldSumAVX2, SumOfProducts: foldSumOfProductsAVX2, Max: foldMaxAVX2},
		maps: [ops]mapKernel{
			Copy:       mapCopyAVX2,
			AtLeast:    mapAtLeastAVX2,
			Inverse:    mapInverseAVX2,
			Sqrt:       mapSqrtAVX2,
			Log:        mapLogAVX2,
			Plus:       mapPlusAVX2,
			Minus:      mapMinusAVX2,
			Times:      mapTimesAVX2,
			Over:       mapOverAVX2,
			Less:       mapLessAVX2,
			Equal:      mapEqualAVX2,
			Where:      mapWhereAVX2,
			TimesPlus:  mapTimesPlusAVX2,
			TimesTimes: mapTimesTimesAVX2,
		},
	}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ || !cpu.X86.HasAVX512VL {
		return []path{avx2}
	}
	wide := &tiling{width: 8, longWidth: 64, long: tileAVX512r1v8, byHeight: [...][]tile{
		{tileAVX512r6v1, tileAVX512r6v2, tileAVX512r6v3, tileAVX512r6v4},
		{tileAVX512r2v1, tileAVX512r2v2, tileAVX512r2v3, tileAVX512r2v4},
		{tileAVX512r1v1, tileAVX512r1v2, tileAVX512r1v3, tileAVX512r1v4},
	}}
	wide.indexed = [...][]indexedTile{
		{indexedAVX512r6v1, indexedAVX512r6v2, indexedAVX512r6v3, indexedAVX512r6v4},
		{indexedAVX512r2v1, indexedAVX512r2v2, indexedAVX512r2v3, indexedAVX512r2v4},
		{indexedAVX512r1v1, indexedAVX512r1v2, indexedAVX512r1v3, indexedAVX512r1v4},
	}
	avx512 := path{
		name:        "avx512",
		panel:       32,
		dot:         dotAVX512,
		axpy:        axpyAVX512,
		exp:         expAVX512,
		maxAbsIndex: maxAbsIndexAVX512,
		addPicked:   addPickedAVX512,
		extend:      extendAVX512,
		product:     wide.product,
		addIndexed:  wide.addIndexed,
		match:       matchAVX512,
		folds:       [folds]foldKernel{Sum: foldSumAVX512, SumOfProducts: foldSumOfProductsAVX512, Max: foldMaxAVX512},
		maps: [ops]mapKernel{
			Copy:       mapCopyAVX512,
			AtLeast:    mapAtLeastAVX512,
			Inverse:    mapInverseAVX512,
			Sqrt:       mapSqrtAVX512,
			Log:        mapLogAVX512,
			Plus:       mapPlusAVX512,
			Minus:      mapMinusAVX512,
			Times:      mapTimesAVX512,
			Over:       mapOverAVX512,
			Less:       mapLessAVX512,
			Equal:      mapEqualAVX512,
			Where:      mapWhereAVX512,
			TimesPlus:  mapTimesPlusAVX512,
			TimesTimes: mapTimesTimesAVX512,
		},
	}
	return []path{avx512, avx2}
}
