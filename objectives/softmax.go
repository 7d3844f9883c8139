package objectives

import "github.com/itdl-go/itdl/graph"

// Softmax learns a linear classifier with the atoms, as task-driven dictionary learning does.
// With u the centred codes over the root of their total variance, it is
//
//	mean of log softmax(uᵢW + b)[cᵢ]  −  decay·‖W‖²
//
// It learns "weights", the T×p matrix W, and "bias", 1×p. They start as the rule of the nearest class mean,
// times start. With smoothing, that share of each label is spread evenly over the classes.
func Softmax() Objective {
	parameters := []Parameter{
		{Name: "decay", Default: 1e-4, Max: 1e3},
		{Name: "smoothing", Max: 1},
		{Name: "start", Default: 4, Max: 1e3},
	}
	return supervised("softmax", parameters, func(g *graph.Graph, value Values) graph.Expr {
		sharpness := value("start")
		x := g.Codes().Centered()
		u := x.DivElem(x.Square().RowSums().Mean().AddConst(tiny).Sqrt())
		means := classMeans(g, u).T()
		weights := g.Learned("weights", means.Scale(sharpness))
		bias := g.Learned("bias", means.Square().ColumnSums().Scale(-sharpness/2))
		scores := u.Mul(weights).Add(bias)
		likelihood := logLikelihood(g, scores)
		if share := value("smoothing"); share > 0 {
			uniform := scores.Mean().Sub(scores.RowLogSumExp().Mean())
			likelihood = likelihood.Scale(1 - share).Add(uniform.Scale(share))
		}
		return likelihood.Sub(weights.Square().Sum().Scale(value("decay")))
	})
}

// classMeans has a row for each class.
func classMeans(g *graph.Graph, x graph.Expr) graph.Expr {
	h := weighed(g, g.OneHot())
	return h.DivElem(h.ColumnSums()).T().Mul(x)
}

// logLikelihood is the mean log-probability of the right class, under the softmax of N×p scores.
func logLikelihood(g *graph.Graph, scores graph.Expr) graph.Expr {
	return weighed(g, g.OneHot().MulElem(scores).RowSums().Sub(scores.RowLogSumExp())).Mean()
}
