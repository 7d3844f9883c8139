package objectives

import "github.com/itdl-go/itdl/graph"

// Reconstruction is the paper's λ₃ term: the share of the signals' energy that lies
// in the atoms' span. Shared atoms answer for the unlabelled signals too, and dedicated ones for their own class alone.
//
//	tr((ΦᵀΦ)⁻¹ XᵀX) / ‖Y‖²,  which is ‖YΦ‖²/‖Y‖² for an orthonormal Φ.
func Reconstruction() Objective {
	return Declare(New("reconstruction", func(g *graph.Graph) graph.Expr {
		members := g.Members()
		x := g.Codes().MulElem(members)
		captured := atomGram(g).MulElem(x.T().Mul(x)).Sum()
		return captured.DivElem(g.SquaredNorms().MulElem(members).Sum().AddConst(tiny))
	}), Needs{LinearCodes: true})
}

// atomGram is the atoms' inner products, (ΦᵀΦ)⁻¹. A faint ridge keeps it finite when Φ loses rank.
func atomGram(g *graph.Graph) graph.Expr {
	phi := g.Phi()
	_, dims := phi.Dims()
	identity := g.Identity(dims)
	ridge := phi.Square().Sum().Scale(1e-12).AddConst(tiny)
	return phi.T().Mul(phi).Add(identity.MulElem(ridge)).Solve(identity)
}
