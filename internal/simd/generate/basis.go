package main

// extend emits simd.Basis's step, which holds a line of the new row in registers from its first term to its last use.
func (s isa) extend() {
	s.function("extend"+s.name,
		"func(source, basis, target, peaks, weights *float64, lineStep, basisStep, peakStep, lines, depth int, "+
			"factor float64)")
	from, basis, target, peaks := s.argument("source"), s.argument("basis"), s.argument("target"), s.argument("peaks")
	lineStep, basisStep, peakStep := s.argument("lineStep"), s.argument("basisStep"), s.argument("peakStep")
	lines, factor, signless := s.argument("lines"), s.broadcastArgument("factor"), s.repeat(1<<63-1)

	s.label("line")
	sums := make([]vector, line/s.lanes)
	for i := range sums {
		sums[i] = s.load(s.at(from, i))
	}
	row, weights, depth := s.address(basis, index{}), s.argument("weights"), s.argument("depth")
	s.jumpIf(depth, equal, 0, "summed")
	s.label("step")
	weight := s.factor(memory{base: weights})
	for i, sum := range sums {
		s.apply(mulAdd, sum, weight, s.at(row, i))
	}
	s.advanceBy(row, 8*line)
	s.advanceBy(weights, 8)
	s.countDown(depth, "step")

	s.label("summed")
	largest := s.zeros(2)
	for i, sum := range sums {
		s.store(s.at(row, i), sum)
		v := s.load(s.at(target, i))
		s.apply(mulAdd, v, factor, sum)
		s.store(s.at(target, i), v)
		s.apply(and, v, v, signless)
		s.apply(maxNumber, largest[i%2], v, largest[i%2])
	}
	s.store(s.at(peaks, 0), s.result(maxNumber, largest[0], largest[1]))
	s.advance(from, lineStep)
	s.advance(target, lineStep)
	s.advance(basis, basisStep)
	s.advance(peaks, peakStep)
	s.countDown(lines, "line")
	s.finish()
}
