package train

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// atomsCannotMemorize says that the samples, or their groups, far outnumber the features. A linear map fits about two
// random labels for each feature, and a weight for each column fewer. A fold may then keep the model's scaling and
// atoms, and train the classifier alone.
func (d *driver) atomsCannotMemorize() bool {
	const forLinear, forColumns = 20, 5 // samples a feature
	const mostEntries = 40              // learned or measured, a feature
	signals := d.samples
	samples, features := signals.independent(), signals.features()
	if d.config.Encoder.LearnsFrom() == encoders.FromNothing {
		return samples >= forColumns*features && d.model.Sets[0].Learned.entries() <= mostEntries*features
	}
	return d.config.Encoder.Formula() == nil && samples >= forLinear*features
}

// independent counts the labelled originals, and those of one group as one.
func (s *samples) independent() int {
	rows := s.labeledOriginals()
	if s.groups == nil || len(rows) == 0 {
		return len(rows)
	}
	return slices.Max(stratify.Number(stratify.Pick(s.groups, rows))) + 1
}

// trustsTheClassifier says that a temperature which the classifier found on the training codes will do: they flatter
// the model no more than new ones would, or a fold would be too small a part of the rows to have
// scores of the same scale.
func (d *driver) trustsTheClassifier() bool {
	if d.samples.unseen != nil {
		return d.calibratesItself()
	}
	return d.atomsCannotMemorize() || d.samples.count() > 4*calibrationKept
}

// calibratesItself says that the classifier finds its temperature on the samples that the atoms never saw.
func (d *driver) calibratesItself() bool {
	return d.samples.unseen != nil && d.config.Classifier.Kind.properties().CalibratesOnUnseen
}

// temperature divides a classifier's scores before their softmax.
type temperature float64

func (temperature) Bytes() int64 { return 0 }

// findTemperature fits it to the scores of held samples. Each fold trains the model again from its scaling on,
// since any of those stages may learn the labels, and scores that flatter the model would make it too sure.
func findTemperature(ctx context.Context, j *job, d *driver) (temperature, error) {
	config := j.Config
	config.Classifier = config.Classifier.repeating(d.model.Head)
	var scores, weights []float64
	var labels, groups []int
	for i, s := range d.folds.splits {
		held := d.folds.features.pick(s.held)
		heldScores, err := d.scoreFold(ctx, config, s.kept, held.x)
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		if err == nil { // A fold's few samples may all be equal, say. The others serve then.
			scores = append(scores, linalg.Entries(heldScores)...)
			labels = append(labels, held.labels...)
			weights = append(weights, held.weights...)
			groups = append(groups, held.groups...)
		}
		j.progress.set(i+1, len(d.folds.splits))
	}
	if labels == nil {
		seen := d.samples.labeled().atMost(calibrationHeld, j.Seed)
		seenScores, err := d.scores(ctx, seen.x)
		if err != nil {
			return 0, err
		}
		scores = linalg.Entries(seenScores)
		labels = seen.labels
		weights = seen.weights
		j.note("too few samples could be held out, so the probabilities are calibrated on the training samples, " +
			"and may be too sure")
	}
	table := mat.NewDense(len(labels), len(d.model.Classes), scores)
	noteOnlyClass(j, classify.Winners(table), labels, d.model.Classes)
	weights = classify.RowWeights(labels, weights, j.Classifier.ClassWeight == Balanced)
	found := classify.Temperature(table, labels, weights)
	if count := len(slices.Compact(slices.Sorted(slices.Values(groups)))); count > 0 && count < len(labels) {
		found = classify.Tempered(found, table, labels, weights, count)
	}
	return temperature(found), nil
}

// repeating fixes the values that the head chose, so that a fold does not search for them again.
func (k Classifier) repeating(h head) Classifier {
	chosen := k.chosenBy(h.Classifier)
	if k.RelativeGamma > 0 { // That follows the spread of the fold's own codes.
		chosen.Gamma = 0
		chosen.RelativeGamma = k.RelativeGamma
	}
	return chosen
}

// scoreFold trains on the kept rows, in silence, and scores the held features.
func (d *driver) scoreFold(ctx context.Context, config Config, kept []int, held *mat.Dense) (*mat.Dense, error) {
	features := d.folds.features.pick(kept)
	fold := &driver{config: config.within(features), progress: new(reporter), review: d.review, samples: features}
	fold.isPlain = d.isPlain
	first := stageScaling
	if d.samples.unseen != nil || d.atomsCannotMemorize() {
		fold.scaling = d.scaling
		fold.samples = features.with(d.scaling.apply(features.x))
		fold.model.Sets = d.model.Sets
		first = StageClassifier
	}
	if err := fold.runStages(ctx, first, StageClassifier); err != nil {
		return nil, err
	}
	return fold.scores(ctx, fold.scaling.apply(held))
}

func noteOnlyClass(j *job, predicted, truth []int, classes []string) {
	const fewest = 20
	if len(truth) >= fewest && slices.Min(predicted) == slices.Max(predicted) && slices.Min(truth) < slices.Max(truth) {
		j.note(fmt.Sprintf("the model only ever named the class %q in validation; "+
			"if the classes are unequal, try --class-weight balanced", classes[predicted[0]]))
	}
}
