package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Both kernels write exp(x) = 2ⁿ·exp(r), where n is x/ln 2 rounded and r = x − n·ln 2,
// and take exp(r) from its Taylor series. Adding and subtracting a large power
// of two does the rounding, and leaves n in the low bits of the sum.
const (
	expSignature = "func(x *float64, n int, ceiling float64)"
	ln2High      = 0x1.62e42feep-1 // few enough bits that n·ln2High is exact
	ln2Low       = math.Ln2 - ln2High
	expFloor     = -708
	notLess      = operand.U8(5)
)

// expLane is the registers of one vector on its way through a kernel.
type expLane struct {
	at            operand.Mem
	r, rounded, p reg.VecVirtual
}

// expStage is one step, which is emitted for all lanes in turn so that their latencies overlap.
type expStage func(expLane)

func (s isa) expSweep(stages []expStage) {
	x, n := integer("x"), integer("n")
	s.sweep(n, 4, func(vectors int) {
		lanes := make([]expLane, vectors)
		for i := range lanes {
			lanes[i] = expLane{s.at(x, i), s.vector(), s.vector(), s.vector()}
		}
		for _, stage := range stages {
			for _, lane := range lanes {
				stage(lane)
			}
		}
	}, x)
	finish()
}

func table(name string, values ...float64) operand.Mem {
	data := build.GLOBL(name, build.RODATA|build.NOPTR)
	for i, v := range values {
		build.DATA(8*i, operand.U64(math.Float64bits(v)))
	}
	return data
}

// reduceArgument leaves r in lane.r, and n + rounder in lane.rounded.
func reduceArgument(ceiling reg.VecVirtual, rounder operand.Op, constant func(string, float64) operand.Op) expStage {
	log2e, high, low := constant("Log2E", math.Log2E), constant("Ln2High", ln2High), constant("Ln2Low", ln2Low)
	return func(l expLane) {
		build.VMINPD(l.at, ceiling, l.r)
		build.VMOVUPD(rounder, l.rounded)
		build.VFMADD231PD(log2e, l.r, l.rounded)
		build.VSUBPD(rounder, l.rounded, l.p)
		build.VFNMADD231PD(high, l.p, l.r)
		build.VFNMADD231PD(low, l.p, l.r)
	}
}

// taylor leaves Σ rᵏ/k! in lane.p, by Horner's rule.
func taylor(degree int, constant func(string, float64) operand.Op) []expStage {
	coefficient := func(k int) operand.Op { return constant(fmt.Sprint("Taylor", k), 1/math.Gamma(float64(k+1))) }
	leading := coefficient(degree)
	stages := []expStage{func(l expLane) { build.VMOVUPD(leading, l.p) }}
	for k := degree - 1; k >= 0; k-- {
		c := coefficient(k)
		stages = append(stages, func(l expLane) { build.VFMADD213PD(c, l.r, l.p) })
	}
	return stages
}

// expAVX2 rounds n to a whole number, and adds it to the exponent bits.
func expAVX2() {
	function("expAVX2", expSignature)
	constant := func(name string, v float64) operand.Op {
		return table("expAVX2"+name, slices.Repeat([]float64{v}, avx2.lanes)...)
	}
	floor := constant("Floor", expFloor)
	stages := []expStage{reduceArgument(avx2.broadcast("ceiling"), constant("Rounder", 0x1.8p52), constant)}
	stages = append(stages, taylor(13, constant)...)
	avx2.expSweep(append(stages, func(l expLane) {
		build.VPSLLQ(operand.U8(52), l.rounded, l.rounded)
		build.VPADDQ(l.rounded, l.p, l.p)
		build.VMOVUPD(l.at, l.r)
		build.VCMPPD(notLess, floor, l.r, l.r)
		build.VANDPD(l.r, l.p, l.p)
		build.VMOVUPD(l.p, l.at)
	}))
}

// expAVX512 rounds n to sixteenths and looks 2^(n − ⌊n⌋) up, which shortens the series.
func expAVX512() {
	function("expAVX512", expSignature)
	constant := func(name string, v float64) operand.Op {
		register := build.ZMM()
		build.VBROADCASTSD(table("expAVX512"+name, v), register)
		return register
	}
	powers := make([]float64, 16)
	for i := range powers {
		powers[i] = math.Exp2(float64(i) / 16)
	}
	data, lower, upper := table("expAVX512Powers", powers...), build.ZMM(), build.ZMM()
	build.VMOVUPD(data, lower)
	build.VMOVUPD(data.Offset(64), upper)
	floor, rounder := constant("Floor", expFloor), constant("Rounder", 0x1.8p48)
	stages := []expStage{reduceArgument(avx512.broadcast("ceiling"), rounder, constant)}
	stages = append(stages, taylor(7, constant)...)
	avx512.expSweep(append(stages, func(l expLane) {
		const notGreater = operand.U8(10)
		inRange := build.K()
		build.VCMPPD(notGreater, l.at, floor, inRange)
		build.VSUBPD(rounder, l.rounded, l.r)
		build.VPERMI2PD(upper, lower, l.rounded)
		build.VMULPD(l.rounded, l.p, l.p)
		build.VSCALEFPD_Z(l.r, l.p, inRange, l.p)
		build.VMOVUPD(l.p, l.at)
	}))
}
