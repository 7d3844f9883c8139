package objectives

import "github.com/itdl-go/itdl/graph"

// BalancedQMI is I_Q as if each of the p classes had the prior 1/p, so that a
// small class counts as much as a large one:
//
//	sum(Z ∘ KZ),  where row i of Z is (hᵢ − 1/p) / (p·N_c) for a sample of class c.
func BalancedQMI() Objective {
	return New("balanced-qmi", graph.OnLabeled(func(g *graph.Graph) graph.Expr {
		h := g.OneHot()
		_, classes := h.Dims()
		p := float64(classes)
		classSize := h.MulElem(h.ColumnSums()).RowSums()
		z := h.AddConst(-1 / p).DivElem(classSize.Scale(p))
		k := graph.Gaussian(g.Codes(), g.Sigma())
		return z.MulElem(k.Mul(z)).Sum()
	}))
}
