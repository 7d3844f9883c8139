package main

import "github.com/itdl-go/itdl/graph"

// renyi is the matrix-based Rényi information between the codes and the labels, in bits: S(K) + S(L) − S(K ∘ L),
// for their kernel matrices K and L. Those are N×N, so large data needs --batch.
func renyi(g *graph.Graph) graph.Expr {
	const alpha = 1.01
	entropy := func(kernel graph.Expr) graph.Expr {
		spectrum := kernel.DivElem(kernel.Trace()).Eigenvalues().ReLU()
		return spectrum.Pow(alpha).Sum().Log2().Scale(1 / (1 - alpha))
	}
	x, h := g.Codes().DivElem(g.Sigma()), g.OneHot()
	k := x.Distances(x).Square().Scale(-0.5).Exp()
	l := h.Mul(h.T())
	return entropy(k).Add(entropy(l)).Sub(entropy(k.MulElem(l)))
}
