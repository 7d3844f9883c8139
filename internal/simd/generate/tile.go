package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The values of simd.Mode.
const (
	modeSet = 0
	modeAdd = 1
)

// tile emits c ∘= a·b for a column of blocks, each rows × vectors of sums held in registers.
// Steps are in bytes.
func (s isa) tile(rows, vectors int) {
	function(fmt.Sprintf("tile%sr%dv%d", s.name, rows, vectors),
		"func(a, b, c *float64, aRow, aColumn, bRow, cRow, depth, blocks, mode int)")
	aBlock, c := integer("a"), integer("c")
	aRow, aColumn, bRow, cRow := integer("aRow"), integer("aColumn"), integer("bRow"), integer("cRow")
	blocks := integer("blocks")

	build.Label("block")
	sums := s.zeros(rows * vectors)
	// Each pointer reaches three rows of a by scaled indexing.
	a := []reg.Register{build.GP64()}
	build.MOVQ(aBlock, a[0])
	if rows > 3 {
		a = append(a, build.GP64())
		build.LEAQ(operand.Mem{Base: aBlock, Index: aRow, Scale: 2}, a[1])
		build.ADDQ(aRow, a[1])
	}
	b, depth := integer("b"), integer("depth")

	build.Label("step")
	bValues := make([]operand.Op, vectors)
	for v := range vectors {
		bValues[v] = s.at(b, v)
		if rows > 1 {
			bValues[v] = s.vector()
			build.VMOVUPD(s.at(b, v), bValues[v])
		}
	}
	for r := range rows {
		entry := operand.Mem{Base: a[r/3]}
		if r%3 > 0 {
			entry.Index, entry.Scale = aRow, uint8(r%3)
		}
		aValue := s.vector()
		build.VBROADCASTSD(entry, aValue)
		for v := range vectors {
			build.VFMADD231PD(bValues[v], aValue, sums[r*vectors+v])
		}
	}
	for _, pointer := range a {
		build.ADDQ(aColumn, pointer)
	}
	build.ADDQ(bRow, b)
	build.DECQ(depth)
	build.JNZ(operand.LabelRef("step"))

	s.storeTile(sums, vectors, c, cRow, aBlock, aRow)
	build.DECQ(blocks)
	build.JNZ(operand.LabelRef("block"))
	finish()
}

// storeTile combines the sums with c as the mode says, and moves c and a to the next block.
func (s isa) storeTile(sums []reg.VecVirtual, vectors int, c, cRow, a, aRow reg.Register) {
	store := func(label string, combine func(...operand.Op)) {
		build.Label(label)
		for i, sum := range sums {
			if combine != nil {
				combine(s.at(c, i%vectors), sum, sum)
			}
			build.VMOVUPD(sum, s.at(c, i%vectors))
			if i%vectors == vectors-1 {
				build.ADDQ(cRow, c)
				build.ADDQ(aRow, a)
			}
		}
		build.JMP(operand.LabelRef("stored"))
	}
	mode := integer("mode")
	build.CMPQ(mode, operand.U8(modeSet))
	build.JE(operand.LabelRef("set"))
	build.CMPQ(mode, operand.U8(modeAdd))
	build.JNE(operand.LabelRef("scale"))
	store("add", build.VADDPD)
	store("scale", build.VMULPD)
	store("set", nil)
	build.Label("stored")
}
