//go:build !purego

package simd

// vectorPaths asks nothing of the processor, since Go runs on no arm64 without NEON.
func vectorPaths() []path {
	tiles := &tiling{
		width:     8,
		longWidth: 32,
		long:      tileNEONr1v16,
		byHeight:  [...][]tile{{tileNEONr6v4}, {tileNEONr2v4}, {tileNEONr1v4}},
	}
	tiles.indexed = [...][]indexedTile{{indexedNEONr6v4}, {indexedNEONr2v4}, {indexedNEONr1v4}}
	return []path{{
		name:        "neon",
		panel:       8,
		dot:         dotNEON,
		axpy:        axpyNEON,
		exp:         expNEON,
		maxAbsIndex: maxAbsIndexNEON,
		addPicked:   addPickedNEON,
		extend:      extendNEON,
		product:     tiles.product,
		addIndexed:  tiles.addIndexed,
		match:       matchNEON,
		folds:       [folds]foldKernel{Sum: foldSumNEON, SumOfProducts: foldSumOfProductsNEON, Max: foldMaxNEON},
		maps: [ops]mapKernel{
			Copy:       mapCopyNEON,
			AtLeast:    mapAtLeastNEON,
			Inverse:    mapInverseNEON,
			Sqrt:       mapSqrtNEON,
			Log:        mapLogNEON,
			Plus:       mapPlusNEON,
			Minus:      mapMinusNEON,
			Times:      mapTimesNEON,
			Over:       mapOverNEON,
			Less:       mapLessNEON,
			Equal:      mapEqualNEON,
			Where:      mapWhereNEON,
			TimesPlus:  mapTimesPlusNEON,
			TimesTimes: mapTimesTimesNEON,
		},
	}}
}
