package paper

import (
	"context"
	"fmt"
	"time"

	"github.com/itdl-go/itdl/train"
)

// fillTable adds each split's outcomes to the result.
func (e *experiment) fillTable(ctx context.Context) error {
	for i := range e.Splits {
		s := &split{experiment: e, number: i + 1, seed: e.Seed + uint64(i), views: map[featureSet]*view{}}
		s.training, s.test = e.corpus.split(e.perClass, s.seed)
		e.result.Training, e.result.Test = len(s.training.labels), len(s.test.labels)
		for _, step := range []func(context.Context) error{s.followPaper, s.evenBrightness, s.tryRemedies, s.improveOnPaper} {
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

// followPaper runs the paper's protocol and the baselines on the paper's features.
func (s *split) followPaper(ctx context.Context) error {
	v, err := s.view(ctx, s.paperFeatures)
	if err != nil {
		return err
	}
	paper := paperPreset()
	contests := []contest{{"itdl-paper", []method{paper.method()}}}
	if s.gaussianRow {
		gaussian := candidate{"paper preset, rbf", train.Paper()}
		gaussian.config.Classifier.Kind = train.RBF
		contests = append(contests, contest{"itdl-paper-rbf", []method{gaussian.method()}})
	}
	contests = append(contests, contest{"itds", []method{paper.selectionOnly().method()}})
	s.begin("paper")
	return s.hold(ctx, v, append(contests, baselines()...), 0)
}

// evenBrightness repeats the paper's protocol and the linear SVM on the study's unitFeatures.
func (s *split) evenBrightness(ctx context.Context) error {
	if s.unitFeatures == (featureSet{}) {
		return nil
	}
	v, err := s.view(ctx, s.unitFeatures)
	if err != nil {
		return err
	}
	s.begin("paper")
	return s.hold(ctx, v, []contest{{"itdl-paper-unit", []method{paperPreset().method()}}, {"linear-svm-unit", []method{plain(train.Linear)}}}, 0)
}

func paperPreset() candidate { return candidate{"paper preset", train.Paper()} }

// tryRemedies records what each remedy does to the paper's protocol, on the paper's features.
// It learns from one half of the first split's training part, scores the other, and chooses nothing.
func (s *split) tryRemedies(ctx context.Context) error {
	if !s.Remedies || s.number > 1 {
		return nil
	}
	s.begin("remedies")
	v, trials := s.views[s.paperFeatures], remedyTrials()
	check := newValidation(v.training, folds{2, 1}, s.seed)
	for i, m := range trials {
		result, err := check.score(ctx, m)
		if err != nil {
			return err
		}
		s.result.Remedies.add(v.name, result)
		s.Progress(i+1, len(trials))
	}
	return nil
}

// improveOnPaper lets validation choose features and settings, and runs the baselines on the same features.
func (s *split) improveOnPaper(ctx context.Context) error {
	began := time.Now()
	v, check, err := s.chooseFeatures(ctx)
	if err != nil {
		return err
	}
	best, compact, err := s.chooseCandidates(ctx, v.name, check)
	if err != nil {
		return err
	}
	searched := time.Since(began).Seconds()
	s.begin("best")
	if err := s.hold(ctx, v, []contest{{"itdl-best", []method{best.method()}}, {"itdl-compact", []method{compact.method()}}}, searched); err != nil {
		return err
	}
	contests := []contest{
		{"itds-best", []method{best.selectionOnly().method()}},
		{"pca-compact", []method{principal(compact.config.Sparsity, train.Linear), principal(compact.config.Sparsity, train.RBF)}},
	}
	if v != s.views[s.paperFeatures] {
		for _, c := range baselines() {
			contests = append(contests, contest{c.row + "-best", c.methods})
		}
	}
	return s.hold(ctx, v, contests, 0)
}

// chooseFeatures returns the first feature set on which the plain yardstick validates best.
func (s *split) chooseFeatures(ctx context.Context) (best *view, check validation, err error) {
	highest := -1.0
	for _, set := range s.bestFeatures {
		v, err := s.view(ctx, set)
		if err != nil {
			return nil, check, err
		}
		s.begin("validation")
		dealt := newValidation(v.training, s.folds, s.seed)
		result, err := dealt.score(ctx, plain(s.yardstick))
		if err != nil {
			return nil, check, err
		}
		s.result.Validation.add(v.name, result)
		if result.accuracy > highest {
			best, check, highest = v, dealt, result.accuracy
		}
	}
	return best, check, nil
}

// chooseCandidates returns the first candidate that validates best, and the same among those with one shared set of atoms.
func (s *split) chooseCandidates(ctx context.Context, features string, check validation) (best, compact candidate, err error) {
	highest, highestShared := -1.0, -1.0
	for i, c := range s.candidates {
		result, err := check.score(ctx, c.method())
		if err != nil {
			return best, compact, err
		}
		s.result.Validation.add(features, result)
		if result.accuracy > highest {
			best, highest = c, result.accuracy
		}
		if c.config.Mode == train.Shared && result.accuracy > highestShared {
			compact, highestShared = c, result.accuracy
		}
		s.Progress(i+1, len(s.candidates))
	}
	return best, compact, nil
}

// hold settles each contest by validation, fits its winner on the whole training part, and scores it.
// No other step of a table sees the test signals. Searched is the time that choosing has taken already.
func (s *split) hold(ctx context.Context, v *view, contests []contest, searched float64) error {
	check := newValidation(v.training, folds{5, 1}, s.seed)
	for i, c := range contests {
		began := time.Now()
		winner, err := check.choose(ctx, c.methods)
		if err != nil {
			return fmt.Errorf("%s: %w", c.row, err)
		}
		outcome := Outcome{Features: v.name, FeatureSeconds: v.seconds, SearchSeconds: searched + time.Since(began).Seconds()}
		result, err := winner.score(ctx, &lesson{signals: v.training, seed: s.seed}, v.test)
		if err != nil {
			return fmt.Errorf("%s: %w", c.row, err)
		}
		outcome.Accuracy, outcome.Dimensions, outcome.Seconds = result.accuracy, result.dimensions, result.seconds
		outcome.Settings = result.name + "; " + result.chosen
		s.result.addOutcome(c.row, outcome)
		s.Progress(i+1, len(contests))
	}
	return nil
}
