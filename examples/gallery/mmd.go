package main

import (
	"errors"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

// mmd adapts to a domain that has no labels. It is NCA on the labelled samples, less the squared
// maximum mean discrepancy between their codes and those of the unlabelled samples.
func mmd(g *graph.Graph) graph.Expr {
	if _, unlabeled := g.LabeledRows(); len(unlabeled) == 0 {
		return g.Wrap(nil, errors.New("mmd needs unlabelled samples; give them with --unlabeled"))
	}
	source := g.Labeled()
	target := source.Scale(-1).AddConst(1)
	weights := source.DivElem(source.Sum()).Sub(target.DivElem(target.Sum()))
	discrepancy := graph.Gaussian(g.Codes(), g.Sigma()).Mul(weights).MulElem(weights).Sum()
	return objectives.NCA().Build(g).Sub(discrepancy)
}
