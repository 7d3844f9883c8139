package main

import (
	"fmt"
	"math"
)

const (
	line   = 32 // simd.Line. The kernels here take whole lines, and steps in bytes.
	widest = 8  // simd.Lanes
)

// number is a constant that the entrywise kernels of all instruction sets share.
func (s isa) number(name string, v float64) constant { return s.constant("entrywise"+name, v, widest) }

// operation returns its result, and may overwrite a.
type operation func(a vector, b, c memory, fill vector) vector

// entrywise emits a kernel for each simd.Op but Exp, which has its own.
func (s isa) entrywise() {
	one := s.number("One", 1)
	into := func(dst vector, f op, a vector, b source) vector {
		s.apply(f, dst, a, b)
		return dst
	}
	binary := func(f op) operation {
		return func(a vector, b, _ memory, _ vector) vector { return into(a, f, a, b) }
	}
	indicator := func(comparison op) operation {
		return func(a vector, b, _ memory, _ vector) vector { return into(a, and, s.result(comparison, a, b), one) }
	}
	s.mapLines("Copy", 1, func(a vector, _, _ memory, _ vector) vector { return a })
	s.mapLines("AtLeast", 1, func(a vector, _, _ memory, fill vector) vector { return into(a, atLeast, fill, a) })
	s.mapLines("Inverse", 1, func(a vector, _, _ memory, _ vector) vector { return into(a, divide, s.load(one), a) })
	s.mapLines("Sqrt", 1, func(a vector, _, _ memory, _ vector) vector {
		s.sqrt(a)
		return a
	})
	s.mapLines("Log", 1, func(a vector, _, _ memory, _ vector) vector { return s.log(a) })
	s.mapLines("Plus", 2, binary(add))
	s.mapLines("Minus", 2, binary(subtract))
	s.mapLines("Times", 2, binary(multiply))
	s.mapLines("Over", 2, binary(divide))
	s.mapLines("Less", 2, indicator(less))
	s.mapLines("Equal", 2, indicator(equal))
	s.mapLines("Where", 2, func(a vector, b, _ memory, fill vector) vector {
		kept := s.result(notEqual, s.zeros(1)[0], b)
		s.apply(and, a, a, kept)
		s.apply(andNot, kept, kept, fill)
		return into(a, or, a, kept)
	})
	s.mapLines("TimesPlus", 3, func(a vector, b, c memory, _ vector) vector { return s.timesPlus(a, b, c) })
	s.mapLines("TimesTimes", 3, func(a vector, b, c memory, _ vector) vector {
		s.apply(multiply, a, a, b)
		return into(a, multiply, a, c)
	})

	s.foldLines("Sum", func(total vector, a, _ memory) { s.apply(add, total, total, a) })
	s.foldLines("SumOfProducts", func(total vector, a, b memory) { s.apply(mulAdd, total, s.load(a), b) })
	s.foldLines("Max", func(total vector, a, _ memory) { s.apply(maxOrNaN, total, total, a) })
	s.match()
}

// eachLine calls body for each vector of a line, and then advance, in a loop over the lines.
func (s isa) eachLine(body func(i int), advance func()) {
	lines := s.argument("lines")
	s.label("line")
	for i := range line / s.lanes {
		body(i)
	}
	advance()
	s.countDown(lines, "line")
}

func (s isa) loadLine(from integer) []vector {
	vectors := make([]vector, line/s.lanes)
	for i := range vectors {
		vectors[i] = s.load(s.at(from, i))
	}
	return vectors
}

// mapLines emits dst = scale·operation(a, b, c) + shift.
func (s isa) mapLines(name string, arity int, apply operation) {
	s.function("map"+name+s.name,
		"func(dst, a, b, c *float64, aStep, bStep, cStep, lines int, scale, shift, fill float64)")
	dst := s.argument("dst")
	var pointers, steps [3]integer
	for i, name := range []string{"a", "b", "c"}[:arity] {
		pointers[i], steps[i] = s.argument(name), s.argument(name+"Step")
	}
	scale, shift, fill := s.broadcastArgument("scale"), s.broadcastArgument("shift"), s.broadcastArgument("fill")
	s.eachLine(func(i int) {
		v := apply(s.load(s.at(pointers[0], i)), s.at(pointers[1], i), s.at(pointers[2], i), fill)
		s.store(s.at(dst, i), s.timesPlus(v, scale, shift))
	}, func() {
		s.advanceBy(dst, 8*line)
		for i := range arity {
			s.advance(pointers[i], steps[i])
		}
	})
	s.finish()
}

// foldLines emits a kernel that combines each line into the one line of totals, which stays in registers.
func (s isa) foldLines(name string, combine func(total vector, a, b memory)) {
	s.function("fold"+name+s.name, "func(totals, a, b *float64, aStep, bStep, lines int)")
	dst := s.argument("totals")
	a := s.argument("a")
	b := s.argument("b")
	aStep := s.argument("aStep")
	bStep := s.argument("bStep")
	totals := s.loadLine(dst)
	s.eachLine(func(i int) { combine(totals[i], s.at(a, i), s.at(b, i)) }, func() {
		s.advance(a, aStep)
		s.advance(b, bStep)
	})
	for i, total := range totals {
		s.store(s.at(dst, i), total)
	}
	s.finish()
}

// match emits the kernel of simd.Match.
func (s isa) match() {
	s.function("match"+s.name, "func(dst, line, keys *float64, lines int)")
	dst, from, keys, key := s.argument("dst"), s.argument("line"), s.argument("keys"), s.vector()
	one, values := s.load(s.number("One", 1)), s.loadLine(from)
	s.eachLine(func(i int) {
		if i == 0 {
			s.broadcast(key, keys)
		}
		same := s.result(equal, key, values[i])
		s.apply(and, same, same, one)
		s.store(s.at(dst, i), same)
	}, func() {
		s.advanceBy(dst, 8*line)
		s.advanceBy(keys, 8)
	})
	s.finish()
}

// log writes x = 2ⁿ·m with m in [√½, √2), and log m = 2(z + z³/3 + z⁵/5 + …) with z = (m − 1)/(m + 1).
// It gives NaN for all but normal positive numbers.
func (s isa) log(x vector) vector {
	const terms = 11
	bits := func(name string, v uint64) constant { return s.number(name, math.Float64frombits(v)) }
	root, one := math.Float64bits(math.Sqrt2/2), s.number("One", 1)
	special := s.result(notAtLeast, x, s.number("Smallest", 0x1p-1022))
	s.apply(or, special, special, s.result(notLess, x, s.number("Infinity", math.Inf(1))))

	n, z, square := s.vector(), s.vector(), s.vector()
	s.apply(addBits, x, x, bits("Carry", math.Float64bits(1)-root))
	s.shiftRight(n, x, 52)
	s.apply(or, n, n, s.number("Whole", 0x1p52))
	s.apply(subtract, n, n, s.number("Bias", 0x1p52+1023))
	s.apply(and, x, x, bits("Fraction", 1<<52-1))
	s.apply(addBits, x, x, bits("Root", root))

	s.apply(subtract, z, x, one)
	s.apply(add, x, x, one)
	s.apply(divide, z, z, x)
	s.apply(multiply, square, z, z)
	coefficient := func(k int) constant { return s.number(fmt.Sprint("Series", k), 2/float64(2*k+1)) }
	s.move(x, coefficient(terms-1))
	for k := terms - 2; k >= 0; k-- {
		x = s.timesPlus(x, square, coefficient(k))
	}
	s.apply(multiply, x, x, z)
	s.apply(mulAdd, x, n, s.number("Ln2", math.Ln2))
	s.apply(or, x, x, special)
	return x
}
