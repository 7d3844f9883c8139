package paper

import (
	"fmt"

	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/train"
)

// The lists below were drawn up from validation scores alone. Their first entries are the
// most promising, since they win ties. The rest try one remedy each, for the record.

func digitCandidates() []candidate {
	return []candidate{dedicated(30, gaussian), shared(16, nca, bandwidth(0.8), gaussian)}
}

func faceCandidates() []candidate {
	return []candidate{dedicated(2, whitened(0.01)), shared(38)}
}

func sceneCandidates() []candidate {
	return []candidate{shared(15, bandwidth(0.8))}
}

// A remedy changes a candidate, and returns a word for what it did.
type remedy func(*train.Config) string

func dedicated(sparsity int, remedies ...remedy) candidate {
	return newCandidate(train.Dedicated, sparsity, remedies)
}

func shared(sparsity int, remedies ...remedy) candidate {
	return newCandidate(train.Shared, sparsity, remedies)
}

// newCandidate spells its settings out, so that the library's defaults cannot move a result.
func newCandidate(mode train.Mode, sparsity int, remedies []remedy) candidate {
	c := candidate{fmt.Sprintf("%s T=%d", mode, sparsity), train.Config{
		Init: train.Given, Atoms: paperAtoms, KSVDIterations: ksvdIterations,
		Mode: mode, Sparsity: sparsity, Selector: selection.Selector{Name: "itds", Weighting: selection.Paper},
		Update: train.Update{
			Objective: objectives.QMI(), Optimizer: train.LineSearch, Iterations: 30, Tolerance: 1e-5,
			Constraint: train.Orthonormal, Bandwidth: 0.4,
		},
		Classifier: train.Classifier{Kind: train.Linear},
	}}
	for _, apply := range remedies {
		c.name += ", " + apply(&c.config)
	}
	return c
}

func gaussian(c *train.Config) string  { c.Classifier.Kind = train.RBF; return "rbf" }
func residuals(c *train.Config) string { c.Classifier.Residuals = true; return "residuals" }
func distinct(c *train.Config) string  { c.Distinct = true; return "distinct" }
func balanced(c *train.Config) string  { c.Selector.Weighting = selection.Balanced; return "balanced" }
func projected(c *train.Config) string { c.Selector.Name = "itds-projection"; return "itds-projection" }
func free(c *train.Config) string      { c.Update.Constraint = train.Free; return "free" }
func nca(c *train.Config) string       { c.Update.Objective = objectives.NCA(); return "nca" }

func startFrom(init train.Init) remedy {
	return func(c *train.Config) string { c.Init = init; return "init " + string(init) }
}

func bandwidth(share float64) remedy {
	return func(c *train.Config) string { c.Update.Bandwidth = share; return fmt.Sprintf("bandwidth %g", share) }
}

func whitened(ridge float64) remedy {
	return func(c *train.Config) string { c.Classifier.Whiten = ridge; return fmt.Sprintf("whiten %g", ridge) }
}

func reconstructing(weight float64) remedy {
	return func(c *train.Config) string {
		c.Update.Objective = plusReconstruction(c.Update.Objective, weight)
		return c.Update.Objective.Name()
	}
}
