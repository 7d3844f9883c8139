package graph

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Learned holds a matrix for each name of [Graph.Learned]. An encoder's names begin with "encoder.".
type Learned map[string]*mat.Dense

// Names lists the names in order.
func (l Learned) Names() []string { return slices.Sorted(maps.Keys(l)) }

// learned is a variable beside Φ.
type learned struct {
	name         string
	input, start Expr // start is empty for an encoder's atoms, which are given
	fixed        bool // no gradient trains it: it is a Statistic or a State
	isState      bool
	next         Expr // of a State
}

// Learned is a matrix that the update trains with Φ, such as a classifier's weights. It has the shape of start, and
// begins at the value that start has at the first Φ.
// Its steps are relative to a typical entry of that, or to 1 if all are 0.
// Calls with one name share one matrix.
//
//	width := g.Learned("width", g.Sigma())
//	proxies := g.Learned("proxies", h.DivElem(h.ColumnSums()).T().Mul(g.Codes()))
func (g *Graph) Learned(name string, start Expr) Expr {
	if err := checkName("Learned", name); err != nil {
		return g.fail(err)
	}
	return g.learn(learned{name: name, start: start})
}

// learn gives l its input, or returns that of an earlier matrix of its name.
func (g *Graph) learn(l learned) Expr {
	return g.signals.then(func() Expr {
		for _, known := range g.learned {
			switch {
			case known.name != l.name:
			case known.isState:
				return g.failf("Learned: the name %q is that of a State", l.name)
			case known.input.shape() != l.start.shape():
				return known.input.misfit(fmt.Sprintf("Learned %q", l.name), l.start)
			default:
				return known.input
			}
		}
		rows, columns := l.start.Dims()
		l.input = g.input(g.uniqueName(l.name), rows, columns)
		g.learned = append(g.learned, l)
		return l.input
	}, l.start)
}

// varies says whether a gradient flows from e to what is trained.
func (g *Graph) varies(e Expr) bool {
	reaches := func(l learned) bool { return !l.fixed && carriesGradient(e.node, l.input.node) }
	return carriesGradient(e.node, g.variable.node) || slices.ContainsFunc(g.learned, reaches)
}

// trained lists the learned matrices that the value depends on. Only an encoder's may be left out,
// as they may be meant for another objective.
func (g *Graph) trained(value Expr) (trained []learned, err error) {
	for _, l := range g.learned {
		switch {
		case l.fixed:
		case carriesGradient(value.node, l.input.node):
			trained = append(trained, l)
		case !strings.HasPrefix(l.name, encoderPrefix):
			return nil, fmt.Errorf("no gradient reaches the learned %q, so it would never train", l.name)
		}
	}
	return trained, g.refuseStrays(value)
}

// noteIdle names what the update would train, and no gradient reaches.
func (p *Program) noteIdle() {
	t := p.gradient
	var idle []string
	if !t.g.data.Unprojected && !carriesGradient(t.outputs[0].node, t.g.variable.node) {
		idle = append(idle, "Φ")
	}
	for _, l := range t.g.learned {
		isTrained := slices.ContainsFunc(t.trained, func(other learned) bool { return other.name == l.name })
		switch {
		case l.fixed || isTrained:
		case l.name != EncoderAtoms:
			idle = append(idle, fmt.Sprintf("the learned %q", l.name))
		case !t.g.data.Unprojected:
			idle = append(idle, "the atoms")
		}
	}
	if idle != nil {
		p.addNote("no gradient reaches " + strings.Join(idle, " or ") + ", which the update therefore cannot improve")
	}
}

// bind gives each learned matrix its value. One that values lacks is started, and added to them.
func bind(matrices []learned, values Learned) error {
	for _, l := range matrices {
		if values[l.name] == nil {
			start, err := l.start.compute()
			if err == nil {
				values[l.name], err = linalg.Checked("it is not finite", start)
			}
			if err != nil {
				return fmt.Errorf("the start of the learned %q: %w", l.name, err)
			}
		}
		rows, columns := l.input.Dims()
		if r, c := values[l.name].Dims(); r != rows || c != columns {
			return fmt.Errorf("the learned %q is %d×%d, and here must be %s; "+
				"its shape may not depend on the number of samples", l.name, r, c, l.input.shape())
		}
		if err := gorgonia.Let(l.input.node, toTensor(linalg.Dense(values[l.name]))); err != nil {
			return err
		}
	}
	return nil
}

// compute evaluates e once.
func (e Expr) compute() (*mat.Dense, error) {
	results, err := newMachine(e).run()
	if err != nil {
		return nil, err
	}
	return results[0], nil
}

// Learned returns the learned matrices as they stand, which the caller must not change.
// Those that neither [Data] nor [Program.SetLearned] gave start at this Φ and σ, as they do in a first evaluation.
func (p *Program) Learned(phi mat.Matrix, sigma float64) (Learned, error) {
	if err := p.bind(p.value, phi, sigma); err != nil {
		return nil, err
	}
	return maps.Clone(p.value.learned), nil
}

// LearnedShapes gives the rows and columns of each learned matrix, and computes nothing.
func (p *Program) LearnedShapes() map[string][2]int {
	shapes := map[string][2]int{}
	if p.value != nil {
		for _, l := range p.value.g.learned {
			rows, columns := l.input.Dims()
			shapes[l.name] = [2]int{rows, columns}
		}
	}
	return shapes
}

// SetLearned replaces the learned matrices that values names. They must not change while the program uses them.
func (p *Program) SetLearned(values Learned) {
	if p.value != nil {
		maps.Copy(p.value.learned, values)
	}
}
