package objectives

import "github.com/itdl-go/itdl/graph"

// InfoMax is the mutual information, in nats, between the codes of the unlabelled samples and the classes that their
// labelled neighbours give them. With p(c | x) the posterior of [NCA], and means over the unlabelled samples,
//
//	H(mean p) − mean H(p)
//
// It is high when each sample is clearly in one class and all classes are used, and is meant as a term beside a
// supervised objective. If every sample has a label, each takes its posterior from the others.
func InfoMax() Objective {
	return New("infomax", func(g *graph.Graph) graph.Expr {
		x := g.Codes().DivElem(g.Sigma().Scale(2 * ncaWidth))
		labeled, unlabeled := g.LabeledRows()
		neighbours := x.PickRows(labeled)
		h := g.OneHot().PickRows(labeled)
		queries := neighbours
		if len(unlabeled) > 0 {
			queries = x.PickRows(unlabeled)
		}
		votes := graph.Strips(queries, neighbours, func(s *graph.Strip) graph.Expr {
			k := s.SquaredDistances().Scale(-1).Exp()
			if len(unlabeled) == 0 {
				k = k.MulElem(s.NotItself())
			}
			return k.Mul(h)
		})
		votes = votes.Add(h.ColumnMeans().Scale(faint))
		posterior := votes.DivElem(votes.RowSums())
		return entropy(posterior.ColumnMeans()).Sub(entropy(posterior).Mean())
	})
}

// entropy is that of each row of positive probabilities.
func entropy(p graph.Expr) graph.Expr { return p.MulElem(p.Log()).RowSums().Scale(-1) }
