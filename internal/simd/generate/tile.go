package main

import "fmt"

// The values of simd.Mode.
const (
	modeSet = 0
	modeAdd = 1
)

// tile emits c ∘= a·b for a column of blocks, each rows × vectors of sums held in registers.
// Steps are in bytes.
func (s isa) tile(rows, vectors int) {
	s.function(fmt.Sprintf("tile%sr%dv%d", s.name, rows, vectors),
		"func(a, b, c *float64, aRow, aColumn, bRow, cRow, depth, blocks, mode int)")
	aBlock, c := s.argument("a"), s.argument("c")
	aRow, aColumn, bRow, cRow := s.argument("aRow"), s.argument("aColumn"), s.argument("bRow"), s.argument("cRow")
	blocks := s.argument("blocks")
	// Each pointer into a reaches three rows by indexing.
	down := [3]index{1: {aRow, 1}}
	if rows > 2 {
		down[2] = s.doubled(aRow)
	}

	s.label("block")
	sums := s.zeros(rows * vectors)
	a := []integer{s.address(aBlock, down[0])}
	if rows > 3 {
		a = append(a, s.address(aBlock, down[2]))
		s.advance(a[1], aRow)
	}
	b, depth := s.argument("b"), s.argument("depth")

	step := func() {
		s.addOuterProduct(sums, vectors, b, func(r int) memory { return memory{base: a[r/3], index: down[r%3]} })
		for _, pointer := range a {
			s.advance(pointer, aColumn)
		}
		s.advance(b, bRow)
	}
	s.repeatSteps(depth, step)

	s.storeTile(sums, vectors, c, cRow, aBlock, aRow)
	s.countDown(blocks, "block")
	s.finish()
}

// indexedTile emits c += a·b for a column of blocks, where entry (i, k) of a lies rows[i] + steps[k] bytes after a.
func (s isa) indexedTile(rows, vectors int) {
	s.function(fmt.Sprintf("indexed%sr%dv%d", s.name, rows, vectors),
		"func(a, b, c *float64, rows, steps *int, bRow, cRow, depth, blocks int)")
	starts, c, blocks := s.argument("rows"), s.argument("c"), s.argument("blocks")
	s.label("block")
	sums := s.zeros(rows * vectors)
	base := s.argument("a")
	a := make([]integer, rows)
	for r := range a {
		a[r] = s.offset(starts, 8*r)
		s.advance(a[r], base)
	}
	s.advanceBy(starts, 8*rows)
	b, bRow, steps, depth := s.argument("b"), s.argument("bRow"), s.argument("steps"), s.argument("depth")
	s.repeatSteps(depth, func() {
		along := index{s.offset(steps, 0), 1}
		s.addOuterProduct(sums, vectors, b, func(r int) memory { return memory{base: a[r], index: along} })
		s.advanceBy(steps, 8)
		s.advance(b, bRow)
	})
	cRow := s.argument("cRow")
	for i, sum := range sums {
		s.apply(add, sum, sum, s.at(c, i%vectors))
		s.store(s.at(c, i%vectors), sum)
		if i%vectors == vectors-1 {
			s.advance(c, cRow)
		}
	}
	s.countDown(blocks, "block")
	s.finish()
}

// addOuterProduct adds to each row r of the sums the value at a(r), times the vectors at b.
func (s isa) addOuterProduct(sums []vector, vectors int, b integer, a func(r int) memory) {
	rows := len(sums) / vectors
	bValues := make([]source, vectors)
	for v := range vectors {
		bValues[v] = s.at(b, v)
		if rows > 1 {
			bValues[v] = s.load(bValues[v])
		}
	}
	for r := range rows {
		aValue := s.factor(a(r))
		for v := range vectors {
			s.apply(mulAdd, sums[r*vectors+v], aValue, bValues[v])
		}
	}
}

// repeatSteps runs step a positive count of times, tileSteps of them to a turn while that many remain.
func (s isa) repeatSteps(count integer, step func()) {
	if s.tileSteps > 1 {
		s.jumpIf(count, less, s.tileSteps, "step")
		s.label("steps")
		for range s.tileSteps {
			step()
		}
		s.advanceBy(count, -s.tileSteps)
		s.jumpIf(count, notLess, s.tileSteps, "steps")
		s.jumpIf(count, equal, 0, "summed")
	}
	s.label("step")
	step()
	s.countDown(count, "step")
	if s.tileSteps > 1 {
		s.label("summed")
	}
}

// storeTile combines the sums with c as the mode says, and moves c and a to the next block.
func (s isa) storeTile(sums []vector, vectors int, c, cRow, a, aRow integer) {
	store := func(label string, combine func(sum vector, old memory)) {
		s.label(label)
		for i, sum := range sums {
			combine(sum, s.at(c, i%vectors))
			s.store(s.at(c, i%vectors), sum)
			if i%vectors == vectors-1 {
				s.advance(c, cRow)
				s.advance(a, aRow)
			}
		}
		s.jump("stored")
	}
	mode := s.argument("mode")
	s.jumpIf(mode, equal, modeSet, "set")
	s.jumpIf(mode, notEqual, modeAdd, "scale")
	store("add", func(sum vector, old memory) { s.apply(add, sum, sum, old) })
	store("scale", func(sum vector, old memory) { s.apply(multiply, sum, sum, old) })
	store("set", func(vector, memory) {})
	s.label("stored")
}
