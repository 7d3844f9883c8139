package paper

import (
	"fmt"

	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/train"
)

// The three lists of candidates were drawn up from validation scores alone, best first.

func digitCandidates() []candidate {
	return []candidate{
		dedicated(30, balanced, bandwidth(0.25), gaussian),
		shared(40, balanced, nca, bandwidth(0.8), gaussian),
		shared(24, balanced, nca, bandwidth(0.8), gaussian),
		dedicated(16, balanced, bandwidth(0.25), gaussian),
		shared(40, balanced, shannon, bandwidth(0.3), gaussian),
		dedicated(30, reconstructing(0.1), residuals),
	}
}

func faceCandidates() []candidate {
	return []candidate{shared(38, lbfgs(30)), shared(60, balanced, bandwidth(0.3)), dedicated(2, whitened(0.01))}
}

func sceneCandidates() []candidate {
	return []candidate{
		shared(15, bandwidth(0.6), lbfgs(60), gaussian),
		shared(15, bandwidth(0.8), gaussian),
		shared(30, balanced, bandwidth(0.6), gaussian),
		shared(30, balanced, bandwidth(0.6)),
	}
}

// remedyTrials are a plain linear SVM, the paper's sizes, and then those with one change each.
func remedyTrials() []method {
	trials := []method{plain(train.Linear), dedicated(paperSparsity).method()}
	for _, r := range []remedy{
		balanced, distinct, projected, startFrom(train.InitLCKSVD), startFrom(train.InitDKSVD),
		free, reconstructing(0.1), whitened(0.01), residuals,
	} {
		trials = append(trials, dedicated(paperSparsity, r).method())
	}
	return append(trials, shared(40).method(), shared(40, nca, bandwidth(0.8)).method())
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
		Init: train.InitGiven, Atoms: paperAtoms, KSVDIterations: ksvdIterations,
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
func free(c *train.Config) string      { c.Update.Constraint = train.Free; return "free" }
func nca(c *train.Config) string       { c.Update.Objective = objectives.NCA(); return "nca" }

func shannon(c *train.Config) string { c.Update.Objective = objectives.ShannonMI(); return "shannon" }

func projected(c *train.Config) string {
	c.Selector = selection.Selector{Name: "projection"}
	return "selector projection"
}

func lbfgs(iterations int) remedy {
	return func(c *train.Config) string {
		c.Update.Optimizer, c.Update.Iterations = train.LBFGS, iterations
		return fmt.Sprintf("lbfgs %d", iterations)
	}
}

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
