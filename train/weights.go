package train

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/objectives"
)

// The user's weights follow their rows through every stage. A stage that heeds them asks weightsFor, which also
// balances the classes among the rows that the stage has.

// leastWeight, as a share of the largest, keeps the solvers' systems from becoming singular.
const leastWeight = 1e-12

// withoutWeightless leaves out the samples whose weight is 0. It drops weights that are all equal, and scales others to
// a largest of 1.
func withoutWeightless(data *dataset.Set) (*dataset.Set, []string, error) {
	if data == nil || data.Weights == nil || linalg.IsEmpty(data.X) {
		return data, nil, nil
	}
	rows, _ := data.X.Dims()
	if data.Labels != nil {
		if err := checkLabels(data); err != nil {
			return nil, nil, err
		}
	}
	if err := checkColumns(data); err != nil {
		return nil, nil, err
	}
	kept := new(*data)
	var notes []string
	if slices.Contains(data.Weights, 0) {
		weightless := func(row int) bool { return data.Weights[row] == 0 }
		kept = data.Subset(slices.DeleteFunc(stratify.Complement(nil, rows), weightless))
		classes, _ := data.Classes()
		left, _ := kept.Classes()
		lost := slices.DeleteFunc(classes, func(name string) bool { return slices.Contains(left, name) })
		if len(lost) > 0 {
			notes = []string{
				fmt.Sprintf("all samples of the classes %q have the weight 0, so the model lacks those", lost),
			}
		}
	}
	weights := slices.Clone(kept.Weights)
	largest := floats.Max(weights)
	for i, weight := range weights {
		weights[i] = max(weight/largest, leastWeight)
	}
	kept.Weights = weights
	if classify.AreEqual(weights) {
		kept.Weights = nil
	}
	return kept, notes, nil
}

// weightsFor has a mean of 1.
func (s *samples) weightsFor(k Classifier) []float64 {
	return classify.RowWeights(s.labels, s.weights, k.ClassWeight == Balanced)
}

// unequalWeights is nil where every sample counts the same.
func (s *samples) unequalWeights(k Classifier) []float64 {
	if weights := s.weightsFor(k); !classify.AreEqual(weights) {
		return weights
	}
	return nil
}

// sideFor is the side data, and the weights as an objective reads them.
func (s *samples) sideFor(k Classifier) map[string][]float64 {
	weights := s.unequalWeights(k)
	if weights == nil {
		return s.side
	}
	side := map[string][]float64{graph.SampleWeights: weights}
	maps.Copy(side, s.side)
	return side
}

// notesOnWeights names the parts that cannot use them.
func (p *plan) notesOnWeights() []string {
	c := p.config
	if p.samples.unequalWeights(c.Classifier) == nil {
		return nil
	}
	var parts []string
	if c.Encoder.LearnsFrom() != encoders.FromNothing {
		parts = append(parts, "the initial dictionary", "the selection")
	}
	if !c.Update.Skip {
		for _, name := range objectives.Unweighted(c.Update.Objective, c.Sparsity) {
			parts = append(parts, "the objective "+name)
		}
	}
	// Settings.Balanced has always told a user's classifier of the classes' weights.
	if kind := c.Classifier.Kind; kind != NoClassifier && p.samples.weights != nil && !kind.properties().ReadsWeights {
		parts = append(parts, "the classifier "+string(kind))
	}
	if parts == nil {
		return nil
	}
	return []string{"the weights do not reach " + strings.Join(parts, " or ") + ", where every sample counts the same"}
}
