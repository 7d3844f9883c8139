package train

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stage"
)

// calibration is what finding a temperature takes, besides the head.
type calibration struct {
	folds   folds
	review  review
	scaling keyed[*scaled] // the model's own
	sets    keyed[atomSets]
	classes []string
}

// atomsCannotMemorize says that the samples far outnumber the features. A linear map fits about two random labels for each
// feature, and a weight for each column fewer. A fold may then keep the model's scaling and atoms, and train the
// classifier alone.
func (c calibration) atomsCannotMemorize(config Config) bool {
	const forLinear, forColumns = 20, 5 // samples a feature
	const mostEntries = 40              // learned or measured, a feature
	signals := c.scaling.value
	samples, features := len(signals.labeledOriginals()), signals.features()
	if config.Encoder.IsPrincipal() {
		return samples >= forColumns*features && c.sets.value[0].Learned.entries() <= mostEntries*features
	}
	return config.Encoder.IsLinear() && samples >= forLinear*features
}

// trustsTheClassifier says that a temperature which the classifier found on the training codes will do: they flatter
// the model no more than new ones would, or a fold would be too small a part of the rows to have scores of the same scale.
func (c calibration) trustsTheClassifier(config Config) bool {
	return c.atomsCannotMemorize(config) || c.scaling.value.count() > 4*calibrationKept
}

// temperature divides a classifier's scores before their softmax.
type temperature float64

func (temperature) Bytes() int64 { return 0 }

// findTemperature fits it to the scores of held samples. Each fold trains the model again from its scaling on,
// since any of those stages may learn the labels, and scores that flatter the model would make it too sure.
func findTemperature(ctx context.Context, j *job, c calibration, h head) (temperature, error) {
	config := j.Config
	config.Classifier = config.Classifier.repeating(h)
	var scores []float64
	var labels []int
	for i, s := range c.folds.splits {
		held := c.folds.features.value.pick(s.held)
		heldScores, err := scoreFold(ctx, config, c, s.kept, held.x)
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		if err == nil { // A fold's few samples may all be equal, say. The others serve then.
			scores = append(scores, linalg.Entries(heldScores)...)
			labels = append(labels, held.labels...)
		}
		j.progress.set(i+1, len(c.folds.splits))
	}
	if labels == nil {
		seen := c.scaling.value.labeled().atMost(calibrationHeld, j.Seed)
		seenScores, err := newPredictor(j.Encoder, c.sets.value, h).scores(ctx, whole(seen.x))
		if err != nil {
			return 0, err
		}
		scores = linalg.Entries(seenScores)
		labels = seen.labels
		j.note("too few samples could be held out, so the probabilities are calibrated on the training samples, " +
			"and may be too sure")
	}
	table := mat.NewDense(len(labels), len(c.classes), scores)
	noteOnlyClass(j, classify.Winners(table), labels, c.classes)
	return temperature(classify.Temperature(table, labels, j.Classifier.ClassWeight == Balanced)), nil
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
func scoreFold(ctx context.Context, config Config, c calibration, kept []int, held *mat.Dense) (*mat.Dense, error) {
	all := c.folds.features
	features := keyed[*samples]{stage.Derive("rows", all.key, stage.OfInts(kept)), all.value.pick(kept)}
	d := &driver{config: config.within(features.value), progress: new(reporter)}
	scaling, sets := c.scaling, c.sets
	var signals keyed[*samples]
	if c.atomsCannotMemorize(config) {
		signals.key = stage.Derive("scaled rows", features.key, scaling.key)
		signals.value = features.value.with(scaling.value.apply(features.value.x))
	} else {
		var err error
		scaling, err = d.scale(ctx, features, true)
		if err != nil {
			return nil, err
		}
		signals = keyed[*samples]{scaling.key, scaling.value.samples}
		sets, err = d.learnAtoms(ctx, signals, c.review)
		if err != nil {
			return nil, err
		}
	}
	h, err := d.fitHead(ctx, signals, sets)
	if err != nil {
		return nil, err
	}
	return newPredictor(config.Encoder, sets.value, h.value).scores(ctx, whole(scaling.value.apply(held)))
}

func noteOnlyClass(j *job, predicted, truth []int, classes []string) {
	const fewest = 20
	if len(truth) >= fewest && slices.Min(predicted) == slices.Max(predicted) && slices.Min(truth) < slices.Max(truth) {
		j.note(fmt.Sprintf("the model only ever named the class %q in validation; "+
			"if the classes are unequal, try --class-weight balanced", classes[predicted[0]]))
	}
}
