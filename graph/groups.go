package graph

import (
	"errors"
	"slices"

	"github.com/itdl-go/itdl/internal/stratify"
)

// ErrNoCopies is wrapped by the error of a formula that compares copies, on data that has none.
var ErrNoCopies = errors.New("the formula needs copies of the samples, as --augment and --shifts make, or Copies names")

var errNoGroups = errors.New("the formula needs groups of samples; give them with --group, or in Groups")

// Groups returns each row's group, numbered from 0 in order of appearance. A formula that asks for the groups,
// here or in a strip, gets mini-batches that keep them together. If the data has none, the formula fails.
func (g *Graph) Groups() []int {
	g.reads.Groups = true
	if g.data.Groups == nil {
		return g.numbered(g.data.Copies, errNoGroups)
	}
	return g.numbered(g.data.Groups, errNoGroups)
}

// Copies is [Graph.Groups] for the rows that are copies of one original,
// such as the warps of an image and the image itself.
func (g *Graph) Copies() []int {
	g.reads.Copies = true
	return g.numbered(g.data.Copies, ErrNoCopies)
}

// numbered lets the formula go on without the keys, with each row by itself, and has the graph fail afterwards.
func (g *Graph) numbered(keys []int, lack error) []int {
	if keys != nil {
		return stratify.Number(g.visibleKeys(keys))
	}
	if g.lack == nil {
		g.lack = here().locate(lack)
	}
	return stratify.Complement(nil, g.Samples())
}

// Views pairs the rows of e that are copies of one original: row i of first and row i of second are two views of
// one sample. Each copy is paired with the next, so m copies give m − 1 pairs, and a sample without a copy gives none.
func (g *Graph) Views(e Expr) (first, second Expr) {
	var earlier, later []int
	for _, rows := range stratify.Members(g.Copies()) {
		earlier = append(earlier, rows[:len(rows)-1]...)
		later = append(later, rows[1:]...)
	}
	checked := e.then(func() Expr {
		if rows, _ := e.Dims(); rows != g.Samples() {
			return g.failf("Views: a %s matrix has no row for each of the %d samples", e.shape(), g.Samples())
		}
		if len(earlier) == 0 {
			return g.fail(ErrNoCopies)
		}
		return e
	})
	return checked.PickRows(earlier), checked.PickRows(later)
}

// SameGroup is the mask of the pairs in one of [Graph.Groups], each sample and itself among them.
func (s *Strip) SameGroup() Expr {
	return s.once("group", func() Expr { return s.matches("SameGroup", s.outer.Groups()) })
}

// SameOriginal is the mask of the pairs that are [Graph.Copies] of one original, each sample and itself among them.
func (s *Strip) SameOriginal() Expr {
	return s.once("original", func() Expr { return s.matches("SameOriginal", s.outer.Copies()) })
}

// SameClass is the mask of the pairs with one label, each labelled sample and itself among them. Both a and b
// have a row for each sample. Against one proxy for each class, the mask is s.Rows(g.OneHot()).
func (s *Strip) SameClass() Expr {
	return s.once("same", func() Expr {
		labels := s.outer.Labels()
		return s.amongLabeled(s.matches("SameClass", labels), labels)
	})
}

// OtherClass is the mask of the pairs whose labels differ. An unlabelled sample is in neither this mask nor SameClass.
func (s *Strip) OtherClass() Expr {
	return s.once("other", func() Expr { return s.amongLabeled(s.SameClass().not(), s.outer.Labels()) })
}

// amongLabeled takes the pairs with an unlabelled sample out of a mask.
func (s *Strip) amongLabeled(mask Expr, labels []int) Expr {
	if !slices.Contains(labels, Unlabeled) {
		return mask
	}
	labeled := s.outer.mask("labeled", func(class int) bool { return class != Unlabeled })
	return mask.MulElem(s.Rows(labeled)).MulElem(labeled.T())
}

func (s *Strip) matches(name string, numbers []int) Expr {
	keys := make([]float64, len(numbers))
	for i, number := range numbers {
		keys[i] = float64(number)
	}
	return s.pairs(name, keys, true)
}
