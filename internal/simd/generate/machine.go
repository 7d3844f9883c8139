package main

// Registers are virtual, and numbered from 1. A kernel may ask for any number of
// them, so long as those that are live at once fit the processor.
type (
	vector  int
	integer int
)

// index is scale·step bytes. Its zero value is no index.
type index struct {
	step  integer
	scale int
}

// memory is the place base + index + offset. It has an index or an offset, not both.
type memory struct {
	base   integer
	index  index
	offset int
}

// constant is a vector in memory with the same value in each lane.
type constant struct {
	name string
	bits uint64
}

// source is what an instruction reads: a vector, a memory or a constant.
type source interface{ isSource() }

func (vector) isSource()   {}
func (memory) isSource()   {}
func (constant) isSource() {}

// op is a function of a and b, lane by lane.
type op int

const (
	add       op = iota
	subtract     // a − b
	multiply     // a·b
	divide       // a/b
	mulAdd       // dst + a·b, rounded once
	mulSub       // dst − a·b, rounded once
	atMost       // min(a, b) for a number a; a NaN in b stays
	atLeast      // max(a, b) for a number a; a NaN in b stays
	maxNumber    // max(a, b) for a number b; a NaN in a loses
	maxOrNaN     // max(a, b), or NaN if either is
	and
	or
	andNot  // ^a & b
	addBits // a + b as integers

	// Comparisons give all ones where they hold. The negated ones hold for a NaN.
	equal
	less
	notEqual
	notLess
	notAtLeast
)

// machine emits instructions for one instruction set.
type machine interface {
	// function starts a kernel, all of whose arguments are eight bytes long. finish ends it.
	function(name, signature string)
	finish()
	argument(name string) integer
	broadcastArgument(name string) vector
	returnFirstLane(v vector)
	// returnIndex returns the first i < n at which x[i] & mask equals target's first lane, or else 0.
	// It reads the arguments x and n afresh, and overwrites scratch.
	returnIndex(target, mask, scratch vector)

	label(name string)
	jump(label string)
	// jumpIf jumps if a is equal, notEqual, less or notLess, compared with n.
	jumpIf(a integer, comparison op, n int, label string)
	// countDown takes one from the counter, and jumps unless that leaves zero.
	countDown(counter integer, label string)

	// address puts base + index in a new register.
	address(base integer, i index) integer
	// row puts base + i·step in a new register, for the i that a pointer leads to.
	row(base, pointer, step integer) integer
	// offset loads the integer that a pointer leads to, so many bytes on.
	offset(pointer integer, bytes int) integer
	// doubled may cost an instruction, so it belongs outside loops.
	doubled(step integer) index
	advance(a, step integer)
	advanceBy(a integer, n int)

	vector() vector
	// constant serves instruction sets of up to that many lanes.
	constant(name string, v float64, lanes int) constant
	// shared prepares a source that the next few instructions all read.
	shared(from source) source
	repeat(bits uint64) vector
	zero(dst vector)
	move(dst vector, from source)
	store(dst memory, v vector)
	// broadcast puts the value at a pointer in every lane.
	broadcast(dst vector, pointer integer)
	// factor loads one value, which can serve only as the a of mulAdd.
	factor(from memory) vector

	apply(f op, dst, a vector, b source)
	// timesPlus returns a·b + c, rounded once, and may overwrite a.
	timesPlus(a vector, b, c source) vector
	sqrt(v vector)
	shiftLeft(dst, v vector, bits int)
	shiftRight(dst, v vector, bits int)
	// reduce folds v's lanes into its first, by add or maxNumber.
	reduce(f op, v vector)
}

// isa is an instruction set, with the shapes that suit it.
type isa struct {
	machine
	name         string
	lanes        int   // float64 values in a vector
	tileWidths   []int // in vectors; six rows of the widest fit the registers
	tileSteps    int   // steps of a tile's sums in a turn of its loop
	longTile     int   // vectors in the tile for products of a single row
	unroll, tail int   // vectors in a turn of sweep's first loop, and of its second
	expLanes     int   // unroll for the exponential, whose long chains need more
}

func (s isa) load(from source) vector {
	v := s.vector()
	s.move(v, from)
	return v
}

func (s isa) zeros(n int) []vector {
	vectors := make([]vector, n)
	for i := range vectors {
		vectors[i] = s.vector()
		s.zero(vectors[i])
	}
	return vectors
}

// result applies f into a new register.
func (s isa) result(f op, a vector, b source) vector {
	dst := s.vector()
	s.apply(f, dst, a, b)
	return dst
}

// at addresses the i-th vector after base.
func (s isa) at(base integer, i int) memory { return memory{base: base, offset: 8 * s.lanes * i} }

// sweep runs body over n values, many vectors at a time and then few, advancing the pointers.
func (s isa) sweep(n integer, body func(vectors int), pointers ...integer) {
	for _, loop := range []struct {
		label   string
		vectors int
	}{{"unrolled", s.unroll}, {"single", s.tail}} {
		step := loop.vectors * s.lanes
		s.label(loop.label)
		s.jumpIf(n, less, step, loop.label+"Done")
		body(loop.vectors)
		for _, pointer := range pointers {
			s.advanceBy(pointer, 8*step)
		}
		s.advanceBy(n, -step)
		s.jump(loop.label)
		s.label(loop.label + "Done")
	}
}
