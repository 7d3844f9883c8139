package classifiers

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
)

// RBF is an SVM with the kernel exp(−γ‖x − x′‖²) for each pair of classes, as in LIBSVM.
// A class's score is its worst decision value against any other.
func RBF() Classifier {
	return Declare(newBare(classify.RBF, fitRBF), Properties{
		IgnoresRotations: true, ReadsWeights: true, ReadsC: true, ReadsGamma: true,
	})
}

type rbfMachine struct{ kernelMachine }

func fitRBF(ctx context.Context, data classify.Samples, settings classify.Settings) (rbfMachine, error) {
	if settings.Gamma == 0 {
		settings.Gamma = settings.RelativeGamma / data.Variance()
	}
	svm, err := classify.FitKernelSVM(ctx, classify.GaussianKernel, data, settings)
	return rbfMachine{kernelMachine{classify.RBF, svm}}, err
}

func (m rbfMachine) Scores(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	return m.KernelSVM.Scores(ctx, classify.GaussianKernel, x)
}

// kernelMachine is the part of a kernel SVM that is the same for any kernel.
type kernelMachine struct {
	Kind string `json:"kind"`
	*classify.KernelSVM
}

func (m kernelMachine) Report() Report {
	return Report{C: m.C, Gamma: m.Gamma, Notes: slices.Clone(m.Warnings), Temperature: m.Temperature}
}

func (m kernelMachine) validate() (features int, err error) {
	if m.Gamma <= 0 {
		return 0, fmt.Errorf("its gamma is %v, but must be positive", m.Gamma)
	}
	pairs := m.Classes * (m.Classes - 1) / 2
	if !slices.IsSorted(m.Labels) || !m.Coefficients.Is(len(m.Labels), m.Classes) || len(m.Bias) != pairs {
		return 0, fmt.Errorf("it needs labels in order, coefficients for each, and a bias for each of %d pairs", pairs)
	}
	return len(m.Center), m.Check(m.Classes)
}
