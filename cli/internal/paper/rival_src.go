package paper

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/sparse"
)

// src is classification by sparse representation: the lasso, with the training signals as atoms.
func src(l1 float64) compare.Candidate {
	return leastResidual(fmt.Sprintf("L1=%g", l1), func(
		ctx context.Context, signals, atoms mat.Matrix,
	) (*sparse.Codes, error) {
		return sparse.Lasso(ctx, signals, atoms, sparse.Penalty{L1: l1})
	})
}

// llc is src with locality-constrained codes.
func llc(neighbors int, ridge float64) compare.Candidate {
	name := fmt.Sprintf("neighbors=%d ridge=%g", neighbors, ridge)
	return leastResidual(name, func(ctx context.Context, signals, atoms mat.Matrix) (*sparse.Codes, error) {
		return sparse.LLC(ctx, signals, atoms, neighbors, ridge)
	})
}

// leastResidual codes a signal on all the training signals,
// and picks the class whose part of the code rebuilds it best.
func leastResidual(
	name string, code func(ctx context.Context, signals, atoms mat.Matrix) (*sparse.Codes, error),
) compare.Candidate {
	return highestScore(name, func(
		ctx context.Context, signals *mat.Dense, labels []int, held mat.Matrix, _ uint64,
	) (*mat.Dense, int, error) {
		codes, err := code(ctx, held, signals)
		if err != nil {
			return nil, 0, err
		}
		count, width := held.Dims()
		classes := slices.Max(labels) + 1
		scores, parts := mat.NewDense(count, classes, nil), mat.NewDense(classes, width, nil)
		for i := range count {
			parts.Zero()
			atoms, values := codes.Row(i)
			for s, k := range atoms {
				simd.Axpy(values[s], signals.RawRowView(k), parts.RawRowView(labels[k]))
			}
			signal := mat.Row(nil, i, held)
			for class := range classes {
				scores.Set(i, class, -floats.Distance(signal, parts.RawRowView(class), 2))
			}
		}
		return scores, len(labels), nil
	})
}
