package graph

import (
	"fmt"
	"slices"
)

// State is a matrix that is carried from step to step without a gradient, such as a moving average. It begins as a
// [Graph.Learned] matrix does, and is returned and saved among those. The result is its present value, and next says
// what follows from that. It advances once in each step, and never in a check or on held-out data.
//
//	target := g.State("target", g.Phi(), func(old graph.Expr) graph.Expr {
//		return old.Scale(0.99).Add(g.Phi().Scale(0.01))
//	})
func (g *Graph) State(name string, start Expr, next func(old Expr) Expr) Expr {
	if err := checkName("State", name); err != nil {
		return g.fail(err)
	}
	return g.carry(name, start, next)
}

// State is [Graph.State], saved as "encoder." and the name. New samples are encoded with the saved value.
func (e *Encoding) State(name string, start Expr, next func(old Expr) Expr) Expr {
	return e.graph().carry(encoderPrefix+name, start, next)
}

func (g *Graph) carry(name string, start Expr, next func(old Expr) Expr) Expr {
	switch {
	case next == nil:
		return g.failf("State %q: its function is nil", name)
	case name == EncoderAtoms || slices.ContainsFunc(g.learned, func(l learned) bool { return l.name == name }):
		return g.failf("State: the name %q is taken", name)
	}
	at := len(g.learned)
	old := g.learn(learned{name: name, start: start, fixed: true, isState: true})
	if old.Err() != nil {
		return old
	}
	following := next(old)
	return g.require(old.then(func() Expr {
		if following.shape() != old.shape() {
			return old.misfit(fmt.Sprintf("State %q and its next value", name), following)
		}
		g.learned[at].next = following
		return old
	}, following))
}

// State returns the matrices of [Graph.State] as they stand, and as the last gradient found that they would be after
// its step. Give the latter to [Program.SetLearned] to advance them.
func (p *Program) State() (present, next Learned) {
	if p.value == nil {
		return nil, nil
	}
	present = Learned{}
	for _, l := range p.value.g.states() {
		present[l.name] = p.value.learned[l.name]
	}
	if p.last == nil {
		return present, nil
	}
	return present, p.last.nextState
}

func (g *Graph) states() []learned {
	return slices.DeleteFunc(slices.Clone(g.learned), func(l learned) bool { return !l.isState })
}
