// Package compare scores settings against each other by validation, on the same folds.
//
// [Run] gives a table of them, [Best] races them to a winner, and [Auto] searches the settings of
// training with it. Every stage of a model is fitted inside each fold, and no held label reaches a [Method].
package compare

import (
	"context"
	"fmt"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/metrics"
	"github.com/itdl-go/itdl/train"
)

// Method learns from a trial's training samples, and classifies its held ones.
// [Best] may call it for several trials at once.
type Method func(ctx context.Context, trial *train.Trial, seed uint64) (*train.Answer, error)

// Train is the method of [train.Fit], with the fold's seed in place of the Config's.
func Train(config train.Config) Method { return methodOf(config, (*train.Trial).Predict) }

// Plain is [Train] with no dictionary: the classifier works on the signals themselves.
func Plain(config train.Config) Method { return methodOf(config, (*train.Trial).PredictPlain) }

func methodOf(
	config train.Config, predict func(*train.Trial, context.Context, train.Config) (*train.Answer, error),
) Method {
	return func(ctx context.Context, trial *train.Trial, seed uint64) (*train.Answer, error) {
		seeded := config
		seeded.Seed = seed
		return predict(trial, ctx, seeded)
	}
}

// Candidate is a method with a name.
type Candidate struct {
	Name   string
	Method Method
}

// Settings configure [Run] and [Best]. The zero value works.
type Settings struct {
	// Folds is the number of stratified folds in Run. Default: 5.
	Folds int
	// Rounds, if positive, has Best use just so many of five folds. Default: as many as suit the data's size.
	Rounds int
	// Seeds is how many times Run draws the folds and trains. Default: 1.
	Seeds int
	// Seed is the first of them, and rises by one with each. Default: 0.
	Seed uint64
	// Balanced ranks and compares by balanced accuracy. Default: by accuracy.
	Balanced bool
	// Metrics are measured in each fold of Run, and differences are then those of the first. Default: none.
	Metrics []metrics.Metric
	// Test takes the place of Run's folds: each candidate learns from all the data, once for each seed, and is scored
	// on this. Default: none.
	Test *dataset.Set
	// HoldClasses makes each fold of Run hold out whole classes, so its Metrics must be those of codes. Default: false.
	HoldClasses bool
	// Progress, if not nil, is told of each finished fit, one call at a time.
	Progress func(done, total int)
}

// Run cross-validates each candidate, and returns their rows in order. Folds keep [dataset.Set.Groups] whole.
// A candidate that fails has the error in its row, and the others go on.
func Run(ctx context.Context, data *dataset.Set, candidates []Candidate, settings Settings) ([]Row, error) {
	if settings.Seeds < 0 {
		return nil, fmt.Errorf("%w: the number of seeds is %d", train.ErrConfig, settings.Seeds)
	}
	e, err := newEngine(data, settings)
	if err != nil {
		return nil, err
	}
	splits, err := e.splitsOfRun()
	if err != nil {
		return nil, fmt.Errorf("%w: %w", train.ErrConfig, err)
	}
	entries, err := newEntries(candidates)
	if err != nil {
		return nil, err
	}
	e.countsSeen = true
	e.expect(len(splits) * len(entries))
	for i := range splits { // One at a time, so that the times are true.
		if err := e.evaluate(ctx, splits[i:i+1], entries); err != nil {
			return nil, err
		}
	}
	return e.table(entries), nil
}
