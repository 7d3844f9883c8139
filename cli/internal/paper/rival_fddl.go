package paper

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/sparse"
)

// meanWeight is γ₂ of FDDL's local classifier.
const meanWeight = 0.005

// fddl learns so many atoms for each class, and classifies as its authors do for digits: each class codes a
// signal with its own atoms D alone, at the cost ‖y − xD‖² + L1·‖x‖₁ + γ₂‖x − m‖², for its mean code m.
func fddl(perClass int, l1 float64) compare.Candidate {
	name := fmt.Sprintf("atoms=%d a class L1=%g", perClass, l1)
	return highestScore(name, func(
		ctx context.Context, signals *mat.Dense, labels []int, held mat.Matrix, seed uint64,
	) (*mat.Dense, int, error) {
		count, _ := held.Dims()
		members := stratify.Members(labels)
		settings := sparse.FDDLSettings{
			Settings: sparse.Settings{Atoms: min(perClass*len(members), len(labels)), Iterations: 15, Seed: seed},
			L1:       l1,
		}
		learned, err := sparse.FDDL(ctx, signals, labels, settings)
		if err != nil {
			return nil, 0, err
		}
		scores := mat.NewDense(count, len(members), nil)
		for class, own := range stratify.Members(learned.Classes) {
			mean := make([]float64, len(own))
			for _, i := range members[class] {
				for s, k := range own {
					mean[s] += learned.Codes.At(i, k) / float64(len(members[class]))
				}
			}
			costs, err := localCosts(ctx, held, linalg.Rows(learned.Atoms, own), mean, l1)
			if err != nil {
				return nil, 0, err
			}
			floats.Scale(-1, costs)
			scores.SetCol(class, costs)
		}
		return scores, settings.Atoms, nil
	})
}

// localCosts is the lasso of the signals [y, √γ₂·m] on the atoms [D, √γ₂·I].
func localCosts(
	ctx context.Context, signals mat.Matrix, atoms *mat.Dense, mean []float64, l1 float64,
) ([]float64, error) {
	count, width := signals.Dims()
	y, d := mat.NewDense(count, width+len(mean), nil), mat.NewDense(len(mean), width+len(mean), nil)
	y.Copy(signals)
	d.Copy(atoms)
	for k := range mean {
		d.Set(k, width+k, math.Sqrt(meanWeight))
	}
	for i := range count {
		floats.ScaleTo(y.RawRowView(i)[width:], math.Sqrt(meanWeight), mean)
	}
	codes, err := sparse.Lasso(ctx, y, d, sparse.Penalty{L1: l1 / 2})
	if err != nil {
		return nil, err
	}
	costs := make([]float64, count)
	for i := range costs {
		costs[i] = lassoCost(y.RawRowView(i), d, denseRow(codes, i), l1)
	}
	return costs, nil
}
