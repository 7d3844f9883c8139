package paper

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/train"
)

// fillTable adds each split's outcomes to the result.
func (e *experiment) fillTable(ctx context.Context) error {
	for i := range e.Splits {
		s := &split{experiment: e, number: i + 1, seed: e.Seed + uint64(i), views: map[featureSet]*view{}}
		s.training, s.test = e.corpus.split(e.perClass, s.seed)
		e.result.Training = len(s.training.labels)
		e.result.Test = len(s.test.labels)

		steps := []func(context.Context) error{s.followPaper, s.measureRivals, s.trySingleChanges, s.scoreSearches}
		for _, step := range steps {
			if err := step(ctx); err != nil {
				return fmt.Errorf("split %d: %w", s.number, err)
			}
		}
	}
	return nil
}

// split is the work on one division of the corpus. Each of its steps scores some rows of the table.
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
	methods = append(methods, baselines("")...)
	if err := s.score(ctx, s.paperFeatures, 0, methods...); err != nil {
		return err
	}
	for _, v := range s.variants {
		paper := row("itdl-paper-"+v.name, paperPreset)
		svm := row("linear-svm-"+v.name, plain(train.Linear))
		if err := s.score(ctx, v.featureSet, 0, paper, svm); err != nil {
			return err
		}
	}
	return nil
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
	halves := compare.Settings{Folds: 2, Seed: s.seed, Progress: s.Progress}
	rows, err := compare.Run(ctx, v.training.set(), singleChanges(), halves)
	for _, r := range rows {
		if r.Err != nil {
			return fmt.Errorf("%s: %w", r.Name, r.Err)
		}
		s.result.Remedies.add(v.name, r)
	}
	return err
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
		outcome, err := s.scoreMethod(ctx, v, trial, m)
		if err != nil {
			return fmt.Errorf("%s: %w", m.row, err)
		}
		outcome.SearchSeconds += searched
		s.result.addOutcome(m.row, outcome)
		s.Progress(i+1, len(methods))
	}
	return nil
}

func (s *split) scoreMethod(ctx context.Context, v *view, trial *train.Trial, m method) (Outcome, error) {
	began := time.Now()
	winner := m.settings[0]
	if len(m.settings) > 1 {
		best, _, err := compare.Best(ctx, trial.Training, m.settings, compare.Settings{Rounds: 1, Seed: s.seed})
		if err != nil {
			return Outcome{}, err
		}
		winner = m.settings[best]
	}
	searched := time.Since(began).Seconds()

	answer, err := winner.Method(ctx, trial, s.seed)
	if err != nil {
		return Outcome{}, err
	}
	return Outcome{
		Features:       cmp.Or(m.features, v.name),
		Settings:       winner.Name + describe(answer),
		Accuracy:       v.test.accuracy(answer.Predicted),
		Dimensions:     answer.Dimensions,
		FeatureSeconds: v.seconds,
		SearchSeconds:  searched,
		Seconds:        answer.Seconds,
	}, nil
}
