package objectives

import "github.com/itdl-go/itdl/graph"

// Incoherence is minus the mean squared cosine between distinct atoms. It keeps
// the atoms of a free Φ apart; an orthonormal Φ already has its maximum, 0.
func Incoherence() Objective {
	return Declare(New("incoherence", func(g *graph.Graph) graph.Expr {
		gram := atomGram(g)
		atoms, _ := gram.Dims()
		diagonal := gram.MulElem(g.Identity(atoms))
		inverseLengths := diagonal.RowSums().InverseSqrt()
		cosines := gram.Sub(diagonal).MulElem(inverseLengths).MulElem(inverseLengths.T())
		return cosines.Square().Sum().Scale(-1 / float64(max(1, atoms*(atoms-1))))
	}), Needs{FreePhi: true})
}
