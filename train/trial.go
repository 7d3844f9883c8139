package train

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/metrics"
)

// Trial tries many Configs on one split of the data, and does the stages that they have in common once.
// Package compare runs trials over folds. A Trial serves one goroutine at a time.
type Trial struct {
	// Training is what the models learn from, and Held the samples that they classify. Neither may change.
	Training *dataset.Set
	Held     mat.Matrix
	// InSpan replaces signals of more features than samples by their coordinates in the training signals' span,
	// which is faster. It suits objectives, criteria and optimisers that do not tell one axis from another.
	// It is ignored with any encoder but the linear one.
	InSpan bool
	// Needs asks for probabilities, or codes, in each [Answer]. With codes alone, a Config may have no classifier.
	Needs metrics.Needs
	// Store is how a search of package compare shares the results of stages among its trials. Default: the trial's own.
	Store stage.Store

	cache                *stage.Cache
	trainingKey, heldKey stage.Key
}

// Answer is what a model of a [Trial] makes of the held samples.
type Answer struct {
	Predicted []string
	// Scores, if not nil, has a row for each held sample and a column for each of Training's classes,
	// as [Model.Scores] has.
	Scores *mat.Dense
	// Probabilities is laid out as Scores, and Codes has a row for each held sample. Both follow the trial's Needs.
	Probabilities, Codes *mat.Dense
	// Classes names the columns of Scores and Probabilities. Default: Training's classes.
	Classes []string
	// BeforeUpdate, LinearSVM and GaussianSVM are the predictions of the [Baselines] that were asked for.
	BeforeUpdate, LinearSVM, GaussianSVM []string
	// Dimensions is the width of the classifier's input.
	Dimensions int
	// DistinctAtoms counts the atoms of the initial dictionary that any set selected.
	DistinctAtoms int
	// Classifier has the values that validation chose.
	Classifier Classifier
	// Seconds is what the answer would have taken with no stage shared.
	Seconds float64
}

// Predict classifies the held samples as the model of [Fit] would.
func (t *Trial) Predict(ctx context.Context, config Config) (*Answer, error) {
	d, err := t.newDriver(config)
	if err != nil {
		return nil, err
	}
	return t.answer(ctx, d)
}

// PredictPlain is Predict with no dictionary: the classifier works on the signals themselves.
func (t *Trial) PredictPlain(ctx context.Context, config Config) (*Answer, error) {
	d, err := t.newDriver(config)
	if err != nil {
		return nil, err
	}
	d.config = d.config.only(StageFeatures, stageScaling, StageClassifier)
	d.isPlain = true
	return t.answer(ctx, d)
}

// Fit is [Fit] on the training samples. It keeps finished stages in the checkpoint of the Store, if that has one.
func (t *Trial) Fit(ctx context.Context, config Config) (*Model, error) {
	return fit(ctx, t.Training, config, t.Store.Checkpoint)
}

// newDriver keeps its results in memory, since only a search's outcomes are worth a checkpoint.
func (t *Trial) newDriver(config Config) (*driver, error) {
	if config.Classifier.Kind == NoClassifier && t.Needs != (metrics.Needs{Codes: true}) {
		return nil, configError(errors.New("--classifier none gives no classes to score"))
	}
	p, err := newPlan(t.Training, config)
	if err != nil {
		return nil, err
	}
	if t.cache == nil { // Gaps that were filled count as their medians, and a setting says whether they were.
		t.cache = stage.NewCache()
		t.trainingKey = p.samples.key()
		t.heldKey = stage.OfMatrix(t.Held)
	}
	d := p.newDriver(t.trainingKey, stage.Store{Cache: cmp.Or(t.Store.Cache, t.cache)})
	d.inSearch = t.Store.Cache != nil
	d.calibrates = t.Needs.Probabilities
	return d, nil
}

// answer makes the signals, trains on them, and classifies the held ones.
func (t *Trial) answer(ctx context.Context, d *driver) (*Answer, error) {
	if err := d.runStages(ctx, StageFeatures, stageScaling); err != nil {
		return nil, err
	}
	held, err := t.heldSignals(ctx, d)
	if err != nil {
		return nil, err
	}
	if err := d.runStages(ctx, StageDictionary, StageBaselines); err != nil {
		return nil, err
	}
	began := time.Now()
	a, err := d.answer(ctx, held)
	if err == nil && t.Needs.Codes {
		a.Codes, err = d.codes(ctx, held)
	}
	if err != nil {
		return nil, err
	}
	if t.Needs.Probabilities {
		a.Probabilities = mat.DenseCopyOf(a.Scores)
		classify.Softmax(a.Probabilities, float64(d.model.Head.Temperature))
	}
	a.Seconds = d.seconds + time.Since(began).Seconds()
	return a, nil
}

// heldSignals is a trial's held samples as signals, beside the training signals in the same coordinates.
type heldSignals struct {
	training *samples
	held     *mat.Dense
}

func (h heldSignals) Bytes() int64 { return h.training.Bytes() + memory.Floats(h.held.Dims()) }

// heldSignals returns those of the held samples. With InSpan, it also changes the coordinates of the driver's.
func (t *Trial) heldSignals(ctx context.Context, d *driver) (*mat.Dense, error) {
	training := d.samples
	inSpan := t.InSpan && !d.calibrates && d.model.Settings.Encoder.IsLinear() &&
		training.features() > 2*training.count()
	w := work{name: fmt.Sprint("held signals, in the span: ", inSpan), stage: stageScaling, unannounced: true}
	w.inputs = []stage.Key{t.heldKey}
	key := stage.Derive(w.name, d.key) // The training signals owe nothing to the held ones.
	var both heldSignals
	err := run(ctx, d, w, &both, func(*job) (heldSignals, error) {
		held, err := (&Model{state: d.model, predictor: new(predictor)}).Signals(ctx, t.Held)
		if err != nil || !inSpan {
			return heldSignals{training, held}, err
		}
		own, others := linalg.SpanCoordinates(training.x, held)
		return heldSignals{training.with(own), others}, nil
	})
	d.key = key
	d.samples = both.training
	return both.held, err
}

// answer classifies held signals with the model and its baselines.
func (d *driver) answer(ctx context.Context, held *mat.Dense) (*Answer, error) {
	s := d.model
	if s.Head.Classifier == nil {
		return &Answer{Dimensions: newCoder(d.config.Encoder, s.Sets).width(false)}, nil
	}
	scores, err := d.scores(ctx, held)
	if err != nil {
		return nil, err
	}
	a := &Answer{
		Classes:    s.Classes,
		Predicted:  stratify.Pick(s.Classes, classify.Winners(scores)),
		Scores:     scores,
		Classifier: s.Settings.Classifier.chosenBy(s.Head.Classifier),
	}
	a.Dimensions, _ = s.Head.Classifier.Dims()
	var atoms []int
	for _, set := range s.Sets {
		atoms = append(atoms, set.Selection.Atoms...)
	}
	slices.Sort(atoms)
	a.DistinctAtoms = len(slices.Compact(atoms))

	all, err := s.baselineClassifiers()
	if err != nil {
		return nil, err
	}
	predictions := []*[]string{&a.BeforeUpdate, &a.LinearSVM, &a.GaussianSVM}
	for i, baseline := range all {
		classes, err := baseline(ctx, whole(held))
		if err != nil {
			return nil, err
		}
		*predictions[i] = stratify.Pick(s.Classes, classes)
	}
	return a, nil
}
