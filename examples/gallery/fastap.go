package main

import "github.com/itdl-go/itdl/graph"

// fastAP is each sample's average precision in retrieving its class, from soft histograms of the squared
// distances between unit codes, which lie in [0, 4]. A sample that is alone in its class counts as 0.
func fastAP(g *graph.Graph) graph.Expr {
	const bins = 10
	z := g.Codes().Centered().UnitRows()
	return graph.Strips(z, z, func(s *graph.Strip) graph.Expr {
		place, positive := s.SquaredDistances().Scale(bins/4.0), s.SameClass().MulElem(s.NotItself())
		found, retrieved, precision := g.Scalar(0), g.Scalar(0), g.Scalar(0)
		for bin := range bins + 1 {
			share := place.AddConst(-float64(bin)).Abs().Scale(-1).AddConst(1).ReLU()
			hits := share.MulElem(positive).RowSums()
			found = found.Add(hits)
			retrieved = retrieved.Add(share.MulElem(s.NotItself()).RowSums())
			precision = precision.Add(hits.MulElem(found).DivElem(retrieved.Where(retrieved, 1)))
		}
		return precision.DivElem(positive.RowSums().Where(positive.RowSums(), 1))
	}).Mean()
}
