package train

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/internal/handover"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/store"
)

// classifierSamples is the most that a baseline, or a classifier which is not for any size, learns from.
const classifierSamples = 200_000

// head turns codes into classes.
type head struct {
	// Residuals says that the codes are followed by each set's reconstruction error.
	Residuals bool `json:"residuals"`
	// Whitener, if present, multiplies that from the right.
	Whitener   store.Matrix       `json:"whitener,omitzero"`
	Classifier *classifiers.Model `json:"classifier"`
	// Temperature turns the classifier's scores into probabilities. It is 0 in format 1.
	Temperature temperature `json:"temperature,omitzero"`

	bytes int64 // of the codes that it learned from, which a machine may keep
}

func (h head) Bytes() int64 { return h.bytes }

func (k ClassifierKind) classifier() (classifiers.Classifier, error) {
	return classifiers.Parse(string(cmp.Or(k, Linear)))
}

func (k ClassifierKind) validate() error {
	if k == NoClassifier {
		return nil
	}
	_, err := k.classifier()
	return err
}

// properties are none for NoClassifier, and for a kind that validate refuses.
func (k ClassifierKind) properties() classifiers.Properties {
	classifier, _ := k.classifier()
	return classifier.Properties()
}

func fitClassifier(ctx context.Context, j *job, signals *samples, sets atomSets) (head, error) {
	signals = signals.labeled()
	if !j.Classifier.Kind.properties().AnySize {
		signals = bounded(j, signals, "classifier learns")
	}
	h, err := fitHead(ctx, j.Config, signals, sets, j.progress.set)
	if err != nil {
		return head{}, err
	}
	report := h.Classifier.Report()
	h.Temperature = temperature(report.Temperature)
	for _, note := range report.Notes {
		j.note(note)
	}
	return h, nil
}

// bounded returns about classifierSamples of the signals, with a note, unless there are few or the user wants all.
func bounded(j *job, signals *samples, subject string) *samples {
	slack := 2 * signals.classes // A draw gives each class at least two.
	if j.Classifier.Unbounded || signals.count() <= classifierSamples+slack {
		return signals
	}
	j.note(fmt.Sprintf("the %s from a stratified subset of %d of the %d samples; --unbounded takes all",
		subject, classifierSamples, signals.count()))
	return signals.atMost(classifierSamples, j.Seed)
}

// fitHead trains c's classifier on the codes of the sets or, if there are none, on the signals as they are.
func fitHead(ctx context.Context, c Config, signals *samples, sets atomSets, progress func(done, total int)) (head, error) {
	var h head
	x := signals.x
	if sets != nil {
		var err error
		h, x, err = prepareCodes(ctx, c, signals, sets)
		if err != nil {
			return head{}, err
		}
	}
	k := c.Classifier
	classifier, err := k.Kind.classifier()
	if err != nil {
		return head{}, err
	}
	problem := classifiers.Problem{X: x, Labels: signals.labels, Classes: signals.classes, Groups: signals.groups}
	if len(sets) == 1 {
		problem.Learned = sets[0].Learned.values()
	}
	if h.Residuals || h.Whitener.Dense != nil { // The kernel was learned on the codes as they were.
		delete(problem.Learned, handover.Kernel)
	}
	h.Classifier, err = classifier.Fit(ctx, problem, classifiers.Settings{
		C: k.C, Gamma: k.Gamma, RelativeGamma: k.RelativeGamma, Neighbors: k.Neighbors,
		Balanced: k.ClassWeight == Balanced, Unbounded: k.Unbounded, Seed: c.Seed, Progress: progress,
	})
	h.bytes = memory.Floats(x.Dims())
	return h, err
}

// prepareCodes returns the classifier's input, and a head that can make it again.
func prepareCodes(ctx context.Context, c Config, signals *samples, sets atomSets) (head, *mat.Dense, error) {
	h := head{Residuals: c.Classifier.Residuals}
	x, err := newCoder(c.Encoder, sets).inputs(signals.x, h.Residuals)
	if err != nil {
		return head{}, nil, err
	}
	ridge := c.Classifier.Whiten
	if ridge == 0 || linalg.Spread(x) == 0 {
		return h, x, nil
	}
	var whitener *mat.Dense
	err = parallel.Await(ctx, func() (err error) {
		whitener, err = linalg.Whitener(x, ridge)
		if err != nil {
			return configError(fmt.Errorf("whitening the codes with --whiten %g: %w", ridge, err))
		}
		return nil
	})
	if err != nil {
		return head{}, nil, err
	}
	h.Whitener.Dense = whitener
	return h, linalg.Mul(x, whitener), nil
}
