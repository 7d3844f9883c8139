package train

import (
	"context"
	"slices"
	"time"

	"github.com/itdl-go/itdl/internal/stage"
)

// chain is the order of the stages. Each may read its own settings, and those of the stages before it.
var chain = []Stage{
	StageFeatures, stageScaling, StageDictionary, StageSelection, StageUpdate,
	StageClassifier, StageCalibration, StageBaselines,
}

// driver runs stages on a store. Fit, a Trial and calibration all train through one.
type driver struct {
	config   Config // with its defaults filled in
	store    stage.Store
	progress *reporter
	// inSearch says that the store is a search's, which has checked the user's code once, and has one formula for each name.
	inSearch bool

	notes   []string // of the stages so far
	seconds float64  // that those took when they were computed
}

// work declares one function of a stage.
type work struct {
	name  string
	stage Stage
	// durable results go into the checkpoint. The others are too large, or quick to compute again.
	durable bool
	// unannounced work is too short to show as progress.
	unannounced bool
}

// job is what a stage's function may know besides its inputs. Its Config lacks the settings of later stages,
// and its key covers all the others, so no setting can change a result without changing the key.
type job struct {
	Config
	key      stage.Key
	store    stage.Store
	progress *reporter
	notes    []string
}

// note tells the user something, now and in the model.
func (j *job) note(text string) {
	j.notes = append(j.notes, text)
	j.progress.note(text)
}

// keyed is a stage's result under its key.
type keyed[T stage.Result] struct {
	key   stage.Key
	value T
}

// record is a result as the store holds it.
type record[T stage.Result] struct {
	Value   T        `json:"value"`
	Notes   []string `json:"notes,omitempty"`
	Seconds float64  `json:"seconds"`
}

func (r record[T]) Bytes() int64 { return r.Value.Bytes() }

// run returns the result of some work on the inputs with these keys, and computes it only if the store lacks it.
func run[T stage.Result](
	ctx context.Context, d *driver, w work, inputs []stage.Key, compute func(*job) (T, error),
) (keyed[T], error) {
	if err := ctx.Err(); err != nil {
		return keyed[T]{}, err
	}
	config := d.config.only(chain[:slices.Index(chain, w.stage)+1]...)
	key := stage.Derive(w.name, append(inputs, config.key())...)
	store := d.store
	if !w.durable {
		store = store.InMemory()
	}
	r, err := stage.Recall(store, key, w.name, func() (record[T], error) {
		if !w.unannounced {
			d.progress.begin(w.stage.shown())
		}
		j := &job{Config: config, key: key, store: d.store, progress: d.progress}
		began := time.Now()
		value, err := compute(j)
		return record[T]{value, j.notes, time.Since(began).Seconds()}, err
	})
	d.notes = append(d.notes, r.Notes...)
	d.seconds += r.Seconds
	return keyed[T]{key, r.Value}, err
}

// durablePart keeps a part of a job's work in the checkpoint, so that an interruption loses less.
func durablePart[T stage.Result](j *job, name string, compute func() (T, error)) (T, error) {
	return stage.Recall(stage.Store{Checkpoint: j.store.Checkpoint}, stage.Derive(name, j.key), name, compute)
}

func (d *driver) extract(ctx context.Context, raw keyed[*samples]) (keyed[*extraction], error) {
	return run(ctx, d, work{name: "features", stage: StageFeatures}, []stage.Key{raw.key},
		func(j *job) (*extraction, error) { return extractFeatures(ctx, j, raw.value) })
}

// scale may overwrite the features if nothing else holds them, which saves a copy.
func (d *driver) scale(ctx context.Context, features keyed[*samples], overwrite bool) (keyed[*scaled], error) {
	return run(ctx, d, work{name: "scaling", stage: stageScaling}, []stage.Key{features.key},
		func(j *job) (*scaled, error) { return scaleFeatures(ctx, j, features.value, overwrite) })
}

// review checks the user's code before the long stages.
func (d *driver) review(ctx context.Context, signals keyed[*samples]) (review, error) {
	var code probes
	if !d.inSearch {
		var err error
		code, err = probe(ctx, d.config, signals.value)
		if err != nil {
			return review{}, err
		}
	}
	inputs := []stage.Key{signals.key, code.encoder, code.objective}
	needs, err := run(ctx, d, work{name: "review", stage: StageUpdate, unannounced: true}, inputs,
		func(j *job) (formulaNeeds, error) { return reviewFormula(j, signals.value) })
	return review{code, needs.value}, err
}

// learnAtoms runs the dictionary, the selection and the update.
func (d *driver) learnAtoms(ctx context.Context, signals keyed[*samples], r review) (keyed[atomSets], error) {
	if d.config.Encoder.IsPrincipal() {
		return d.learnPrincipal(ctx, signals, r)
	}
	inputs := []stage.Key{signals.key}
	initial, err := run(ctx, d, work{name: "dictionary", stage: StageDictionary, durable: true}, inputs,
		func(j *job) (dictionary, error) { return learnDictionary(ctx, j, signals.value) })
	if err != nil {
		return keyed[atomSets]{}, err
	}

	inputs = []stage.Key{signals.key, initial.key, r.criteria, r.encoder}
	selected, err := run(ctx, d, work{name: "selection", stage: StageSelection, durable: true}, inputs,
		func(j *job) (atomSets, error) { return selectAtoms(ctx, j, signals.value, initial.value) })
	if err != nil || d.config.Update.Skip {
		return selected, err
	}

	inputs = []stage.Key{signals.key, selected.key, r.objective}
	return run(ctx, d, work{name: "update", stage: StageUpdate}, inputs,
		func(j *job) (atomSets, error) {
			return updateAtoms(ctx, j, signals.value, selected.value, r.formulaNeeds)
		})
}

// fitHead trains the classifier on the codes, or with no sets on the signals themselves.
func (d *driver) fitHead(ctx context.Context, signals keyed[*samples], sets keyed[atomSets]) (keyed[head], error) {
	if d.config.Classifier.Kind == NoClassifier {
		return keyed[head]{}, nil
	}
	return run(ctx, d, work{name: "classifier", stage: StageClassifier, durable: true}, []stage.Key{signals.key, sets.key},
		func(j *job) (head, error) { return fitClassifier(ctx, j, signals.value, sets.value) })
}

// calibrate returns the head with its temperature. The folds come from the same features as the head.
func (d *driver) calibrate(ctx context.Context, c calibration, h keyed[head]) (keyed[head], error) {
	if h.value.Classifier == nil || h.value.Temperature > 0 && c.trustsTheClassifier(d.config) {
		return h, nil
	}
	found, err := run(ctx, d, work{name: "calibration", stage: StageCalibration, durable: true}, []stage.Key{h.key},
		func(j *job) (temperature, error) { return findTemperature(ctx, j, c, h.value) })
	h.key = found.key
	h.value.Temperature = float64(found.value)
	return h, err
}

// fitBaselines returns nil unless the Config asks for them.
func (d *driver) fitBaselines(
	ctx context.Context, signals keyed[*samples], sets keyed[atomSets], h keyed[head],
) (*baselines, error) {
	if !d.config.Baselines || h.value.Classifier == nil {
		return nil, nil
	}
	fitted, err := run(ctx, d, work{name: "baselines", stage: StageBaselines}, []stage.Key{signals.key, sets.key, h.key},
		func(j *job) (*baselines, error) { return fitBaselines(ctx, j, signals.value, sets.value, h.value) })
	return fitted.value, err
}
