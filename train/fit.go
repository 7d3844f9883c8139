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

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/overlap"
	"github.com/itdl-go/itdl/internal/stage"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/sparse"
)

// Fit trains a model on labelled data. The data's Unlabeled samples also serve the features, the scaling, the
// dictionary and the update. With [NoClassifier], the data needs labels only if the objective reads them. If ctx ends
// first, it returns ctx's error, with the finished stages in [Config.Checkpoint].
func Fit(ctx context.Context, data *dataset.Set, config Config) (*Model, error) {
	return fit(ctx, data, config, nil)
}

// keptHashes bounds what a model holds of its training samples.
const keptHashes = 2048

// fit keeps finished stages in the checkpoint of a search, if there is one, and otherwise in the Config's.
func fit(ctx context.Context, data *dataset.Set, config Config, searches *stage.Checkpoint) (*Model, error) {
	p, err := newPlan(data, config)
	if err != nil {
		return nil, err
	}
	d := p.newDriver(p.samples.key(), stage.Store{Checkpoint: searches})
	d.calibrates = true
	d.model.Seen = overlap.Of(data.X, keptHashes)
	if searches == nil {
		var note string
		d.ownCheckpoint, note, err = stage.Open(config.Checkpoint, p.fingerprint(d.key), config.Resume)
		if err != nil {
			return nil, err
		}
		d.store.Checkpoint = d.ownCheckpoint
		d.progress.note(note)
	}
	model, err := d.finish(ctx)
	if err == nil {
		return model, nil
	}
	if d.callers != nil && config.InPlace {
		d.scaling.undo()
	}
	return nil, errors.Join(err, d.store.Checkpoint.Flush())
}

func (d *driver) finish(ctx context.Context) (*Model, error) {
	if err := d.runStages(ctx, StageFeatures, StageBaselines); err != nil {
		return nil, err
	}
	s := d.model
	if err := s.recordAnswer(d.samples.x); err != nil {
		return nil, err
	}
	return newModel(s)
}

// Fingerprint is a hash of all that decides the model of [Fit]: the data, the settings, what the objective, the encoder
// and the criteria give on a probe, and the kind of processor.
// It returns the error that Fit would give before any long work.
func Fingerprint(ctx context.Context, data *dataset.Set, config Config) (string, error) {
	p, err := newPlan(data, config)
	if err != nil {
		return "", err
	}
	// Noise stands in for the signals, which may take long to make.
	noise := p.samples.pick(stratify.Sample(p.samples.strata(), probedSignals, 0))
	noise.image = p.size.image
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
