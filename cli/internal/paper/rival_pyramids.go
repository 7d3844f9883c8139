package paper

import (
	"context"
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/classify"
)

// pyramid is a rival that brings its own features, so its settings are alternative feature steps.
type pyramid struct {
	row        string
	classifier classifiers.Classifier
	steps      []string
}

type pyramids []pyramid

// scenePyramids are the rivals of Table II. All have three levels, over patches of 16 pixels that lie 8 apart.
func scenePyramids() pyramids {
	rival := func(row string, classifier classifiers.Classifier, common string, alternatives ...string) pyramid {
		p := pyramid{row: row, classifier: classifier}
		for _, alternative := range alternatives {
			p.steps = append(p.steps, "sift:"+common+":"+alternative+":levels=3:patch=16:scales=1:stride=2")
		}
		return p
	}
	return pyramids{
		rival("scspm", classifiers.Linear(), "coding=lasso:pooling=max:words=1024", "penalty=0.15", "penalty=0.1"),
		rival("kspm", classifiers.Intersection(), "coding=counts:pooling=sum", "words=200", "words=400"),
		rival("kc", classifiers.Intersection(), "coding=soft:pooling=sum",
			"words=200:sigma=0.05", "words=200:sigma=0.1", "words=400:sigma=0.05", "words=400:sigma=0.1"),
		rival("lspm", classifiers.Linear(), "coding=counts:pooling=sum", "words=200", "words=400"),
	}
}

// measure adds each rival's outcome on a split.
func (rivals pyramids) measure(ctx context.Context, s *split) error {
	for _, p := range rivals {
		outcome, err := p.measure(ctx, s)
		if err != nil {
			return fmt.Errorf("%s: %w", p.row, err)
		}
		s.result.addOutcome(p.row, outcome)
	}
	return nil
}

// measure chooses the steps by the folds that choose C, which are the same for all.
// Only the winner sees the test images.
func (p pyramid) measure(ctx context.Context, s *split) (Outcome, error) {
	began := time.Now()
	var best *fittedPyramid
	for _, steps := range p.steps {
		s.begin(p.row)
		fitted, err := p.fit(ctx, s, steps)
		if err != nil {
			return Outcome{}, fmt.Errorf("features %s: %w", steps, err)
		}
		if best == nil || fitted.validationAccuracy() > best.validationAccuracy() {
			best = fitted
		}
	}
	searched := time.Now()
	x, err := best.pipeline.Transform(ctx, s.test.pixels)
	if err != nil {
		return Outcome{}, err
	}
	extracted := time.Now()
	scores, err := best.model.Scores(ctx, x)
	if err != nil {
		return Outcome{}, err
	}
	return Outcome{
		Accuracy:       classify.Accuracy(classify.Winners(scores), s.test.labels, false),
		Dimensions:     best.pipeline.Outputs(),
		Features:       best.pipeline.Spec().String(),
		Settings:       fmt.Sprintf("plain %s; C=%.3g", p.classifier.Name(), best.model.Report().C),
		Seconds:        (best.training + time.Since(extracted)).Seconds(),
		FeatureSeconds: (best.extraction + extracted.Sub(searched)).Seconds(),
		SearchSeconds:  (searched.Sub(began) - best.extraction - best.training).Seconds(),
	}, nil
}

type fittedPyramid struct {
	pipeline             *features.Pipeline
	model                *classifiers.Model
	extraction, training time.Duration
}

// validated is the machine of an SVM.
type validated interface{ Found() classify.Findings }

func (f *fittedPyramid) validationAccuracy() float64 {
	return f.model.Machine().(validated).Found().ValidationAccuracy
}

func (p pyramid) fit(ctx context.Context, s *split, steps string) (*fittedPyramid, error) {
	spec, err := features.Parse(steps)
	if err != nil {
		return nil, err
	}
	f, began := new(fittedPyramid), time.Now()
	var x *mat.Dense
	settings := features.Settings{
		Width:    s.training.width,
		Height:   s.training.height,
		Seed:     s.seed,
		Progress: s.Progress,
	}
	f.pipeline, x, err = features.Fit(ctx, spec, s.training.pixels, settings)
	if err != nil {
		return nil, err
	}
	f.extraction = time.Since(began)
	problem := classifiers.Problem{X: x, Labels: s.training.labels}
	f.model, err = p.classifier.Fit(ctx, problem, classifiers.Settings{Seed: s.seed})
	f.training = time.Since(began) - f.extraction
	return f, err
}
