package main

import (
	"fmt"
	"math"
	"slices"
)

// neon is the machine for arm64. It has no operands in memory: a constant that is
// read goes into a register at the kernel's start, and anything else is loaded where it is used.
type neon struct {
	armFile
	held    map[uint64]vector // constants in registers, by their bits
	factors map[vector]bool   // registers of which only the first lane is loaded
	pool    integer           // the address of the constants, once a kernel needs it
	last    access
}

// access is a load or store of a vector, with the place that it has in the kernel.
type access struct {
	store    bool
	at       memory
	v        vector
	position int
}

// encoding is an instruction that Go's assembler lacks: its bits with all registers
// zero, and its text in ARM's syntax. The registers are Rd, Rn and Rm, in that order.
type encoding struct {
	bits uint32
	text string
}

var (
	neonMnemonics = map[op]string{
		mulAdd:  "VFMLA V%d.D2, V%d.D2, V%d.D2",
		mulSub:  "VFMLS V%d.D2, V%d.D2, V%d.D2",
		addBits: "VADD V%d.D2, V%d.D2, V%d.D2",
		and:     "VAND V%d.B16, V%d.B16, V%d.B16",
		or:      "VORR V%d.B16, V%d.B16, V%d.B16",
	}
	neonEncodings = map[op]encoding{
		add:       {0x4e60d400, "fadd v%d.2d, v%d.2d, v%d.2d"},
		subtract:  {0x4ee0d400, "fsub v%d.2d, v%d.2d, v%d.2d"},
		multiply:  {0x6e60dc00, "fmul v%d.2d, v%d.2d, v%d.2d"},
		divide:    {0x6e60fc00, "fdiv v%d.2d, v%d.2d, v%d.2d"},
		atMost:    {0x4ee0f400, "fmin v%d.2d, v%d.2d, v%d.2d"},
		atLeast:   fmax,
		maxOrNaN:  fmax,
		maxNumber: {0x4e60c400, "fmaxnm v%d.2d, v%d.2d, v%d.2d"},
		equal:     {0x4e60e400, "fcmeq v%d.2d, v%d.2d, v%d.2d"},
	}
	neonReductions = map[op]encoding{
		add:       {0x7e70d800, "faddp d%d, v%d.2d"},
		maxNumber: {0x7e70c800, "fmaxnmp d%d, v%d.2d"},
	}
	fmax     = encoding{0x4e60f400, "fmax v%d.2d, v%d.2d, v%d.2d"}
	fmlaLane = encoding{0x4fc01000, "fmla v%d.2d, v%d.2d, v%d.d[0]"}
	fsqrt    = encoding{0x6ee1f800, "fsqrt v%d.2d, v%d.2d"}
	fcmge    = encoding{0x6e60e400, "fcmge v%d.2d, v%d.2d, v%d.2d"}
	fcmgt    = encoding{0x6ee0e400, "fcmgt v%d.2d, v%d.2d, v%d.2d"}
	bic      = encoding{0x4e601c00, "bic v%d.16b, v%d.16b, v%d.16b"}
	mvn      = encoding{0x6e205800, "mvn v%d.16b, v%d.16b"}
	xtn      = encoding{0x0e212800, "xtn v%d.8b, v%d.8h"}
)

func (m *neon) function(name, signature string) {
	m.begin(name, signature)
	m.held, m.factors, m.pool, m.last = map[uint64]vector{}, map[vector]bool{}, 0, access{}
}

func (m *neon) finish() {
	m.emit("RET")
	m.end()
}

func (m *neon) argument(name string) integer {
	a := m.integer()
	m.emit("MOVD "+m.slot(name)+", R%d", a)
	return a
}

func (m *neon) broadcastArgument(name string) vector {
	v := m.vector()
	m.emit("FMOVD "+m.slot(name)+", F%d", v)
	m.emit("VDUP V%d.D[0], V%d.D2", v, v)
	return v
}

func (m *neon) returnFirstLane(v vector) { m.emit("FMOVD F%d, "+m.slot("ret"), v) }

// returnIndex narrows the comparisons of eight values to a byte each, which one general register holds.
func (m *neon) returnIndex(target, mask, scratch vector) {
	m.emit("VDUP V%d.D[0], V%d.D2", target, target)
	x, n, i, hits := m.argument("x"), m.argument("n"), m.integer(), m.integer()
	m.emit("MOVD ZR, R%d", i)
	m.label("search")
	same := []vector{scratch, m.vector(), m.vector(), m.vector()}
	for k, v := range same {
		m.move(v, memory{base: x, offset: 16 * k})
	}
	for _, v := range same {
		m.apply(and, v, v, mask)
		m.apply(equal, v, v, target)
	}
	m.emit("VUZP1 V%d.S4, V%d.S4, V%d.S4", same[1], same[0], same[0])
	m.emit("VUZP1 V%d.S4, V%d.S4, V%d.S4", same[3], same[2], same[2])
	m.emit("VUZP1 V%d.H8, V%d.H8, V%d.H8", same[2], same[0], same[0])
	m.word(xtn, same[0], same[0])
	m.emit("FMOVD F%d, R%d", same[0], hits)
	m.branch("CBNZ R%d,", "found", hits)
	m.advanceBy(x, 64)
	m.advanceBy(i, 8)
	m.emit("CMP R%d, R%d", n, i)
	m.branch("BLT", "search")
	m.emit("MOVD ZR, " + m.slot("ret"))
	m.emit("RET")
	m.label("found")
	m.emit("RBIT R%d, R%d", hits, hits)
	m.emit("CLZ R%d, R%d", hits, hits)
	m.emit("ADD R%d>>3, R%d", hits, i)
	m.emit("MOVD R%d, "+m.slot("ret"), i)
}

func (m *neon) jump(label string) { m.branch("B", label) }

func (m *neon) jumpIf(a integer, comparison op, n int, label string) {
	m.emit(fmt.Sprintf("CMP $%d, R%%d", n), a)
	m.branch(map[op]string{equal: "BEQ", notEqual: "BNE", less: "BLT", notLess: "BGE"}[comparison], label)
}

func (m *neon) countDown(counter integer, label string) {
	m.emit("SUBS $1, R%d", counter)
	m.branch("BNE", label)
}

func (m *neon) address(base integer, i index) integer {
	a := m.integer()
	if i == (index{}) {
		m.emit("MOVD R%d, R%d", base, a)
	} else {
		m.emit("ADD R%d, R%d, R%d", i.step, base, a)
	}
	return a
}

func (m *neon) row(base, pointer, step integer) integer {
	a := m.integer()
	m.emit("MOVD (R%d), R%d", pointer, a)
	m.emit("MUL R%d, R%d", step, a)
	m.advance(a, base)
	return a
}

func (m *neon) offset(pointer integer, bytes int) integer {
	a := m.integer()
	m.emit(fmt.Sprintf("MOVD %d(R%%d), R%%d", bytes), pointer, a)
	return a
}

func (m *neon) doubled(step integer) index {
	twice := m.integer()
	m.emit("LSL $1, R%d, R%d", step, twice)
	return index{twice, 1}
}

func (m *neon) advance(a, step integer) { m.emit("ADD R%d, R%d", step, a) }

func (m *neon) advanceBy(a integer, n int) {
	if n < 0 {
		m.emit(fmt.Sprintf("SUB $%d, R%%d", -n), a)
	} else {
		m.emit(fmt.Sprintf("ADD $%d, R%%d", n), a)
	}
}

func (*neon) constant(name string, v float64, _ int) constant {
	return constant{name, math.Float64bits(v)}
}

func (*neon) shared(from source) source { return from }

// place finds a constant in the file's pool, or adds it.
func (m *neon) place(c constant) memory {
	if m.pool == 0 {
		m.pool = m.integer()
		m.atStart("MOVD $constants<>(SB), R%d", m.pool)
	}
	i := slices.IndexFunc(m.constants, func(other constant) bool { return other.bits == c.bits })
	if i < 0 {
		i, m.constants = len(m.constants), append(m.constants, c)
	}
	return memory{base: m.pool, offset: 16 * i}
}

// read returns a register that holds the source, and which must not be overwritten.
func (m *neon) read(from source) vector {
	switch from := from.(type) {
	case memory:
		v := m.vector()
		m.move(v, from)
		return v
	case constant:
		if m.held[from.bits] == 0 {
			at, v := m.place(from), m.vector()
			m.atStart(fmt.Sprintf("FMOVQ %d(R%%d), F%%d", at.offset), at.base, v)
			m.held[from.bits] = v
		}
		return m.held[from.bits]
	default:
		return from.(vector)
	}
}

func (m *neon) repeat(bits uint64) vector {
	general, v := m.integer(), m.vector()
	m.emit(fmt.Sprintf("MOVD $%#x, R%%d", bits), general)
	m.emit("VDUP R%d, V%d.D2", general, v)
	return v
}

func (m *neon) zero(dst vector) { m.emit("VMOVI $0, V%d.B16", dst) }

// move loads a constant even if a register has it, which spares the units that do arithmetic.
func (m *neon) move(dst vector, from source) {
	switch from := from.(type) {
	case memory:
		m.transfer(access{at: from, v: dst})
	case constant:
		m.transfer(access{at: m.place(from), v: dst})
	case vector:
		m.emit("VMOV V%d.B16, V%d.B16", from, dst)
	}
}

func (m *neon) store(dst memory, v vector) { m.transfer(access{store: true, at: dst, v: v}) }

// transfer emits a load or a store, as a pair with the instruction before if that one's vector lies just below.
func (m *neon) transfer(a access) {
	if a.at.index != (index{}) {
		panic("only a factor may have an index")
	}
	first := m.last
	paired := first.position == len(m.body) && first.store == a.store && first.v != a.v &&
		a.at == memory{base: first.at.base, offset: first.at.offset + 16}
	if paired {
		m.body, a.at = m.body[:len(m.body)-1], first.at
	}
	switch at := fmt.Sprintf("%d(R%%d)", a.at.offset); {
	case paired && a.store:
		m.emit("FSTPQ (F%d, F%d), "+at, first.v, a.v, a.at.base)
	case paired:
		m.emit("FLDPQ "+at+", (F%d, F%d)", a.at.base, first.v, a.v)
	case a.store:
		m.emit("FMOVQ F%d, "+at, a.v, a.at.base)
	default:
		m.emit("FMOVQ "+at+", F%d", a.at.base, a.v)
	}
	m.last = (access{})
	if !paired {
		m.last = access{a.store, a.at, a.v, len(m.body)}
	}
}

func (m *neon) broadcast(dst vector, pointer integer) { m.emit("VLD1R (R%d), [V%d.D2]", pointer, dst) }

// factor loads one lane, since a load into both would take a turn from the multiply-add units.
func (m *neon) factor(from memory) vector {
	v := m.vector()
	if from.index == (index{}) {
		m.emit(fmt.Sprintf("FMOVD %d(R%%d), F%%d", from.offset), from.base, v)
	} else {
		m.emit("FMOVD (R%d)(R%d), F%d", from.base, from.index.step, v)
	}
	m.factors[v] = true
	return v
}

func (m *neon) apply(f op, dst, a vector, from source) {
	switch b := m.read(from); {
	case m.factors[b] || m.factors[a] && f != mulAdd:
		panic("a factor serves only as the a of mulAdd")
	case m.factors[a]:
		m.word(fmlaLane, dst, b, a)
	case f == andNot:
		m.word(bic, dst, b, a)
	case f == less:
		m.word(fcmgt, dst, b, a)
	case f == notEqual:
		m.apply(equal, dst, a, b)
		m.word(mvn, dst, dst)
	case f == notLess:
		m.apply(less, dst, a, b)
		m.word(mvn, dst, dst)
	case f == notAtLeast:
		m.word(fcmge, dst, a, b)
		m.word(mvn, dst, dst)
	case neonMnemonics[f] != "":
		m.emit(neonMnemonics[f], b, a, dst)
	default:
		m.word(neonEncodings[f], dst, a, b)
	}
}

// timesPlus sums into a copy of c, as the multiply-add overwrites its addend.
func (m *neon) timesPlus(a vector, b, c source) vector {
	sum := m.vector()
	m.move(sum, c)
	m.apply(mulAdd, sum, a, b)
	return sum
}

func (m *neon) sqrt(v vector)         { m.word(fsqrt, v, v) }
func (m *neon) reduce(f op, v vector) { m.word(neonReductions[f], v, v) }

func (m *neon) shiftLeft(dst, v vector, bits int) {
	m.emit(fmt.Sprintf("VSHL $%d, V%%d.D2, V%%d.D2", bits), v, dst)
}

func (m *neon) shiftRight(dst, v vector, bits int) {
	m.emit(fmt.Sprintf("VUSHR $%d, V%%d.D2, V%%d.D2", bits), v, dst)
}
