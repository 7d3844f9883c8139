// Command generate writes package simd's assembly. Each kernel is described once, on a
// machine, for which x86.go and neon.go choose the instructions. It is a module of
// its own, which keeps avo out of itdl's dependencies.
package main

import (
	"log"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	build.ConstraintExpr("!purego")
	narrow, wide, arm := &x86{}, &x86{wide: true}, &neon{}
	avx2 := isa{
		machine:    narrow,
		name:       "AVX2",
		lanes:      4,
		tileWidths: []int{1, 2},
		tileSteps:  4,
		longTile:   8,
		unroll:     4,
		tail:       1,
		expLanes:   6,
	}
	avx512 := isa{
		machine:    wide,
		name:       "AVX512",
		lanes:      8,
		tileWidths: []int{1, 2, 3, 4},
		tileSteps:  1,
		longTile:   8,
		unroll:     4,
		tail:       1,
		expLanes:   4,
	}
	// Lengths are multiples of simd.Lanes, which is four of these vectors.
	asimd := isa{
		machine:    arm,
		name:       "NEON",
		lanes:      2,
		tileWidths: []int{4},
		tileSteps:  1,
		longTile:   16,
		unroll:     8,
		tail:       4,
		expLanes:   8,
	}

	for _, set := range []isa{avx2, avx512, asimd} {
		for _, rows := range []int{6, 2, 1} {
			for _, vectors := range set.tileWidths {
				set.tile(rows, vectors)
				set.indexedTile(rows, vectors)
			}
		}
		set.tile(1, set.longTile)
		set.dot()
		set.axpy()
		set.addPicked()
		set.maxAbsIndex()
		set.extend()
		set.entrywise()
	}
	avx2.exp()
	avx512.expByTable(wide)
	asimd.exp()

	build.Generate()
	if err := arm.write("../kernels_arm64"); err != nil {
		log.Fatal(err)
	}
}
