package paper

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/train"
)

// fillTable adds each split's outcomes to the result.
func (e *experiment) fillTable(ctx context.Context) error {
	for i := range e.Splits {
		s := &split{experiment: e, number: i + 1, seed: e.Seed + uint64(i), views: map[featureSet]*view{}}
		s.training, s.test = e.corpus.split(e.perClass, s.seed)
		e.result.Training, e.result.Test = len(s.training.labels), len(s.test.labels)
		for _, step := range []func(context.Context) error{s.followPaper, s.measureRivals, s.trySingleChanges, s.search} {
			if err := step(ctx); err != nil {
				return fmt.Errorf("split %d: %w", s.number, err)
			}
		}
	}
	return nil
}

// split is the work on one division of the corpus.
type split struct {
	*experiment
	number         int
	seed           uint64
	training, test *corpus
	views          map[featureSet]*view
}

func (s *split) begin(stage string) { s.Stage(fmt.Sprintf("%d/%d %s", s.number, s.Splits, stage)) }

// view fits a feature set the first time that it is asked for.
func (s *split) view(ctx context.Context, set featureSet) (v *view, err error) {
	if s.views[set] == nil {
		s.begin("features")
		s.views[set], err = set.view(ctx, s.training, s.test, s.seed, s.Progress)
	}
	return s.views[set], err
}

// followPaper runs the paper's protocol and the baselines on the paper's features, and on their variants.
func (s *split) followPaper(ctx context.Context) error {
	methods := []method{row("itdl-paper", paperPreset)}
	if s.gaussianRow {
		methods = append(methods, row("itdl-paper-rbf", paperGaussian))
	}
	methods = append(methods, row("itdl-printed", paperAsPrinted), row("itds", paperSelection))
	err := s.score(ctx, s.paperFeatures, 0, append(methods, baselines("")...)...)
	for i := 0; i < len(s.variants) && err == nil; i++ {
		v := s.variants[i]
		err = s.score(ctx, v.featureSet, 0, row("itdl-paper-"+v.name, paperPreset), row("linear-svm-"+v.name, plain(train.Linear)))
	}
	return err
}

func (s *split) measureRivals(ctx context.Context) error {
	if !s.Rivals || s.rivals == nil {
		return nil
	}
	return s.rivals(ctx, s)
}

// trySingleChanges cross-validates them on the halves of the first split's training part. It chooses nothing.
func (s *split) trySingleChanges(ctx context.Context) error {
	if !s.Remedies || s.number > 1 {
		return nil
	}
	s.begin("remedies")
	v := s.views[s.paperFeatures]
	rows, err := compare.Run(ctx, v.training.set(), singleChanges(), compare.Settings{Folds: 2, Seed: s.seed, Progress: s.Progress})
	for _, r := range rows {
		if r.Err != nil {
			return fmt.Errorf("%s: %w", r.Name, r.Err)
		}
		s.result.Remedies.add(v.name, r)
	}
	return err
}

// search runs --preset auto on the study's searchFeatures, and the baselines on the signals of its compact choice.
func (s *split) search(ctx context.Context) error {
	began := time.Now()
	best, err := s.choose(ctx, compare.Auto{})
	if err != nil {
		return err
	}
	compact, err := s.chooseCompact(ctx, best)
	if err != nil {
		return err
	}
	onFeatures := best.Config
	if onPatches(best) {
		onFeatures = compact.Config
	}
	chosen := func(name string, choice *compare.Choice, skip bool) method {
		config := choice.Config
		description := choice.Description
		if config.Progress = nil; skip {
			config.Update.Skip, description = true, description+"; no update"
		}
		m := row(name, compare.Candidate{Name: description, Method: compare.Train(config)})
		m.features = config.Features.String()
		return m
	}
	methods := []method{chosen("itdl-best", best, false), chosen("itdl-compact", compact, false), chosen("itds-best", best, true)}
	if onFeatures.Augment {
		config := train.Config{
			Features: onFeatures.Features, Scaling: onFeatures.Scaling, Augment: true,
			Classifier: train.Classifier{Kind: train.RBF},
		}
		warps := row("gaussian-svm-warps", compare.Candidate{Name: "plain rbf, warps", Method: compare.Plain(config)})
		warps.features = config.Features.String()
		methods = append(methods, warps)
	}
	if err := s.score(ctx, s.searchFeatures, time.Since(began).Seconds(), methods...); err != nil {
		return err
	}
	methods = []method{row("pca-compact", principal(compact.Config.Sparsity, train.Linear), principal(compact.Config.Sparsity, train.RBF))}
	if s.searchFeatures != s.paperFeatures {
		methods = append(methods, baselines("-best")...)
	}
	signals := s.searchFeatures
	if signals == pixelsAsRead {
		signals = featureSet{steps: onFeatures.Features.String(), scaling: onFeatures.Scaling}
	}
	return s.score(ctx, signals, 0, methods...)
}

func onPatches(choice *compare.Choice) bool {
	return choice.Config.Encoder.LearnsFrom() == encoders.FromPatches
}

// chooseCompact has shared atoms on the best choice's signals. Patches leave it none, so it then chooses its own.
func (s *split) chooseCompact(ctx context.Context, best *compare.Choice) (*compare.Choice, error) {
	switch {
	case onPatches(best):
		return s.choose(ctx, compare.Auto{Config: train.Config{Mode: train.Shared}})
	case best.Config.Mode == train.Shared:
		return best, nil
	default:
		fixed := train.Config{Mode: train.Shared, Features: best.Config.Features, Scaling: best.Config.Scaling}
		return s.choose(ctx, compare.Auto{Config: fixed, KeepFeatures: true})
	}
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

// score validates each method's settings, fits the best on the whole training part, and scores it.
// No other step of a table sees the test signals. Searched is the time that choosing has taken already.
func (s *split) score(ctx context.Context, set featureSet, searched float64, methods ...method) error {
	v, err := s.view(ctx, set)
	if err != nil {
		return err
	}
	s.begin("rows")
	trial := &train.Trial{Training: v.training.set(), Held: v.test.x}
	for i, m := range methods {
		began, winner := time.Now(), 0
		if len(m.settings) > 1 {
			if winner, _, err = compare.Best(ctx, trial.Training, m.settings, compare.Settings{Rounds: 1, Seed: s.seed}); err != nil {
				return fmt.Errorf("%s: %w", m.row, err)
			}
		}
		outcome := Outcome{Features: cmp.Or(m.features, v.name), FeatureSeconds: v.seconds, SearchSeconds: searched + time.Since(began).Seconds()}
		answer, err := m.settings[winner].Method(ctx, trial, s.seed)
		if err != nil {
			return fmt.Errorf("%s: %w", m.row, err)
		}
		outcome.Accuracy, outcome.Dimensions, outcome.Seconds = v.test.accuracy(answer.Predicted), answer.Dimensions, answer.Seconds
		outcome.Settings = m.settings[winner].Name + describe(answer)
		s.result.addOutcome(m.row, outcome)
		s.Progress(i+1, len(methods))
	}
	return nil
}
