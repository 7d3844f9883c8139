package classifiers

import (
	"context"
	"encoding/json"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
)

// solved is the machine of an SVM or of nearest neighbours. Its JSON names its own kind, and is saved as it is.
type solved struct{ *classify.Model }

// solver names one of the kinds that package classify trains.
func solver(kind string) Classifier {
	return New(kind, func(ctx context.Context, p Problem, s Settings) (solved, error) {
		model, err := classify.Fit(ctx, p.X, p.Labels, classify.Settings{
			Kind: kind, C: s.C, Gamma: s.Gamma, RelativeGamma: s.RelativeGamma, Neighbors: s.Neighbors,
			Balanced: s.Balanced, Unbounded: s.Unbounded,
			Classes: p.Classes, Groups: p.Groups, Seed: s.Seed, Progress: s.Progress,
		})
		return solved{model}, err
	})
}

func (s solved) Report() Report {
	return Report{C: s.C, Gamma: s.Gamma, Neighbors: s.Neighbors, Notes: slices.Clone(s.Warnings), Temperature: s.Temperature}
}

// Affine returns the weights and the bias of a machine whose scores are x·weightsᵀ + bias, or else nil.
// Training folds them into the atoms.
func (s solved) Affine() (weights *mat.Dense, bias []float64) {
	if s.Kind != classify.Linear {
		return nil, nil
	}
	return s.Weights.Dense, s.Bias
}

func (m *Model) restoreSolved(text []byte) error {
	model := new(classify.Model)
	if err := json.Unmarshal(text, model); err != nil {
		return err
	}
	if err := model.Validate(model.Features(), model.Classes); err != nil {
		return err
	}
	*m = Model{name: model.Kind, machine: solved{model}, features: model.Features(), classes: model.Classes}
	return nil
}
