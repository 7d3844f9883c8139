package objectives

import "github.com/itdl-go/itdl/graph"

// QMI is the paper's quadratic mutual information (eq. 16-17), without the constant (4πσ²)^(−T/2):
//
//	I_Q = sum(Z ∘ KZ) / N²,  where Z is the one-hot label matrix less its column means.
//
// A sample's weight multiplies its row of Z. Its parameter, kernel, is gaussian as in the paper, laplacian or student.
func QMI() Objective {
	return supervised("qmi", []Parameter{kernelParameter}, func(g *graph.Graph, value Values) graph.Expr {
		n := float64(g.Samples())
		z := weighed(g, centeredLabels(g))
		k := kernelOf(g, value, g.Sigma())
		return z.MulElem(k.Mul(z)).Sum().Scale(1 / (n * n))
	})
}
