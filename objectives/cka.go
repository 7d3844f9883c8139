package objectives

import (
	"math"

	"github.com/itdl-go/itdl/graph"
)

// CKA is the centred kernel alignment: the cosine between the codes' Gaussian kernel K and the labels' kernel,
// both centred.
// With Z the one-hot labels less their column means, and C the centring matrix,
//
//	sum(Z ∘ KZ) / (‖CKC‖·‖ZᵀZ‖),  where ‖CKC‖² = sum(K ∘ K) − 2‖K1‖²/N + sum(K)²/N².
func CKA() Objective {
	return New("cka", graph.OnLabeled(func(g *graph.Graph) graph.Expr {
		n, h := float64(g.Samples()), g.OneHot()
		z, kh := h.Centered(), graph.Gaussian(g.Codes(), g.Sigma()).Mul(h)
		k1, ones := kh.RowSums(), h.RowSums()
		alignment := z.MulElem(kh.Sub(k1.Mul(h.ColumnMeans()))).Sum()
		// K ∘ K is a narrower Gaussian.
		squares := graph.Gaussian(g.Codes(), g.Sigma().Scale(1/math.Sqrt2)).Mul(ones).Sum()
		norm := squares.Sub(k1.Square().Sum().Scale(2 / n)).Add(k1.Mean().Square()).AddConst(faint * n * n)
		return alignment.DivElem(norm.MulElem(z.T().Mul(z).Square().Sum()).Sqrt())
	}))
}
