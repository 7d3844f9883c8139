package objectives

import "github.com/itdl-go/itdl/graph"

// CauchySchwarzQMI is the Cauchy-Schwarz divergence between p(x, c) and p(x)p(c).
// It is made of the three integrals of eq. 14:
//
//	log(joint · marginal / cross²)
func CauchySchwarzQMI() Objective {
	return New("cs-qmi", graph.OnLabeled(func(g *graph.Graph) graph.Expr {
		h := g.OneHot()
		priors := h.ColumnMeans()
		kh := graph.Gaussian(g.Codes(), g.Sigma()).Mul(h)
		joint := h.MulElem(kh).Sum()
		marginal := kh.Sum().MulElem(priors.Square().Sum())
		cross := kh.ColumnSums().MulElem(priors).Sum()
		return joint.MulElem(marginal).DivElem(cross.Square()).Log()
	}))
}
