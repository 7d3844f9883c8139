package train

import (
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

	cache                *stage.Cache
	trainingKey, heldKey stage.Key
}

// Answer is what a model of a [Trial] makes of the held samples.
type Answer struct {
	Predicted []string
	// Scores, if not nil, has a row for each held sample and a column for each of Training's classes, as [Model.Scores] has.
	Scores *mat.Dense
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
	p, err := t.newPlan(config)
	if err != nil {
		return nil, err
	}
	d := t.newDriver(ctx, p)
	signals, held, err := t.signals(ctx, d, p)
	if err != nil {
		return nil, err
	}
	r, err := d.review(ctx, signals)
	if err != nil {
		return nil, err
	}
	sets, err := d.learnAtoms(ctx, signals, r)
	if err != nil {
		return nil, err
	}
	h, err := d.fitHead(ctx, signals, sets)
	if err != nil {
		return nil, err
	}
	s := p.state
	s.Sets = sets.value
	s.Head = h.value
	s.Baselines, err = d.fitBaselines(ctx, signals, sets, h)
	if err != nil {
		return nil, err
	}

	began := time.Now()
	a, err := s.answer(ctx, held)
	if err != nil {
		return nil, err
	}
	a.Seconds = d.seconds + time.Since(began).Seconds()
	return a, nil
}

// PredictPlain is Predict with no dictionary: the classifier works on the signals themselves.
func (t *Trial) PredictPlain(ctx context.Context, config Config) (*Answer, error) {
	p, err := t.newPlan(config)
	if err != nil {
		return nil, err
	}
	d := t.newDriver(ctx, p)
	d.config = p.config.only(StageFeatures, stageScaling, StageClassifier)
	signals, held, err := t.signals(ctx, d, p)
	if err != nil {
		return nil, err
	}
	h, err := d.fitHead(ctx, signals, keyed[atomSets]{})
	if err != nil {
		return nil, err
	}

	began := time.Now()
	scores, err := h.value.Classifier.Scores(ctx, held)
	if err != nil {
		return nil, err
	}
	a := p.state.newAnswer(scores, h.value)
	a.Seconds = d.seconds + time.Since(began).Seconds()
	return a, nil
}

func (t *Trial) newPlan(config Config) (*plan, error) {
	if config.Classifier.Kind == NoClassifier {
		return nil, configError(errors.New("--classifier none gives no classes to score"))
	}
	return newPlan(t.Training, config)
}

// newDriver has the store of the search that runs the trial, or else its own. Only a search's outcomes are worth a
// checkpoint.
func (t *Trial) newDriver(ctx context.Context, p *plan) *driver {
	if search, found := stage.StoreOf(ctx); found && search.Cache != nil {
		d := p.newDriver(search.InMemory())
		d.inSearch = true
		return d
	}
	if t.cache == nil {
		t.cache = stage.NewCache()
	}
	return p.newDriver(stage.Store{Cache: t.cache})
}

// heldSignals is a trial's held samples as signals, beside the training signals in the same coordinates.
type heldSignals struct {
	training *samples
	held     *mat.Dense
}

func (h heldSignals) Bytes() int64 { return h.training.Bytes() + memory.Floats(h.held.Dims()) }

// signals returns those of the training samples, and those of the held ones.
func (t *Trial) signals(ctx context.Context, d *driver, p *plan) (keyed[*samples], *mat.Dense, error) {
	if t.trainingKey == "" { // Gaps that were filled count as their medians, and a setting says whether they were.
		t.trainingKey = p.samples.key()
		t.heldKey = stage.OfMatrix(t.Held)
	}
	extracted, err := d.extract(ctx, keyed[*samples]{t.trainingKey, p.samples})
	if err != nil {
		return keyed[*samples]{}, nil, err
	}
	scaling, err := d.scale(ctx, keyed[*samples]{extracted.key, extracted.value.samples}, false)
	if err != nil {
		return keyed[*samples]{}, nil, err
	}

	s := p.state
	s.Features = extracted.value.pipeline
	s.Scaler = scaling.value.scaler
	training := scaling.value.samples
	inSpan := t.InSpan && p.config.Encoder.IsLinear() && training.features() > 2*training.count()
	w := work{name: fmt.Sprint("held signals, in the span: ", inSpan), stage: stageScaling, unannounced: true}
	both, err := run(ctx, d, w, []stage.Key{scaling.key, t.heldKey}, func(*job) (heldSignals, error) {
		held, err := (&Model{state: s, predictor: new(predictor)}).Signals(ctx, t.Held)
		if err != nil || !inSpan {
			return heldSignals{training, held}, err
		}
		own, others := linalg.SpanCoordinates(training.x, held)
		return heldSignals{training.with(own), others}, nil
	})
	key := stage.Derive(w.name, scaling.key) // The training signals owe nothing to the held ones.
	return keyed[*samples]{key, both.value.training}, both.value.held, err
}

// answer classifies held signals with the model and its baselines.
func (s *state) answer(ctx context.Context, held *mat.Dense) (*Answer, error) {
	own := newPredictor(s.Settings.Encoder, s.Sets, s.Head)
	scores, err := own.scores(ctx, whole(held))
	if err != nil {
		return nil, err
	}
	a := s.newAnswer(scores, s.Head)

	var atoms []int
	for _, set := range s.Sets {
		atoms = append(atoms, set.Selection.Atoms...)
	}
	slices.Sort(atoms)
	a.DistinctAtoms = len(slices.Compact(atoms))

	all, err := s.classifiers(own)
	if err != nil {
		return nil, err
	}
	predictions := []*[]string{&a.BeforeUpdate, &a.LinearSVM, &a.GaussianSVM}
	for i, baseline := range all[1:] {
		classes, err := baseline(ctx, whole(held))
		if err != nil {
			return nil, err
		}
		*predictions[i] = stratify.Pick(s.Classes, classes)
	}
	return a, nil
}

func (s *state) newAnswer(scores *mat.Dense, h head) *Answer {
	dimensions, _ := h.Classifier.Dims()
	return &Answer{
		Predicted:  stratify.Pick(s.Classes, classify.Winners(scores)),
		Scores:     scores,
		Dimensions: dimensions,
		Classifier: s.Settings.Classifier.chosenBy(h.Classifier),
	}
}
