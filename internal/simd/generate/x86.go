package main

import (
	"math"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// x86 is the machine for AVX2, or if wide for AVX-512. avo allocates its registers and writes its files.
type x86 struct {
	wide     bool
	vectors  []reg.VecVirtual
	integers []reg.Register
}

var (
	x86Instructions = map[op]func(...operand.Op){
		add: build.VADDPD, subtract: build.VSUBPD, multiply: build.VMULPD, divide: build.VDIVPD,
		mulAdd: build.VFMADD231PD, mulSub: build.VFNMADD231PD,
		atMost: build.VMINPD, atLeast: build.VMAXPD, maxNumber: build.VMAXPD, // which give b if either is a NaN
		and: build.VANDPD, or: build.VORPD, andNot: build.VANDNPD, addBits: build.VPADDQ,
	}
	x86Predicates = map[op]operand.U8{equal: 0, less: 1, notEqual: 4, notLess: 5, notAtLeast: 9}
	x86Constants  = map[string]operand.Mem{}
)

func table(name string, values ...float64) operand.Mem {
	data := build.GLOBL(name, build.RODATA|build.NOPTR)
	for i, v := range values {
		build.DATA(8*i, operand.U64(math.Float64bits(v)))
	}
	return data
}

func (m *x86) register(v vector) reg.VecVirtual { return m.vectors[v-1] }
func (m *x86) general(a integer) reg.Register   { return m.integers[a-1] }

func (m *x86) operand(from source) operand.Op {
	switch from := from.(type) {
	case memory:
		place := operand.Mem{Base: m.general(from.base), Disp: from.offset}
		if from.index != (index{}) {
			place.Index, place.Scale = m.general(from.index.step), uint8(from.index.scale)
		}
		return place
	case constant:
		return x86Constants[from.name]
	default:
		return m.register(from.(vector))
	}
}

func (m *x86) integer() integer {
	m.integers = append(m.integers, build.GP64())
	return integer(len(m.integers))
}

func (m *x86) vector() vector {
	if m.wide {
		m.vectors = append(m.vectors, build.ZMM())
	} else {
		m.vectors = append(m.vectors, build.YMM())
	}
	return vector(len(m.vectors))
}

func (*x86) function(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func (*x86) finish() {
	build.VZEROUPPER()
	build.RET()
}

func (m *x86) argument(name string) integer {
	a := m.integer()
	build.Load(build.Param(name), m.general(a))
	return a
}

func (m *x86) broadcastArgument(name string) vector {
	argument, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	v := m.vector()
	// build.Load would use SSE, which can stall among AVX instructions.
	build.VBROADCASTSD(argument.Addr, m.register(v))
	return v
}

func (m *x86) returnFirstLane(v vector) { build.Store(m.register(v).AsX(), build.ReturnIndex(0)) }

func (m *x86) returnIndex(target, mask, scratch vector) {
	wanted, v := m.register(m.vector()), m.register(scratch)
	build.VBROADCASTSD(m.register(target).AsX(), wanted)
	x, n := m.general(m.argument("x")), m.general(m.argument("n"))
	i, hits := build.GP64(), build.GP64()
	build.XORQ(i, i)
	build.Label("search")
	build.VANDPD(operand.Mem{Base: x, Index: i, Scale: 8}, m.register(mask), v)
	if m.wide {
		same := build.K()
		build.VCMPPD(x86Predicates[equal], wanted, v, same)
		build.KMOVW(same, hits.As32())
	} else {
		build.VCMPPD(x86Predicates[equal], wanted, v, v)
		build.VMOVMSKPD(v, hits.As32())
	}
	build.BSFL(hits.As32(), hits.As32())
	build.JNZ(operand.LabelRef("found"))
	build.ADDQ(operand.U8(v.Size()/8), i)
	build.CMPQ(i, n)
	build.JL(operand.LabelRef("search"))
	build.XORQ(i, i)
	build.XORQ(hits, hits)
	build.Label("found")
	build.ADDQ(hits, i)
	build.Store(i, build.ReturnIndex(0))
}

func (*x86) label(name string) { build.Label(name) }
func (*x86) jump(label string) { build.JMP(operand.LabelRef(label)) }

func (m *x86) jumpIf(a integer, comparison op, n int, label string) {
	if comparison == less {
		build.CMPQ(m.general(a), operand.U32(n))
	} else {
		build.CMPQ(m.general(a), operand.U8(n))
	}
	map[op]func(operand.Op){equal: build.JE, notEqual: build.JNE, less: build.JL, notLess: build.JGE}[comparison](
		operand.LabelRef(label))
}

func (m *x86) countDown(counter integer, label string) {
	build.DECQ(m.general(counter))
	build.JNZ(operand.LabelRef(label))
}

func (m *x86) address(base integer, i index) integer {
	a := m.integer()
	if i == (index{}) {
		build.MOVQ(m.general(base), m.general(a))
	} else {
		build.LEAQ(m.operand(memory{base: base, index: i}), m.general(a))
	}
	return a
}

func (m *x86) row(base, pointer, step integer) integer {
	a := m.integer()
	build.MOVQ(m.operand(memory{base: pointer}), m.general(a))
	build.IMULQ(m.general(step), m.general(a))
	m.advance(a, base)
	return a
}

func (m *x86) offset(pointer integer, bytes int) integer {
	a := m.integer()
	build.MOVQ(m.operand(memory{base: pointer, offset: bytes}), m.general(a))
	return a
}

func (*x86) doubled(step integer) index { return index{step, 2} }
func (m *x86) advance(a, step integer)  { build.ADDQ(m.general(step), m.general(a)) }

func (m *x86) advanceBy(a integer, n int) {
	switch {
	case n < 0:
		build.SUBQ(operand.U32(-n), m.general(a))
	case n <= 8:
		build.ADDQ(operand.U8(n), m.general(a))
	default:
		build.ADDQ(operand.U32(n), m.general(a))
	}
}

func (*x86) constant(name string, v float64, lanes int) constant {
	if _, made := x86Constants[name]; !made {
		x86Constants[name] = table(name, slices.Repeat([]float64{v}, lanes)...)
	}
	return constant{name, math.Float64bits(v)}
}

func (m *x86) shared(from source) source {
	if _, inRegister := from.(vector); inRegister {
		return from
	}
	v := m.vector()
	m.move(v, from)
	return v
}

func (m *x86) repeat(bits uint64) vector {
	general, v := build.GP64(), m.vector()
	build.MOVQ(operand.U64(bits), general)
	build.VMOVQ(general, m.register(v).AsX())
	build.VBROADCASTSD(m.register(v).AsX(), m.register(v))
	return v
}

func (m *x86) zero(dst vector)              { build.VXORPD(m.operand(dst), m.operand(dst), m.operand(dst)) }
func (m *x86) move(dst vector, from source) { build.VMOVUPD(m.operand(from), m.operand(dst)) }
func (m *x86) store(dst memory, v vector)   { build.VMOVUPD(m.operand(v), m.operand(dst)) }

func (m *x86) broadcast(dst vector, pointer integer) {
	build.VBROADCASTSD(m.operand(memory{base: pointer}), m.operand(dst))
}

func (m *x86) factor(from memory) vector {
	v := m.vector()
	build.VBROADCASTSD(m.operand(from), m.operand(v))
	return v
}

func (m *x86) apply(f op, dst, a vector, b source) {
	if predicate, compares := x86Predicates[f]; compares {
		m.compare(predicate, dst, a, b)
	} else if f == maxOrNaN {
		const unordered = 3
		lost := m.vector()
		m.compare(unordered, lost, a, b)
		m.apply(atLeast, dst, a, b)
		m.apply(or, dst, dst, lost) // all ones is a NaN
	} else {
		x86Instructions[f](m.operand(b), m.operand(a), m.operand(dst))
	}
}

func (m *x86) compare(predicate operand.U8, dst, a vector, b source) {
	if m.wide {
		mask := build.K()
		build.VCMPPD(predicate, m.operand(b), m.operand(a), mask)
		build.VPMOVM2Q(mask, m.operand(dst))
	} else {
		build.VCMPPD(predicate, m.operand(b), m.operand(a), m.operand(dst))
	}
}

func (m *x86) timesPlus(a vector, b, c source) vector {
	if _, inRegister := b.(vector); inRegister {
		build.VFMADD213PD(m.operand(c), m.operand(b), m.operand(a))
	} else {
		addend := m.vector()
		m.move(addend, c)
		build.VFMADD132PD(m.operand(b), m.operand(addend), m.operand(a))
	}
	return a
}

func (m *x86) sqrt(v vector) { build.VSQRTPD(m.operand(v), m.operand(v)) }

func (m *x86) shiftLeft(dst, v vector, bits int) {
	build.VPSLLQ(operand.U8(bits), m.operand(v), m.operand(dst))
}

func (m *x86) shiftRight(dst, v vector, bits int) {
	build.VPSRLQ(operand.U8(bits), m.operand(v), m.operand(dst))
}

func (m *x86) reduce(f op, v vector) {
	combine, total, half := x86Instructions[f], m.register(v), build.YMM()
	if m.wide {
		build.VEXTRACTF64X4(operand.U8(1), total, half)
		combine(half, total.AsY(), total.AsY())
	}
	build.VEXTRACTF128(operand.U8(1), total.AsY(), half.AsX())
	combine(half.AsX(), total.AsX(), total.AsX())
	build.VPERMILPD(operand.U8(1), total.AsX(), half.AsX())
	combine(half.AsX(), total.AsX(), total.AsX())
}
