// Command generate writes package simd's assembly. It is a module of its own,
// which keeps avo out of itdl's dependencies.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is an instruction set.
type isa struct {
	name        string
	lanes       int // float64 values in a vector
	tileVectors int // widest tile whose six rows of sums fit the registers
	vector      func() reg.VecVirtual
}

var (
	avx2   = isa{"AVX2", 4, 2, build.YMM}
	avx512 = isa{"AVX512", 8, 4, build.ZMM}
)

func main() {
	build.ConstraintExpr("!purego")
	for _, set := range []isa{avx2, avx512} {
		for _, rows := range []int{6, 2, 1} {
			for vectors := 1; vectors <= set.tileVectors; vectors++ {
				set.tile(rows, vectors)
			}
		}
		set.tile(1, 8)
		set.dot()
		set.axpy()
		set.maxAbsIndex()
		set.entrywise()
	}
	expAVX2()
	expAVX512()
	build.Generate()
}

func function(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

func integer(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func (s isa) broadcast(name string) reg.VecVirtual {
	v := s.vector()
	build.VBROADCASTSD(build.Load(build.Param(name), build.XMM()), v)
	return v
}

func (s isa) zeros(n int) []reg.VecVirtual {
	vectors := make([]reg.VecVirtual, n)
	for i := range vectors {
		vectors[i] = s.vector()
		build.VXORPD(vectors[i], vectors[i], vectors[i])
	}
	return vectors
}

// at addresses the i-th vector after base.
func (s isa) at(base reg.Register, i int) operand.Mem {
	return operand.Mem{Base: base, Disp: 8 * s.lanes * i}
}

// sweep runs body over n values, unroll vectors at a time and then singly, advancing the pointers.
func (s isa) sweep(n reg.Register, unroll int, body func(vectors int), pointers ...reg.Register) {
	for _, loop := range []struct {
		label   string
		vectors int
	}{{"unrolled", unroll}, {"single", 1}} {
		step := loop.vectors * s.lanes
		build.Label(loop.label)
		build.CMPQ(n, operand.U32(step))
		build.JL(operand.LabelRef(loop.label + "Done"))
		body(loop.vectors)
		for _, pointer := range pointers {
			build.ADDQ(operand.U32(8*step), pointer)
		}
		build.SUBQ(operand.U32(step), n)
		build.JMP(operand.LabelRef(loop.label))
		build.Label(loop.label + "Done")
	}
}
