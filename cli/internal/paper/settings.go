package paper

import (
	"context"
	"fmt"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/train"
)

// withinData lowers the sizes of a dictionary to what so few signals allow.
func withinData(atoms, sparsity, signals, width int) (int, int) {
	atoms = min(atoms, signals)
	return atoms, min(sparsity, atoms, width)
}

// preset is the paper's protocol after a change, for signals that are already scaled.
func preset(name string, change func(*train.Config)) compare.Candidate {
	return compare.Candidate{
		Name: name,
		Method: func(ctx context.Context, trial *train.Trial, seed uint64) (*train.Answer, error) {
			config := train.Paper()
			config.Scaling = features.Unscaled
			change(&config)
			signals, width := trial.Training.X.Dims()
			config.Atoms, config.Sparsity = withinData(config.Atoms, config.Sparsity, signals, width)
			return compare.Train(config)(ctx, trial, seed)
		},
	}
}

var (
	paperPreset    = preset("paper preset", func(*train.Config) {})
	paperGaussian  = preset("paper preset, rbf", func(c *train.Config) { c.Classifier.Kind = train.RBF })
	paperSelection = preset("paper preset, no update", func(c *train.Config) { c.Update.Skip = true })
	// paperAsPrinted has the update of Algorithm 3.
	paperAsPrinted = preset("paper preset, free Φ, fixed step", func(c *train.Config) {
		c.Update.Constraint = train.Free
		c.Update.Optimizer = train.FixedStep
	})
)

// singleChanges are a plain linear SVM, the paper's protocol, and then that with one change each.
func singleChanges() []compare.Candidate {
	return []compare.Candidate{
		plain(train.Linear),
		paperPreset,
		preset("residuals", func(c *train.Config) { c.Classifier.Residuals = true }),
		preset("whiten 0.01", func(c *train.Config) { c.Classifier.Whiten = 0.01 }),
		preset("free Φ", func(c *train.Config) { c.Update.Constraint = train.Free }),
		preset("qmi + 0.1*reconstruction", func(c *train.Config) { c.Update.Objective = withReconstruction(0.1) }),
		preset("balanced weights", func(c *train.Config) { c.Selector.Weighting = selection.Balanced }),
		preset("distinct atoms", func(c *train.Config) { c.Distinct = true }),
		preset("selector projection", func(c *train.Config) { c.Selector = selection.Selector{Name: "projection"} }),
		preset("init lcksvd", func(c *train.Config) { c.Init = train.InitLCKSVD }),
		preset("init dksvd", func(c *train.Config) { c.Init = train.InitDKSVD }),
		preset("shared T=40", func(c *train.Config) { c.Mode, c.Sparsity = train.Shared, 40 }),
		preset("shared T=40, nca, bandwidth 0.8", func(c *train.Config) {
			c.Mode, c.Sparsity, c.Update.Objective, c.Update.Bandwidth = train.Shared, 40, objectives.NCA(), 0.8
		}),
	}
}

func withReconstruction(weight float64) objectives.Objective {
	return objectives.Sum(
		objectives.Term{Weight: 1, Objective: objectives.QMI()},
		objectives.Term{Weight: weight, Objective: objectives.Reconstruction()},
	)
}

// describe gives what a method found for itself.
func describe(a *train.Answer) (text string) {
	if a.DistinctAtoms > 0 {
		text = fmt.Sprintf("; %d distinct atoms selected", a.DistinctAtoms)
	}
	switch c := a.Classifier; c.Kind {
	case train.KNN:
		text += fmt.Sprintf("; k=%d", c.Neighbors)
	case train.RBF:
		text += fmt.Sprintf("; C=%.3g gamma=%.3g", c.C, c.Gamma)
	case train.Linear:
		text += fmt.Sprintf("; C=%.3g", c.C)
	}
	return text
}
