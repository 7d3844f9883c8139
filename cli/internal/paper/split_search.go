package paper

import (
	"context"
	"time"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/train"
)

// choices are what the searches on a split have found.
type choices struct {
	best, compact *compare.Choice
	// signals has the features, scaling and copies on which the plain baselines are measured.
	signals train.Config
}

// scoreSearches runs --preset auto on the study's searchFeatures, and scores its choices beside the plain baselines.
func (s *split) scoreSearches(ctx context.Context) error {
	began := time.Now()
	found, err := s.search(ctx)
	if err != nil {
		return err
	}
	methods := []method{
		chosenRow("itdl-best", found.best),
		chosenRow("itdl-compact", found.compact),
		chosenRow("itds-best", withoutUpdate(found.best)),
	}
	if found.signals.Augment {
		methods = append(methods, warpsRow(found.signals))
	}
	if err := s.score(ctx, s.searchFeatures, time.Since(began).Seconds(), methods...); err != nil {
		return err
	}
	return s.scorePlain(ctx, found)
}

// search finds the best model, and the best compact one, which has shared atoms.
func (s *split) search(ctx context.Context) (found choices, err error) {
	best, err := s.choose(ctx, compare.Auto{})
	if err != nil {
		return found, err
	}
	found = choices{best: best, compact: best, signals: best.Config}
	switch {
	case best.Config.Encoder.LearnsFrom() == encoders.FromPatches: // Patches leave no signals for the others.
		found.compact, err = s.choose(ctx, compare.Auto{Config: train.Config{Mode: train.Shared}})
		if err == nil {
			found.signals = found.compact.Config
		}
	case best.Config.Mode != train.Shared:
		fixed := train.Config{Mode: train.Shared, Features: best.Config.Features, Scaling: best.Config.Scaling}
		found.compact, err = s.choose(ctx, compare.Auto{Config: fixed, KeepFeatures: true})
	}
	return found, err
}

func (s *split) choose(ctx context.Context, auto compare.Auto) (*compare.Choice, error) {
	v, err := s.view(ctx, s.searchFeatures)
	if err != nil {
		return nil, err
	}
	s.begin("search")
	if s.searchFeatures != pixelsAsRead { // They are scaled already.
		auto.Config.Scaling = features.Unscaled
	}
	auto.Config.Seed = s.seed
	auto.Config.Progress = func(p train.Progress) { s.Progress(p.Done, p.Total) }
	choice, err := auto.Choose(ctx, v.training.set())
	if err != nil {
		return nil, err
	}
	for _, rows := range choice.Steps {
		s.result.Validation.add(v.name, rows[0])
	}
	return choice, nil
}

// scorePlain scores the methods without a dictionary. PCA gets as many dimensions as the compact model has.
func (s *split) scorePlain(ctx context.Context, found choices) error {
	length := found.compact.Config.Sparsity
	methods := []method{row("pca-compact", principal(length, train.Linear), principal(length, train.RBF))}
	if s.searchFeatures != s.paperFeatures {
		methods = append(methods, baselines("-best")...)
	}
	signals := s.searchFeatures
	if signals == pixelsAsRead {
		signals = featureSet{steps: found.signals.Features.String(), scaling: found.signals.Scaling}
	}
	return s.score(ctx, signals, 0, methods...)
}

func chosenRow(name string, choice *compare.Choice) method {
	config := choice.Config
	config.Progress = nil
	m := row(name, compare.Candidate{Name: choice.Description, Method: compare.Train(config)})
	m.features = config.Features.String()
	return m
}

func withoutUpdate(choice *compare.Choice) *compare.Choice {
	skipped := *choice
	skipped.Config.Update.Skip = true
	skipped.Description += "; no update"
	return &skipped
}

// warpsRow is a Gaussian SVM that has the same warped copies as the search's choice.
func warpsRow(signals train.Config) method {
	config := train.Config{
		Features:   signals.Features,
		Scaling:    signals.Scaling,
		Augment:    true,
		Classifier: train.Classifier{Kind: train.RBF},
	}
	m := row("gaussian-svm-warps", compare.Candidate{Name: "plain rbf, warps", Method: compare.Plain(config)})
	m.features = config.Features.String()
	return m
}
