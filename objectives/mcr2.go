package objectives

import "github.com/itdl-go/itdl/graph"

// MCR2 is the maximal coding rate reduction: how many more nats all codes take than the classes one by one.
// For the codes Z scaled to unit rows, and the distortion ε²,
//
//	R(Z) − Σ p(c)·R(Z_c),  where R of m rows is ½ log det(I + T·ZᵀZ/mε²).
func MCR2() Objective {
	parameters := []Parameter{{Name: "distortion", Default: 0.5, Min: 1e-6, Max: 1e3}}
	return supervised("mcr2", parameters, func(g *graph.Graph, value Values) graph.Expr {
		rate := func(z graph.Expr) graph.Expr {
			m, dims := z.Dims()
			scatter := z.T().Mul(z).Scale(float64(dims) / (float64(m) * value("distortion")))
			return scatter.Add(g.Identity(dims)).LogDet().Scale(0.5)
		}
		z := g.Codes().UnitRows()
		reduction := rate(z)
		for _, class := range g.ClassRows() {
			reduction = reduction.Sub(rate(z.PickRows(class)).Scale(float64(len(class)) / float64(g.Samples())))
		}
		return reduction
	})
}
