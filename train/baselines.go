package train

import (
	"context"
	"fmt"

	"github.com/itdl-go/itdl/classifiers"
)

// baselines are what a model's accuracy is compared with.
type baselines struct {
	BeforeUpdate head               `json:"before_update"`
	LinearSVM    *classifiers.Model `json:"linear_svm"`
	GaussianSVM  *classifiers.Model `json:"gaussian_svm,omitempty"`
	// Orthonormal says that BeforeUpdate takes the codes of the selected atoms made orthonormal.
	// Otherwise, as always in formats 1 and 2, it takes those of the atoms as selected.
	Orthonormal bool `json:"orthonormal,omitzero"`

	bytes int64 // of the signals, which the Gaussian SVM may keep
}

func (b *baselines) Bytes() int64 { return b.bytes }

// setsBefore returns the sets whose codes BeforeUpdate classifies.
func (b *baselines) setsBefore(sets atomSets) (atomSets, error) {
	if b.Orthonormal {
		return sets.orthonormalStart()
	}
	return sets.beforeUpdate()
}

func fitBaselines(ctx context.Context, j *job, signals *samples, sets atomSets, own head) (*baselines, error) {
	signals = bounded(j, signals.labeled(), "baselines learn")
	parts := 2
	hasGaussian := j.GaussianBaseline && (signals.classes <= mostPairedClasses || j.Classifier.Unbounded)
	if j.GaussianBaseline && !hasGaussian {
		j.note(fmt.Sprintf("there is no Gaussian baseline for over %d classes; --unbounded fits it", mostPairedClasses))
	}
	if hasGaussian {
		parts++
	}
	progress := func(part int) func(done, total int) {
		return func(done, total int) { j.progress.set(part*total+done, parts*total) }
	}

	b := &baselines{BeforeUpdate: own, bytes: signals.Bytes()}
	if !j.Update.Skip {
		b.Orthonormal = sets[0].Start == nil && j.Update.Constraint == Orthonormal
		start, err := b.setsBefore(sets)
		if err != nil {
			return nil, err
		}
		b.BeforeUpdate, err = fitHead(ctx, j.Config, signals, start, progress(0))
		if err != nil {
			return nil, err
		}
	}
	var err error
	b.LinearSVM, err = fitPlain(ctx, j.Config, Linear, signals, progress(1))
	if err != nil || !hasGaussian {
		return b, err
	}
	b.GaussianSVM, err = fitPlain(ctx, j.Config, RBF, signals, progress(2))
	if err != nil {
		return nil, err
	}
	for _, note := range b.GaussianSVM.Report().Notes {
		j.note("the Gaussian baseline: " + note)
	}
	return b, nil
}

// fitPlain trains a classifier on the signals, and lets it tune itself.
func fitPlain(
	ctx context.Context, c Config, kind ClassifierKind, signals *samples, progress func(done, total int),
) (*classifiers.Model, error) {
	c.Classifier = Classifier{Kind: kind, ClassWeight: c.Classifier.ClassWeight, Unbounded: c.Classifier.Unbounded}
	h, err := fitHead(ctx, c, signals, nil, progress)
	return h.Classifier, err
}
