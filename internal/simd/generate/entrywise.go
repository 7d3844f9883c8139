package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// line is simd.Line. The kernels here take whole lines, and steps in bytes.
const line = 32

// Predicates of VCMPPD.
const (
	equalTo     = operand.U8(0)
	lessThan    = operand.U8(1)
	unordered   = operand.U8(3)
	notEqualTo  = operand.U8(4)
	notLessThan = operand.U8(5)
	notAtLeast  = operand.U8(9)
)

// compare returns all ones in the lanes where a stands to b as the predicate says.
func (s isa) compare(a reg.VecVirtual, predicate operand.U8, b operand.Op) reg.VecVirtual {
	result := s.vector()
	if s.lanes == avx512.lanes {
		mask := build.K()
		build.VCMPPD(predicate, b, a, mask)
		build.VPMOVM2Q(mask, result)
	} else {
		build.VCMPPD(predicate, b, a, result)
	}
	return result
}

func (s isa) load(from operand.Op) reg.VecVirtual {
	v := s.vector()
	build.VMOVUPD(from, v)
	return v
}

var constants = map[string]operand.Mem{}

// constant is a vector in memory, with the value in each lane of any instruction set.
func constant(name string, v float64) operand.Mem {
	if _, made := constants[name]; !made {
		constants[name] = table("entrywise"+name, slices.Repeat([]float64{v}, avx512.lanes)...)
	}
	return constants[name]
}

// operation replaces a by its result. The other operands are in memory.
type operation func(a reg.VecVirtual, b, c operand.Mem, fill reg.VecVirtual)

// entrywise emits a kernel for each simd.Op but Exp, which has its own.
func (s isa) entrywise() {
	one := constant("One", 1)
	binary := func(instruction func(...operand.Op)) operation {
		return func(a reg.VecVirtual, b, _ operand.Mem, _ reg.VecVirtual) { instruction(b, a, a) }
	}
	s.mapLines("Copy", 1, func(reg.VecVirtual, operand.Mem, operand.Mem, reg.VecVirtual) {})
	s.mapLines("AtLeast", 1, func(a reg.VecVirtual, _, _ operand.Mem, fill reg.VecVirtual) { build.VMAXPD(a, fill, a) })
	s.mapLines("Inverse", 1, func(a reg.VecVirtual, _, _ operand.Mem, _ reg.VecVirtual) { build.VDIVPD(a, s.load(one), a) })
	s.mapLines("Sqrt", 1, func(a reg.VecVirtual, _, _ operand.Mem, _ reg.VecVirtual) { build.VSQRTPD(a, a) })
	s.mapLines("Log", 1, func(a reg.VecVirtual, _, _ operand.Mem, _ reg.VecVirtual) { s.log(a) })
	s.mapLines("Plus", 2, binary(build.VADDPD))
	s.mapLines("Minus", 2, binary(build.VSUBPD))
	s.mapLines("Times", 2, binary(build.VMULPD))
	s.mapLines("Over", 2, binary(build.VDIVPD))
	s.mapLines("Less", 2, func(a reg.VecVirtual, b, _ operand.Mem, _ reg.VecVirtual) {
		build.VANDPD(one, s.compare(a, lessThan, b), a)
	})
	s.mapLines("Equal", 2, func(a reg.VecVirtual, b, _ operand.Mem, _ reg.VecVirtual) {
		build.VANDPD(one, s.compare(a, equalTo, b), a)
	})
	s.mapLines("Where", 2, func(a reg.VecVirtual, b, _ operand.Mem, fill reg.VecVirtual) {
		kept := s.compare(s.zeros(1)[0], notEqualTo, b)
		build.VANDPD(kept, a, a)
		build.VANDNPD(fill, kept, kept)
		build.VORPD(kept, a, a)
	})
	s.mapLines("TimesPlus", 3, func(a reg.VecVirtual, b, c operand.Mem, _ reg.VecVirtual) { build.VFMADD132PD(b, s.load(c), a) })
	s.mapLines("TimesTimes", 3, func(a reg.VecVirtual, b, c operand.Mem, _ reg.VecVirtual) {
		build.VMULPD(b, a, a)
		build.VMULPD(c, a, a)
	})

	s.foldLines("Sum", func(total reg.VecVirtual, a, _ operand.Mem) { build.VADDPD(a, total, total) })
	s.foldLines("SumOfProducts", func(total reg.VecVirtual, a, b operand.Mem) { build.VFMADD231PD(b, s.load(a), total) })
	s.foldLines("Max", func(total reg.VecVirtual, a, _ operand.Mem) {
		lost := s.compare(total, unordered, a) // all ones is a NaN
		build.VMAXPD(a, total, total)
		build.VORPD(lost, total, total)
	})
	s.match()
}

// eachLine calls body for each vector of a line, and then advance, in a loop over the lines.
func (s isa) eachLine(body func(vector int), advance func()) {
	lines := integer("lines")
	build.Label("line")
	for vector := range line / s.lanes {
		body(vector)
	}
	advance()
	build.DECQ(lines)
	build.JNZ(operand.LabelRef("line"))
}

// mapLines emits dst = scale·operation(a, b, c) + shift.
func (s isa) mapLines(name string, arity int, apply operation) {
	function("map"+name+s.name, "func(dst, a, b, c *float64, aStep, bStep, cStep, lines int, scale, shift, fill float64)")
	dst := integer("dst")
	var pointers, steps [3]reg.Register
	for i, name := range []string{"a", "b", "c"}[:arity] {
		pointers[i], steps[i] = integer(name), integer(name+"Step")
	}
	scale, shift, fill := s.broadcast("scale"), s.broadcast("shift"), s.broadcast("fill")
	s.eachLine(func(i int) {
		v := s.load(s.at(pointers[0], i))
		apply(v, s.at(pointers[1], i), s.at(pointers[2], i), fill)
		build.VFMADD213PD(shift, scale, v)
		build.VMOVUPD(v, s.at(dst, i))
	}, func() {
		build.ADDQ(operand.U32(8*line), dst)
		for i := range arity {
			build.ADDQ(steps[i], pointers[i])
		}
	})
	finish()
}

// foldLines emits a kernel that combines each line into the one line of totals, which stays in registers.
func (s isa) foldLines(name string, combine func(total reg.VecVirtual, a, b operand.Mem)) {
	function("fold"+name+s.name, "func(totals, a, b *float64, aStep, bStep, lines int)")
	dst, a, b, aStep, bStep := integer("totals"), integer("a"), integer("b"), integer("aStep"), integer("bStep")
	totals := make([]reg.VecVirtual, line/s.lanes)
	for i := range totals {
		totals[i] = s.load(s.at(dst, i))
	}
	s.eachLine(func(i int) { combine(totals[i], s.at(a, i), s.at(b, i)) }, func() {
		build.ADDQ(aStep, a)
		build.ADDQ(bStep, b)
	})
	for i, total := range totals {
		build.VMOVUPD(total, s.at(dst, i))
	}
	finish()
}

// match emits the kernel of simd.Match.
func (s isa) match() {
	function("match"+s.name, "func(dst, line, keys *float64, lines int)")
	dst, from, keys, key := integer("dst"), integer("line"), integer("keys"), s.vector()
	one, values := s.load(constant("One", 1)), make([]reg.VecVirtual, line/s.lanes)
	for i := range values {
		values[i] = s.load(s.at(from, i))
	}
	s.eachLine(func(i int) {
		if i == 0 {
			build.VBROADCASTSD(operand.Mem{Base: keys}, key)
		}
		same := s.compare(key, equalTo, values[i])
		build.VANDPD(one, same, same)
		build.VMOVUPD(same, s.at(dst, i))
	}, func() {
		build.ADDQ(operand.U32(8*line), dst)
		build.ADDQ(operand.U8(8), keys)
	})
	finish()
}

// log writes x = 2ⁿ·m with m in [√½, √2), and log m = 2(z + z³/3 + z⁵/5 + …) with z = (m − 1)/(m + 1).
// It gives NaN for all but normal positive numbers.
func (s isa) log(x reg.VecVirtual) {
	const terms = 11
	bits := func(name string, v uint64) operand.Mem { return constant(name, math.Float64frombits(v)) }
	root, one := math.Float64bits(math.Sqrt2/2), constant("One", 1)
	special := s.compare(x, notAtLeast, constant("Smallest", 0x1p-1022))
	build.VORPD(s.compare(x, notLessThan, constant("Infinity", math.Inf(1))), special, special)

	n, z, square := s.vector(), s.vector(), s.vector()
	build.VPADDQ(bits("Carry", math.Float64bits(1)-root), x, x)
	build.VPSRLQ(operand.U8(52), x, n)
	build.VORPD(constant("Whole", 0x1p52), n, n)
	build.VSUBPD(constant("Bias", 0x1p52+1023), n, n)
	build.VANDPD(bits("Fraction", 1<<52-1), x, x)
	build.VPADDQ(bits("Root", root), x, x)

	build.VSUBPD(one, x, z)
	build.VADDPD(one, x, x)
	build.VDIVPD(x, z, z)
	build.VMULPD(z, z, square)
	coefficient := func(k int) operand.Mem { return constant(fmt.Sprint("Series", k), 2/float64(2*k+1)) }
	build.VMOVUPD(coefficient(terms-1), x)
	for k := terms - 2; k >= 0; k-- {
		build.VFMADD213PD(coefficient(k), square, x)
	}
	build.VMULPD(z, x, x)
	build.VFMADD231PD(constant("Ln2", math.Ln2), n, x)
	build.VORPD(special, x, x)
}
