package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// In these kernels n is a multiple of the vector length.

func (s isa) dot() {
	function("dot"+s.name, "func(x, y *float64, n int) float64")
	x, y, n := integer("x"), integer("y"), integer("n")
	sums := s.zeros(4)
	s.sweep(n, len(sums), func(vectors int) {
		for i := range vectors {
			v := s.vector()
			build.VMOVUPD(s.at(x, i), v)
			build.VFMADD231PD(s.at(y, i), v, sums[i])
		}
	}, x, y)
	build.Store(s.reduce(sums, build.VADDPD), build.ReturnIndex(0))
	finish()
}

func (s isa) axpy() {
	function("axpy"+s.name, "func(alpha float64, x, y *float64, n int)")
	alpha, x, y, n := s.broadcast("alpha"), integer("x"), integer("y"), integer("n")
	s.sweep(n, 4, func(vectors int) {
		for i := range vectors {
			v := s.vector()
			build.VMOVUPD(s.at(y, i), v)
			build.VFMADD231PD(s.at(x, i), alpha, v)
			build.VMOVUPD(v, s.at(y, i))
		}
	}, x, y)
	finish()
}

// maxAbsIndex finds the largest magnitude in one pass, and its first place in a second.
func (s isa) maxAbsIndex() {
	function("maxAbsIndex"+s.name, "func(x *float64, n int) int")
	x, n := integer("x"), integer("n")
	bits, signless := build.GP64(), s.vector()
	build.MOVQ(operand.U64(1<<63-1), bits)
	build.VMOVQ(bits, signless.AsX())
	build.VBROADCASTSD(signless.AsX(), signless)
	largest, v := s.zeros(4), s.vector()
	s.sweep(n, len(largest), func(vectors int) {
		for i := range vectors {
			build.VANDPD(s.at(x, i), signless, v)
			build.VMAXPD(largest[i], v, largest[i]) // a NaN in v loses
		}
	}, x)
	best := s.vector()
	build.VBROADCASTSD(s.reduce(largest, build.VMAXPD), best)

	x, n = integer("x"), integer("n")
	index, hits := build.GP64(), build.GP64()
	build.XORQ(index, index)
	build.Label("search")
	build.VANDPD(operand.Mem{Base: x, Index: index, Scale: 8}, signless, v)
	const equal = operand.U8(0)
	if s.lanes == avx512.lanes {
		mask := build.K()
		build.VCMPPD(equal, best, v, mask)
		build.KMOVW(mask, hits.As32())
	} else {
		build.VCMPPD(equal, best, v, v)
		build.VMOVMSKPD(v, hits.As32())
	}
	build.BSFL(hits.As32(), hits.As32())
	build.JNZ(operand.LabelRef("found"))
	build.ADDQ(operand.U8(s.lanes), index)
	build.CMPQ(index, n)
	build.JL(operand.LabelRef("search"))
	build.XORQ(index, index) // every value is NaN
	build.XORQ(hits, hits)
	build.Label("found")
	build.ADDQ(hits, index)
	build.Store(index, build.ReturnIndex(0))
	finish()
}

// reduce folds every lane of the vectors into the low lane of the result.
func (s isa) reduce(vectors []reg.VecVirtual, combine func(...operand.Op)) reg.Register {
	total, half := vectors[0], build.YMM()
	for _, v := range vectors[1:] {
		combine(v, total, total)
	}
	if s.lanes == avx512.lanes {
		build.VEXTRACTF64X4(operand.U8(1), total, half)
		combine(half, total.AsY(), total.AsY())
	}
	build.VEXTRACTF128(operand.U8(1), total.AsY(), half.AsX())
	combine(half.AsX(), total.AsX(), total.AsX())
	build.VPERMILPD(operand.U8(1), total.AsX(), half.AsX())
	combine(half.AsX(), total.AsX(), total.AsX())
	return total.AsX()
}
