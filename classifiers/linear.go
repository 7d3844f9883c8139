package classifiers

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
)

// Linear is an SVM with the squared hinge loss for each class against the rest, as in LIBLINEAR.
// Its scores are the decision values.
func Linear() Classifier {
	return Declare(newBare(classify.Linear, fitLinear), Properties{
		IgnoresRotations: true, AnySize: true, ReadsWeights: true, ReadsC: true,
	})
}

type linearMachine struct {
	Kind string `json:"kind"`
	*classify.LinearSVM
}

func fitLinear(ctx context.Context, data classify.Samples, settings classify.Settings) (linearMachine, error) {
	svm, err := classify.FitLinear(ctx, data, settings)
	return linearMachine{classify.Linear, svm}, err
}

func (m linearMachine) Scores(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	return classify.ScoreChunks(ctx, x, m.Classes, func(scores, chunk *mat.Dense) error {
		products := linalg.Mul(chunk, m.Weights.T())
		for i := range chunk.RawMatrix().Rows {
			floats.AddTo(scores.RawRowView(i), products.RawRowView(i), m.Bias)
		}
		return nil
	})
}

// Affine says that the scores are x·weightsᵀ + bias. Training folds them into the atoms.
func (m linearMachine) Affine() (weights *mat.Dense, bias []float64) { return m.Weights.Dense, m.Bias }

func (m linearMachine) Report() Report { return Report{C: m.C, Notes: slices.Clone(m.Warnings)} }

func (m linearMachine) validate() (features int, err error) {
	if m.Weights.Dense == nil || m.Weights.RawMatrix().Rows != m.Classes || len(m.Bias) != m.Classes {
		return 0, fmt.Errorf("it needs weights and a bias for each of %d classes", m.Classes)
	}
	return m.Weights.RawMatrix().Cols, nil
}
