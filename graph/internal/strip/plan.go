package strip

import (
	"cmp"
	"slices"
)

// Plan is the passes that compute some results for one strip, with a place for every value.
type Plan struct {
	passes []pass
	size   int // of a worker's memory
}

// pass is steps that run together, tile by tile.
type pass struct {
	level, extent int
	steps         []*step
}

// step is a value in its pass.
type step struct {
	*Value
	operands []*step
	level    int
	kept     bool // whole, for a later pass; otherwise it has the space of one tile
	offset   int
}

// NewPlan schedules the work that the sinks need.
func NewPlan(sinks []*Value) *Plan {
	p := new(Plan)
	for _, s := range schedule(ordered(sinks)) {
		if last := len(p.passes) - 1; last < 0 || p.passes[last].level != s.level || p.passes[last].extent != s.extent {
			p.passes = append(p.passes, pass{level: s.level, extent: s.extent})
		}
		last := &p.passes[len(p.passes)-1]
		last.steps = append(last.steps, s)
	}
	p.allocate()
	return p
}

// wait is 1 if operand i must be finished before v's pass begins, and 0 if they can share a pass.
func (v *Value) wait(i int) int {
	if v.isTiled(i) && !v.operands[i].gathers {
		return 0
	}
	return 1
}

// levels numbers the passes.
// A reduction runs as early as it can, and all else as late as it can, so that little is kept.
func levels(order []*Value) map[*Value]int {
	level, latest := map[*Value]int{}, map[*Value]int{}
	for _, v := range order {
		for i, operand := range v.operands {
			level[v] = max(level[v], level[operand]+v.wait(i))
		}
	}
	for _, v := range slices.Backward(order) {
		if !v.gathers {
			level[v] = latest[v]
		}
		for i, operand := range v.operands {
			if known, ok := latest[operand]; !ok || level[v]-v.wait(i) < known {
				latest[operand] = level[v] - v.wait(i)
			}
		}
	}
	return level
}

// schedule orders the steps by pass. A cheap value gets a step in each pass that reads it.
func schedule(order []*Value) []*step {
	type placed struct {
		value *Value
		level int
	}
	var steps []*step
	level, made := levels(order), map[placed]*step{}
	var add func(v *Value, at int) *step
	add = func(v *Value, at int) *step {
		if s := made[placed{v, at}]; s != nil {
			return s
		}
		s := &step{Value: v, level: at, kept: v.gathers}
		for i, operand := range v.operands {
			from := level[operand]
			if operand.cheap {
				from = at - v.wait(i)
			}
			source := add(operand, from)
			source.kept = source.kept || from != at
			s.operands = append(s.operands, source)
		}
		made[placed{v, at}], steps = s, append(steps, s)
		return s
	}
	for _, v := range order {
		if !v.cheap {
			add(v, level[v])
		}
	}
	slices.SortStableFunc(steps, func(a, b *step) int { return cmp.Or(a.level-b.level, a.extent-b.extent) })
	return steps
}

// allocate gives each step a place, which another takes over after its last use: within the pass for a tile,
// and after it for a kept value.
func (p *Plan) allocate() {
	lastUse := map[*step]*step{}
	for _, pass := range p.passes {
		for _, s := range pass.steps {
			for _, operand := range s.operands {
				lastUse[operand] = s
			}
		}
	}
	free := map[place][]int{} // offsets
	release := func(s *step, kept bool) {
		for _, operand := range slices.Backward(s.operands) {
			if operand.kept == kept && lastUse[operand] == s {
				free[operand.place()], lastUse[operand] = append(free[operand.place()], operand.offset), nil
			}
		}
	}
	for _, pass := range p.passes {
		for _, s := range pass.steps {
			if s.inPlace {
				release(s, false)
			}
			if places := free[s.place()]; len(places) > 0 {
				s.offset, free[s.place()] = places[len(places)-1], places[:len(places)-1]
			} else {
				s.offset, p.size = p.size, p.size+s.place().lines*Height
			}
			release(s, false)
		}
		for _, s := range pass.steps {
			release(s, true)
		}
	}
}

// place is a kind of space. A tile's is used again in every turn of its pass's loop,
// so no kept value may follow it there.
type place struct {
	kept  bool
	lines int
}

func (s *step) place() place {
	if s.kept {
		return place{true, s.columns}
	}
	return place{false, tileLines}
}
