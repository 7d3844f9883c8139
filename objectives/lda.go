package objectives

import "github.com/itdl-go/itdl/graph"

// LDA is the criterion of linear discriminant analysis, tr(S_total⁻¹ S_between), for the scatter matrices of the codes.
// It is at most min(T, p − 1). S_total gets a ridge, relative to its mean eigenvalue.
func LDA() Objective {
	parameters := []Parameter{{Name: "ridge", Default: 1e-3, Min: 1e-9, Max: 1e3}}
	return supervised("lda", parameters, func(g *graph.Graph, value Values) graph.Expr {
		h, x := g.OneHot(), g.Codes().Centered()
		_, dims := x.Dims()
		total, sums := x.T().Mul(x), x.T().Mul(h)
		between := sums.DivElem(h.ColumnSums()).Mul(sums.T())
		ridge := total.Trace().Scale(value("ridge") / float64(dims)).AddConst(tiny)
		return total.Add(g.Identity(dims).MulElem(ridge)).Solve(between).Trace()
	})
}
