package objectives

import "github.com/itdl-go/itdl/graph"

// weighed multiplies each sample's row by its weight.
func weighed(g *graph.Graph, rows graph.Expr) graph.Expr {
	if !g.Weighted() {
		return rows
	}
	return rows.MulElem(g.Weights())
}

// centeredLabels is Z: the one-hot labels, less each class's share of the weight.
func centeredLabels(g *graph.Graph) graph.Expr {
	h := g.OneHot()
	return h.Sub(weighed(g, h).ColumnMeans())
}

// Unweighted names the objective, or those terms of a sum, that take no notice of the samples' weights.
// It asks them as [ReadsOf] does.
func Unweighted(objective Objective, dims int) (names []string) {
	if d, isDeclared := objective.(declared); isDeclared {
		return Unweighted(d.Objective, dims)
	}
	if terms, isSum := objective.(sum); isSum {
		for _, term := range terms {
			names = append(names, Unweighted(term.Objective, dims)...)
		}
		return names
	}
	if reads, err := ReadsOf(objective, dims); err == nil && !reads.Weights && (reads.Labels || reads.Unlabeled) {
		return []string{objective.Name()}
	}
	return nil
}
