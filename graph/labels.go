package graph

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/stratify"
)

// Unlabeled is the label of a sample that has no class.
const Unlabeled = -1

// ErrNoLabels is wrapped by the error of a formula that reads the classes of data that has none.
var ErrNoLabels = errors.New("the formula needs labels, and no sample has one")

// Labels returns a copy of each row's class, or [Unlabeled].
func (g *Graph) Labels() []int {
	g.reads.Labels = true
	if !g.labeledOnly {
		g.classesOfAll = true
		g.reads.Unlabeled = true
	}
	return slices.Clone(g.visibleKeys(g.data.Labels))
}

// OneHot is H, N×p, with a 1 in each row at its class. An unlabelled sample has a row of zeros.
func (g *Graph) OneHot() Expr {
	labels := g.Labels()
	if g.data.classes() == 0 {
		return g.fail(ErrNoLabels)
	}
	h := mat.NewDense(len(labels), g.data.classes(), nil)
	for i, class := range labels {
		if class != Unlabeled {
			h.Set(i, class, 1)
		}
	}
	return g.constant("H", h)
}

// ClassRows lists the rows of each class, for [Expr.PickRows].
func (g *Graph) ClassRows() [][]int {
	rows := make([][]int, g.data.classes())
	for row, class := range g.Labels() {
		if class != Unlabeled {
			rows[class] = append(rows[class], row)
		}
	}
	return rows
}

// Labeled is the N×1 mask of the samples that have a class. [OnLabeled] leaves the others out altogether.
func (g *Graph) Labeled() Expr {
	g.reads.Mask = true
	return g.mask("labeled", func(class int) bool { return class != Unlabeled })
}

// Members is N×1, with a 1 for each signal that the atoms stand for: all of them, labelled
// or not, when the atoms are shared, and their own class's when they are dedicated.
func (g *Graph) Members() Expr {
	g.reads.Labels = g.reads.Labels || g.data.Dedicated
	return g.mask("members", func(class int) bool { return !g.data.Dedicated || class == 1 })
}

func (g *Graph) mask(name string, holds func(class int) bool) Expr {
	mask := mat.NewDense(g.Samples(), 1, nil)
	for i, class := range g.visibleKeys(g.data.Labels) {
		if holds(class) {
			mask.Set(i, 0, 1)
		}
	}
	return g.constant(name, mask)
}

// LabeledRows lists the rows that have a class and those that have none, for [Expr.PickRows]. Either list may be empty.
func (g *Graph) LabeledRows() (labeled, unlabeled []int) {
	g.reads.Mask = true
	return stratify.ByLabel(g.visibleKeys(g.data.Labels))
}

// OnLabeled makes a formula see the labelled samples alone: every input of the graph has only their rows, and N is
// their number. So a formula that was written for labelled data keeps its meaning beside unlabelled samples.
// Other terms of the same graph still see all the rows.
func OnLabeled(formula Formula) Formula {
	return func(g *Graph) Expr {
		if g.labeledOnly {
			return formula(g)
		}
		g.reads.Labels = true
		labeled, unlabeled := stratify.ByLabel(g.data.Labels)
		if len(labeled) == 0 {
			return g.fail(ErrNoLabels)
		}
		g.labeledOnly = true
		if len(unlabeled) > 0 {
			g.visibleRows = labeled
		}
		defer func() {
			g.labeledOnly = false
			g.visibleRows = nil
		}()
		return formula(g)
	}
}

// visible is the rows of an input that the formula sees.
func (g *Graph) visible(e Expr) Expr {
	g.reads.Unlabeled = g.reads.Unlabeled || !g.labeledOnly
	if g.visibleRows == nil {
		return e
	}
	return e.PickRows(g.visibleRows)
}

// visibleKeys is visible for labels, groups or copies.
func (g *Graph) visibleKeys(keys []int) []int {
	if g.visibleRows == nil {
		return keys
	}
	return stratify.Pick(keys, g.visibleRows)
}

// noteUnlabeled speaks up where unlabelled samples would enter a formula's sums unawares.
func (p *Program) noteUnlabeled() {
	g := p.value.g
	if g.classesOfAll && !g.reads.Mask && slices.Contains(g.data.Labels, Unlabeled) {
		p.addNote("the formula reads labels, and takes no notice of the unlabelled samples, whose rows " +
			"of OneHot are zero; graph.OnLabeled leaves them out, and Labeled is their mask")
	}
}
