package classifiers

import (
	"context"
	"errors"
	"fmt"

	"github.com/itdl-go/itdl/internal/classify"
)

// bare is a machine from the first two formats. It is saved as it is, so its JSON starts with its kind,
// and it checks its own parts in place of a known answer.
type bare interface {
	Machine
	// validate returns the width of the codes that a loaded machine takes. One that passes is safe to use.
	validate() (features int, err error)
}

// newBare is [New] for a function that takes checked input in the solvers' form.
func newBare[M bare](
	name string, fit func(context.Context, classify.Samples, classify.Settings) (M, error),
) Classifier {
	return New(name, func(ctx context.Context, p Problem, s Settings) (machine M, err error) {
		err = errors.Join(s.check(), classify.CheckLengths(p.X))
		if err != nil {
			return machine, err
		}
		return fit(ctx, p.forSolver(s.Balanced), s.forSolver())
	})
}

func (p Problem) forSolver(balanced bool) classify.Samples {
	weights := classify.RowWeights(p.Labels, p.Weights, balanced)
	return classify.Samples{X: p.X, Labels: p.Labels, Groups: p.Groups, Classes: p.Classes, Weights: weights}
}

func (s Settings) forSolver() classify.Settings {
	return classify.Settings{
		C: s.C, Gamma: s.Gamma, RelativeGamma: s.RelativeGamma, Neighbors: s.Neighbors,
		Unbounded: s.Unbounded, Seed: s.Seed, Progress: s.Progress,
	}
}

func (s Settings) check() error {
	return errors.Join(checkSetting("C", s.C), checkSetting("gamma", s.Gamma),
		checkSetting("relative gamma", s.RelativeGamma), checkSetting("the number of neighbors", float64(s.Neighbors)))
}

func checkSetting(name string, value float64) error {
	if value != 0 && !inRange(value) {
		return fmt.Errorf("%s is %v: give a positive number from 1e-100 to 1e100, or 0 to have it chosen", name, value)
	}
	return nil
}

func inRange(v float64) bool { return v >= 1e-100 && v <= 1e100 }
