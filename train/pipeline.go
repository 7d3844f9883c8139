package train

import (
	"context"
	"slices"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/stage"
)

// step is a piece of a stage. It runs only where it is needed.
type step struct {
	stage  Stage
	run    func(*driver, context.Context) error
	needed bool
}

// steps names the stages in order. Each may read its own settings, and those of the stages before it.
func (d *driver) steps() []step {
	c := d.config
	hasDictionary := c.Encoder.LearnsFrom() != encoders.FromNothing
	classifies := c.Classifier.Kind != NoClassifier
	return []step{
		{StageFeatures, (*driver).extract, true},
		{StageFeatures, (*driver).drawFolds, classifies && d.calibrates},
		{stageScaling, (*driver).scale, true},
		{StageDictionary, (*driver).reviewCode, d.review == nil},
		{StageDictionary, (*driver).learnDictionary, hasDictionary},
		{StageSelection, (*driver).selectAtoms, hasDictionary},
		// Principal directions cost as much as a few steps, so they are found before the update only on request.
		{StageUpdate, (*driver).startAtoms, c.Encoder.TrainsPhi() || c.Update.Skip || c.Baselines},
		{StageUpdate, (*driver).updateAtoms, !c.Update.Skip},
		{StageClassifier, (*driver).fitClassifier, classifies},
		{StageCalibration, (*driver).calibrate, classifies && d.calibrates},
		{StageBaselines, (*driver).fitBaselines, classifies && c.Baselines},
	}
}

// runStages runs the stages from first to last, on the results that the driver has of the earlier ones.
// Fit, a trial and a fold of calibration all train through it.
func (d *driver) runStages(ctx context.Context, first, last Stage) error {
	for _, s := range d.steps() {
		if s.needed && slices.Contains(stagesUpTo(last), s.stage) && slices.Contains(stagesUpTo(s.stage), first) {
			if err := s.run(d, ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

func stagesUpTo(last Stage) (stages []Stage) {
	for _, s := range new(driver).steps() {
		stages = append(stages, s.stage)
	}
	stages = slices.Compact(stages)
	return stages[:slices.Index(stages, last)+1]
}

// Stages lists the stages of training in order.
func Stages() []Stage {
	return slices.DeleteFunc(stagesUpTo(StageBaselines), func(s Stage) bool { return s != s.shown() })
}

func (d *driver) extract(ctx context.Context) error {
	extracted, err := run(ctx, d, work{name: "features", stage: StageFeatures}, []stage.Key{d.raw.key},
		func(j *job) (*extraction, error) { return extractFeatures(ctx, j, d.raw.value) })
	if err != nil {
		return err
	}
	d.features = keyed[*samples]{extracted.key, extracted.value.samples}
	d.model.Features = extracted.value.pipeline
	d.raw.value = nil // Unless the caller still needs them, the raw samples' memory is now free.
	if d.features.value.x != d.callers {
		d.callers = nil
	}
	return nil
}

// drawFolds copies the rows that calibration needs, before scaling overwrites them.
func (d *driver) drawFolds(context.Context) error {
	d.folds = newFolds(d.features.value, d.config.Seed)
	return nil
}

// scale overwrites the features if nothing else holds them, which saves a copy.
func (d *driver) scale(ctx context.Context) error {
	overwrite := d.store.Cache == nil && (d.callers == nil || d.config.InPlace)
	scaling, err := run(ctx, d, work{name: "scaling", stage: stageScaling}, []stage.Key{d.features.key},
		func(j *job) (*scaled, error) { return scaleFeatures(ctx, j, d.features.value, overwrite) })
	d.scaling = scaling.value
	if err != nil {
		return err
	}
	d.features.value = nil
	d.signals = keyed[*samples]{scaling.key, d.scaling.samples}
	d.model.Scaler = d.scaling.scaler
	return nil
}

// reviewCode checks the user's code before the long stages. A search has done so once for all its trials.
func (d *driver) reviewCode(ctx context.Context) (err error) {
	d.review = new(review)
	if !d.inSearch {
		d.review.probes, err = probe(ctx, d.config, d.signals.value)
		if err != nil {
			return err
		}
		if err := d.review.match(d.ownCheckpoint, d.config); err != nil {
			return err
		}
	}
	inputs := []stage.Key{d.signals.key, d.review.encoder, d.review.objective}
	needs, err := run(ctx, d, work{name: "review", stage: StageUpdate, unannounced: true}, inputs,
		func(j *job) (formulaNeeds, error) { return reviewFormula(j, d.signals.value) })
	d.review.formulaNeeds = needs.value
	return err
}

func (d *driver) learnDictionary(ctx context.Context) (err error) {
	inputs := []stage.Key{d.signals.key}
	d.dictionary, err = run(ctx, d, work{name: "dictionary", stage: StageDictionary, durable: true}, inputs,
		func(j *job) (dictionary, error) { return learnDictionary(ctx, j, d.signals.value) })
	return err
}

func (d *driver) selectAtoms(ctx context.Context) (err error) {
	inputs := []stage.Key{d.signals.key, d.dictionary.key, d.review.criteria}
	d.selected, err = run(ctx, d, work{name: "selection", stage: StageSelection, durable: true}, inputs,
		func(j *job) (atomSets, error) { return selectAtoms(ctx, j, d.signals.value, d.dictionary.value) })
	return err
}

func (d *driver) startAtoms(ctx context.Context) (err error) {
	inputs := []stage.Key{d.signals.key, d.selected.key, d.review.encoder, d.review.objective}
	d.sets, err = run(ctx, d, work{name: "start", stage: StageUpdate, unannounced: true}, inputs,
		func(j *job) (atomSets, error) { return startAtoms(j, d.signals.value, d.selected.value) })
	return err
}

func (d *driver) updateAtoms(ctx context.Context) (err error) {
	started := d.sets
	inputs := []stage.Key{d.signals.key, d.selected.key, started.key, d.review.encoder, d.review.objective}
	d.sets, err = run(ctx, d, work{name: "update", stage: StageUpdate}, inputs,
		func(j *job) (atomSets, error) {
			return updateAtoms(ctx, j, d.signals.value, d.selected.value, started.value, d.review.formulaNeeds)
		})
	return err
}

// fitClassifier trains on the codes, or with no sets on the signals themselves.
func (d *driver) fitClassifier(ctx context.Context) (err error) {
	inputs := []stage.Key{d.signals.key, d.sets.key}
	d.head, err = run(ctx, d, work{name: "classifier", stage: StageClassifier, durable: true}, inputs,
		func(j *job) (head, error) { return fitClassifier(ctx, j, d.signals.value, d.sets.value) })
	return err
}

func (d *driver) calibrate(ctx context.Context) error {
	if d.head.value.Temperature > 0 && d.trustsTheClassifier() {
		return nil
	}
	found, err := run(ctx, d, work{name: "calibration", stage: StageCalibration, durable: true}, []stage.Key{d.head.key},
		func(j *job) (temperature, error) { return findTemperature(ctx, j, d) })
	d.head.key = found.key
	d.head.value.Temperature = float64(found.value)
	return err
}

func (d *driver) fitBaselines(ctx context.Context) error {
	inputs := []stage.Key{d.signals.key, d.sets.key, d.head.key}
	fitted, err := run(ctx, d, work{name: "baselines", stage: StageBaselines}, inputs,
		func(j *job) (*baselines, error) {
			return fitBaselines(ctx, j, d.signals.value, d.sets.value, d.head.value)
		})
	d.model.Baselines = fitted.value
	return err
}
