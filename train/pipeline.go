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
	hasAtoms := !d.isPlain
	hasDictionary := hasAtoms && c.Encoder.LearnsFrom() != encoders.FromNothing
	classifies := c.Classifier.Kind != NoClassifier
	return []step{
		{StageFeatures, (*driver).extract, true},
		{StageFeatures, (*driver).setAside, classifies && c.learnsFromPatches()},
		{StageFeatures, (*driver).drawFolds, classifies && d.calibrates},
		{stageScaling, (*driver).scale, true},
		{StageDictionary, (*driver).reviewCode, hasAtoms && d.review == nil},
		{StageDictionary, (*driver).learnDictionary, hasDictionary},
		{StageSelection, (*driver).selectAtoms, hasDictionary},
		// Principal directions cost as much as a few steps, so they are found before the update only on request.
		{StageUpdate, (*driver).startAtoms, hasAtoms && (c.Encoder.TrainsPhi() || c.Update.Skip || c.Baselines)},
		{StageUpdate, (*driver).updateAtoms, hasAtoms && !c.Update.Skip},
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
	var extracted *extraction
	err := run(ctx, d, work{name: "features", stage: StageFeatures}, &extracted,
		func(j *job) (*extraction, error) { return extractFeatures(ctx, j, d.samples) })
	if err != nil {
		return err
	}
	d.samples = extracted.samples // Unless the caller still needs them, the raw samples' memory is now free.
	d.model.Features = extracted.pipeline
	if d.samples.x != d.callers {
		d.callers = nil
	}
	return nil
}

// setAside keeps some images' labels from the atoms, since calibration cannot afford to learn those again.
func (d *driver) setAside(context.Context) error {
	d.samples = d.samples.withUnseen(d.config.Seed)
	d.key = stage.Derive("some unseen", d.key)
	return nil
}

// drawFolds copies the rows that calibration needs, before scaling overwrites them.
func (d *driver) drawFolds(context.Context) error {
	if !d.calibratesItself() {
		d.folds = newFolds(d.samples, d.config.Seed)
	}
	return nil
}

// scale overwrites the features if nothing else holds them, which saves a copy.
func (d *driver) scale(ctx context.Context) error {
	overwrite := d.store.Cache == nil && (d.callers == nil || d.config.InPlace)
	err := run(ctx, d, work{name: "scaling", stage: stageScaling}, &d.scaling,
		func(j *job) (*scaled, error) { return scaleFeatures(ctx, j, d.samples, overwrite) })
	if err != nil {
		return err
	}
	d.samples = d.scaling.samples
	d.model.Scaler = d.scaling.scaler
	return nil
}

// reviewCode checks the user's code before the long stages. A search has done so once for all its trials.
func (d *driver) reviewCode(ctx context.Context) (err error) {
	d.review = new(review)
	if !d.inSearch {
		d.review.probes, err = probe(ctx, d.config, d.samples)
	}
	if err != nil {
		return err
	}
	if err := d.review.match(d.ownCheckpoint, d.config); err != nil {
		return err
	}
	defer func(key stage.Key) { d.key = key }(d.key) // No result depends on it.
	w := work{name: "review", stage: StageUpdate, unannounced: true, inputs: d.review.formulas()}
	return run(ctx, d, w, &d.review.formulaNeeds,
		func(j *job) (formulaNeeds, error) { return reviewFormula(j, d.samples) })
}

func (d *driver) learnDictionary(ctx context.Context) error {
	w := work{name: "dictionary", stage: StageDictionary, durable: true, inputs: []stage.Key{d.review.encoder}}
	return run(ctx, d, w, &d.dictionary,
		func(j *job) (dictionary, error) { return learnDictionary(ctx, j, d.samples) })
}

func (d *driver) selectAtoms(ctx context.Context) error {
	w := work{name: "selection", stage: StageSelection, durable: true, inputs: []stage.Key{d.review.criteria}}
	return run(ctx, d, w, &d.selected,
		func(j *job) (atomSets, error) { return selectAtoms(ctx, j, d.samples, d.dictionary) })
}

func (d *driver) startAtoms(ctx context.Context) error {
	w := work{name: "start", stage: StageUpdate, unannounced: true, inputs: d.review.formulas()}
	return run(ctx, d, w, &d.model.Sets, func(j *job) (atomSets, error) { return startAtoms(j, d.samples, d.selected) })
}

func (d *driver) updateAtoms(ctx context.Context) error {
	return run(ctx, d, work{name: "update", stage: StageUpdate, inputs: d.review.formulas()}, &d.model.Sets,
		func(j *job) (atomSets, error) {
			return updateAtoms(ctx, j, d.samples, d.selected, d.model.Sets, d.review.formulaNeeds)
		})
}

// fitClassifier trains on the codes, or with no sets on the signals themselves.
func (d *driver) fitClassifier(ctx context.Context) error {
	return run(ctx, d, work{name: "classifier", stage: StageClassifier, durable: true}, &d.model.Head,
		func(j *job) (head, error) { return fitClassifier(ctx, j, d.samples, d.model.Sets) })
}

func (d *driver) calibrate(ctx context.Context) error {
	if d.model.Head.Temperature > 0 && d.trustsTheClassifier() {
		return nil
	}
	return run(ctx, d, work{name: "calibration", stage: StageCalibration, durable: true}, &d.model.Head.Temperature,
		func(j *job) (temperature, error) { return findTemperature(ctx, j, d) })
}

func (d *driver) fitBaselines(ctx context.Context) error {
	return run(ctx, d, work{name: "baselines", stage: StageBaselines}, &d.model.Baselines,
		func(j *job) (*baselines, error) { return fitBaselines(ctx, j, d.samples, d.model.Sets, d.model.Head) })
}
