package classifiers

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
)

// Intersection is [RBF] with the histogram-intersection kernel Σ min(xⱼ, x′ⱼ).
// That kernel compares codes axis by axis, so it does not ignore rotations.
func Intersection() Classifier {
	return Declare(newBare(classify.Intersection, fitIntersection), Properties{
		ReadsWeights: true, ReadsC: true,
	})
}

// The histogram-intersection kernel is Σ min(xⱼ, x′ⱼ) = (Σ xⱼ + Σ x′ⱼ − ‖x − x′‖₁)/2. An SVM's bias
// absorbs the terms in one row alone, so 1 − γ‖x − x′‖₁ gives the same machine at a cost of C/2γ.
// That form has ones on its diagonal and allows centring, as the Gaussian does, and holds for negative values too.
type intersectionMachine struct{ kernelMachine }

func fitIntersection(
	ctx context.Context, data classify.Samples, settings classify.Settings,
) (intersectionMachine, error) {
	settings.Gamma = intersectionGamma(data.X)
	svm, err := classify.FitKernelSVM(ctx, classify.IntersectionKernel, data, settings)
	return intersectionMachine{kernelMachine{classify.Intersection, svm}}, err
}

// intersectionGamma is 1 over twice the rows' mean L1 distance from their centre, so that one C suits any scale.
func intersectionGamma(x *mat.Dense) float64 {
	center := linalg.ColumnMeans(x)
	rows, _ := x.Dims()
	sum := 0.0
	for i := range rows {
		sum += floats.Distance(x.RawRowView(i), center, 1)
	}
	if sum <= 1e-100 {
		return 1
	}
	return float64(rows) / (2 * sum)
}

func (m intersectionMachine) Scores(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	return m.KernelSVM.Scores(ctx, classify.IntersectionKernel, x)
}
