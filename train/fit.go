// Package train fits, applies, saves and loads models.
//
// [Fit] runs the whole method, as a chain of stages:
//
//	samples → features → scaling → K-SVD → ITDS → ITDU → classifier → calibration
//
// The same data, Config and seed give the same model at any number of threads,
// which is GOMAXPROCS. Every signal is encoded with every class's atoms, so no
// label is needed, or used, outside training.
package train

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/sparse"
)

// Fit trains a model on labelled data. The data's Unlabeled samples also serve the features, the scaling, the dictionary
// and the update. With [NoClassifier], the data needs labels only if the objective reads them. If ctx ends first, it
// returns ctx's error, with the finished stages in [Config.Checkpoint].
func Fit(ctx context.Context, data *dataset.Set, config Config) (*Model, error) {
	p, err := newPlan(data, config)
	if err != nil {
		return nil, err
	}
	raw := keyed[*samples]{p.samples.key(), p.samples}
	own, note, err := stage.Open(config.Checkpoint, p.fingerprint(raw.key), config.Resume)
	if err != nil {
		return nil, err
	}
	d := p.newDriver(stage.Store{Checkpoint: own})
	if search, found := stage.StoreOf(ctx); found && own == nil {
		d.store.Checkpoint = search.Checkpoint
	}
	d.progress.note(note)

	model, err := fitModel(ctx, d, p, raw, own)
	if err != nil {
		return nil, errors.Join(err, d.store.Checkpoint.Flush())
	}
	return model, nil
}

// fitModel runs every stage. The checkpoint is the one that this fit opened itself, if any.
func fitModel(ctx context.Context, d *driver, p *plan, raw keyed[*samples], own *stage.Checkpoint) (_ *Model, err error) {
	extracted, err := d.extract(ctx, raw)
	if err != nil {
		return nil, err
	}
	features := keyed[*samples]{extracted.key, extracted.value.samples}
	var folds folds
	if p.config.Classifier.Kind != NoClassifier {
		folds = newFolds(features, p.config.Seed) // Scaling may overwrite the features, so their rows are copied first.
	}

	isCallers := features.value.x == p.given
	p.samples, p.given = nil, nil // Unless the caller still needs them, the raw samples' memory is now free.
	scaling, err := d.scale(ctx, features, !isCallers || p.config.InPlace)
	defer func() {
		if err != nil && isCallers && p.config.InPlace {
			scaling.value.undo()
		}
	}()
	if err != nil {
		return nil, err
	}
	signals := keyed[*samples]{scaling.key, scaling.value.samples}

	r, err := d.review(ctx, signals)
	if err != nil {
		return nil, err
	}
	if err := r.match(own, p.config); err != nil {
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
	h, err = d.calibrate(ctx, calibration{folds, r, scaling, sets, p.state.Classes}, h)
	if err != nil {
		return nil, err
	}

	s := p.state
	s.Features = extracted.value.pipeline
	s.Scaler = scaling.value.scaler
	s.Sets = sets.value
	s.Head = h.value
	s.Baselines, err = d.fitBaselines(ctx, signals, sets, h)
	if err != nil {
		return nil, err
	}
	s.Witness, err = newWitness(p.config.Encoder, sets.value, signals.value.x)
	if err != nil {
		return nil, err
	}
	s.Notes = slices.Concat(p.state.Notes, d.notes)
	return newModel(s)
}

// Fingerprint is a hash of all that decides the model of [Fit]: the data, the settings, what the objective, the encoder
// and the criteria give on a probe, and the kind of processor. It returns the error that Fit would give before any long work.
func Fingerprint(ctx context.Context, data *dataset.Set, config Config) (string, error) {
	p, err := newPlan(data, config)
	if err != nil {
		return "", err
	}
	// Noise stands in for the signals, which may take long to make.
	noise := p.samples.pick(stratify.Sample(p.samples.strata(), probedSignals, 0))
	noise.x, err = sparse.NoiseAtoms(len(noise.labels), p.size.features, 0)
	if err != nil {
		return "", fmt.Errorf("probing the objective: %w", err)
	}
	code, err := probe(ctx, p.config, noise)
	if err != nil {
		return "", err
	}
	return string(stage.Derive("fit", p.fingerprint(p.samples.key()), code.objective, code.encoder, code.criteria)), nil
}
