package train

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/internal/wellknown"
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
func fitHead(
	ctx context.Context, c Config, signals *samples, sets atomSets, progress func(done, total int),
) (head, error) {
	var h head
	if sets != nil {
		var err error
		h, signals, err = prepareCodes(ctx, c, signals, sets)
		if err != nil {
			return head{}, err
		}
	}
	k := c.Classifier
	classifier, err := k.Kind.classifier()
	if err != nil {
		return head{}, err
	}
	problem := classifiers.Problem{
		X:       signals.x,
		Labels:  signals.labels,
		Classes: signals.classes,
		Groups:  signals.groups,
		Unseen:  signals.unseenRows(),
		Weights: signals.unequalWeights(k),
	}
	if len(sets) == 1 {
		problem.Learned = sets[0].Learned.values()
	}
	if h.Residuals || h.Whitener.Dense != nil { // The kernel was learned on the codes as they were.
		delete(problem.Learned, wellknown.Kernel)
	}
	h.Classifier, err = classifier.Fit(ctx, problem, classifiers.Settings{
		C: k.C, Gamma: k.Gamma, RelativeGamma: k.RelativeGamma, Neighbors: k.Neighbors,
		Balanced: k.ClassWeight == Balanced, Unbounded: k.Unbounded, Seed: c.Seed, Progress: progress,
	})
	h.bytes = signals.Bytes()
	return h, err
}

// prepareCodes returns the classifier's input, and a head that can make it again.
func prepareCodes(ctx context.Context, c Config, signals *samples, sets atomSets) (head, *samples, error) {
	h := head{Residuals: c.Classifier.Residuals}
	x, err := newCoder(c.Encoder, sets).inputs(ctx, signals.x, h.Residuals)
	codes := signals.with(x)
	if err == nil && sets[0].Mirrored {
		codes, err = addMirrored(ctx, c, sets[0], signals, codes)
	}
	if err != nil {
		return head{}, nil, err
	}
	x = codes.x
	ridge := c.Classifier.Whiten
	if ridge == 0 || linalg.Spread(x) == 0 {
		return h, codes, nil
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
	return h, codes.with(linalg.Mul(x, whitener)), nil
}

// addMirrored follows the codes with those of mirrored images, for as long as a Gaussian process would stay exact.
func addMirrored(ctx context.Context, c Config, set atomSet, images, codes *samples) (*samples, error) {
	room := classifiers.GP().Properties().ExactRows - images.count() - 2*images.classes // A draw may round up.
	if room <= 0 {
		return codes, nil
	}
	rows := stratify.Sample(images.labels, room, c.Seed)
	entries := slices.Clone(linalg.Entries(codes.x))
	for part := range slices.Chunk(rows, chunkRows) {
		more, err := set.encode(ctx, c.Encoder, mirrored(linalg.Rows(images.x, part), images.image))
		if err != nil {
			return nil, err
		}
		entries = append(entries, linalg.Entries(more)...)
	}
	both := codes.withCopies(slices.Concat(stratify.Complement(nil, images.count()), rows))
	return both.with(mat.NewDense(both.count(), set.size(), entries)), nil
}
