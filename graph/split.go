package graph

import (
	"slices"

	"gorgonia.org/gorgonia"
)

// This file plans how a machine runs the steps on stacks of images: a few images at a time, in passes.
// Gorgonia has differentiated the graph of the whole stacks, and the plan only changes the order of the work.

// split says how a step's work divides among the images.
type split int

const (
	unsplit       split = iota
	byImage             // an image's rows of the result come from its rows of the operands
	sumOverImages       // the result is a sum of one term for each image
)

// splitOf also lists the operands that every image sees whole.
func (g *Graph) splitOf(node *gorgonia.Node) (_ split, shared []int) {
	switch o := opOf(node); {
	case g.engine == Dense || o == nil:
		return unsplit, nil
	case o.split != unsplit:
		return o.split, o.shared
	case o.factors != nil:
		return g.splitOfProduct(o.factors[0], o.factors[1])
	case !g.isStack(node) || o.lower == nil && !o.byRows:
		return unsplit, nil
	}
	for i, operand := range operands(node) {
		if rowsOf(operand) != rowsOf(node) { // a scalar or a row, which is repeated
			shared = append(shared, i)
		}
	}
	return byImage, shared
}

func (g *Graph) splitOfProduct(a, b factor) (_ split, shared []int) {
	switch {
	case !g.isStack(a.expr.node):
		return unsplit, nil
	case !a.transposed:
		return byImage, []int{1}
	case !b.transposed:
		return sumOverImages, nil
	}
	return unsplit, nil
}

// isStack goes by the number of rows. Another matrix that has as many loses nothing by being split by rows.
func (g *Graph) isStack(node *gorgonia.Node) bool {
	return node.Dims() == 2 && g.stackHeights[rowsOf(node)]
}

func rowsOf(node *gorgonia.Node) int {
	rows, _ := Expr{node: node}.Dims()
	return rows
}

// takesRows says that the step reads operand i a few images at a time.
func (s step) takesRows(i int) bool { return s.split != unsplit && !slices.Contains(s.shared, i) }

// isCostly says that a value is better kept for a later pass than computed again.
func (s step) isCostly() bool {
	const shallow = 8
	if s.op != nil && s.op.factors != nil {
		_, depth := s.op.factors[0].dims()
		return depth > shallow
	}
	return s.op != nil && s.op.costly
}

// roundOf is the first round in which the step can run. A round is some unsplit steps, and then a pass over the images.
func (m *machine) roundOf(s step) (round int) {
	for i, at := range s.operands {
		operand := m.steps[at]
		if operand.split == unsplit || operand.split == byImage && s.takesRows(i) {
			round = max(round, operand.round)
		} else {
			round = max(round, operand.round+1)
		}
	}
	return round
}

// planTasks orders the work. It plans the last pass first, since that decides what the earlier ones must keep.
func (m *machine) planTasks() (tasks []task) {
	kept := make([]bool, len(m.steps)) // as a whole matrix
	lastRound := 0
	for _, output := range m.outputs {
		kept[m.stepOf[output.node]] = true
	}
	for _, s := range m.steps {
		lastRound = max(lastRound, s.round)
		for i, operand := range s.operands {
			kept[operand] = kept[operand] || !s.takesRows(i) || m.steps[operand].split != byImage
		}
	}
	for round := lastRound; round >= 0; round-- {
		if p := m.planPass(round, kept); p != nil {
			tasks = append(tasks, task{pass: p, reads: p.reads})
		}
		for at, s := range slices.Backward(m.steps) {
			if s.round == round && s.split == unsplit {
				tasks = append(tasks, task{step: at, reads: s.operands})
			}
		}
	}
	slices.Reverse(tasks)
	return tasks
}

// planPass gathers the split steps that a round must keep, and those that they need. It computes the cheap values
// of earlier rounds again, and marks the others as kept. It returns nil if the round has no such steps.
func (m *machine) planPass(round int, kept []bool) *imagePass {
	p := &imagePass{}
	slotOf := map[int]int{}
	var compute func(at int) int
	operandSlot := func(s step, i int) int {
		at := s.operands[i]
		operand := m.steps[at]
		isRepeated := operand.round < round && !kept[at] && !operand.isCostly()
		if s.takesRows(i) && operand.split == byImage && (operand.round == round || isRepeated) {
			return compute(at)
		}
		kept[at] = true
		p.reads = append(p.reads, at)
		return p.add(slot{step: operand, at: at, isInput: true, whole: !s.takesRows(i)})
	}
	compute = func(at int) int {
		if known, found := slotOf[at]; found {
			return known
		}
		s := m.steps[at]
		next := slot{step: s, at: at, kept: kept[at] && s.round == round, whole: s.split == sumOverImages}
		for i := range s.operands {
			next.inputs = append(next.inputs, operandSlot(s, i))
		}
		slotOf[at] = p.add(next)
		return slotOf[at]
	}
	for at, s := range m.steps {
		if s.round == round && s.split != unsplit && kept[at] {
			compute(at)
		}
	}
	if p.slots == nil {
		return nil
	}
	return p
}
