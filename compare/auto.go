package compare

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/train"
)

// StageSearch is the stage that [Auto] reports before those of training.
const StageSearch train.Stage = "search"

// Auto is --preset auto. It chooses the settings of training by validation inside the training data, a few at a time:
// each step races variations of the choice so far, as [Best] does. The work depends on the data's size and not
// on the clock, so a seed fixes the result. The zero value works.
type Auto struct {
	// Config holds the settings that stay fixed: all that are not zero.
	// Its Progress, Checkpoint and Resume cover the search too.
	Config train.Config
	// KeepFeatures and KeepAugment fix Config's Features and Augment even where they are zero.
	KeepFeatures, KeepAugment bool
	// KeepColor leaves colour images as they are. Otherwise the search also tries them in grey.
	KeepColor bool
	// KeepEncoder fixes Config's Encoder even where it is linear. Otherwise the search also tries [train.Quick],
	// and on images [train.Images].
	KeepEncoder bool
	// Average is --preset best. In place of choosing between [train.Quick] and the best other settings, Fit and Method
	// train both, and return their [train.Average]. Choose returns the other settings.
	// Where [train.Images] wins, it takes the place of Quick too, with another seed.
	Average bool
}

// Choice is the outcome of a search.
type Choice struct {
	// Config has the chosen settings beside the fixed ones.
	Config train.Config
	// Description names them in a line.
	Description string
	// Steps has each step's candidates, with the winner first.
	Steps [][]Row
}

// Choose returns the settings that Fit would train with.
func (a Auto) Choose(ctx context.Context, data *dataset.Set) (*Choice, error) {
	s, err := a.search(ctx, data)
	if err != nil {
		return nil, err
	}
	winner := s.ranking()[0]
	return &Choice{winner.config(), describe(winner, false), s.tables}, nil
}

// Fit chooses the settings, and trains on all the data with them. If the winner cannot be trained,
// it gives way to the next best, with a note.
func (a Auto) Fit(ctx context.Context, data *dataset.Set) (*train.Model, error) {
	s, err := a.search(ctx, data)
	if err != nil {
		return nil, err
	}
	s.store.Cache = nil // The folds' results are let go.
	whole := &train.Trial{Training: data, Store: s.store}
	var members []*train.Model
	if a.Average {
		first, err := a.fitFirst(ctx, whole, s.state)
		if err != nil {
			return nil, err
		}
		members = append(members, first)
	}
	winner, err := firstTrained(ctx, s.ranking(), a.Config.Progress, func(config train.Config) (*train.Model, error) {
		config.InPlace = a.mayOverwrite(data)
		if a.Average { // Only the first member has baselines.
			config.Baselines = false
			config.GaussianBaseline = false
		}
		return whole.Fit(ctx, config)
	})
	if err != nil || !a.Average {
		return winner, err
	}
	return train.Average(append(members, winner)...)
}

// mayOverwrite is true only for data that needs the room,
// since a failed fit in place leaves the samples changed by rounding.
func (a Auto) mayOverwrite(data *dataset.Set) bool {
	const largeBytes = 128 << 20
	return a.Config.InPlace && memory.Floats(data.X.Dims()) > largeBytes
}

// Method searches afresh inside each trial's training samples.
func (a Auto) Method() Method {
	a.Config.Progress = nil
	a.Config.Checkpoint = ""
	a.Config.Resume = false
	return func(ctx context.Context, trial *train.Trial, seed uint64) (*train.Answer, error) {
		seeded := a
		seeded.Config.Seed = seed
		if a.Average {
			return seeded.predictByAverage(ctx, trial)
		}
		began := time.Now()
		s, err := seeded.search(ctx, trial.Training)
		if err != nil {
			return nil, err
		}
		searched := time.Since(began).Seconds()
		answer, err := firstTrained(ctx, s.ranking(), nil, func(config train.Config) (*train.Answer, error) {
			return trial.Predict(ctx, config)
		})
		if err != nil {
			return nil, err
		}
		answer.Seconds += searched
		return answer, nil
	}
}

// mostAttempts bounds the time that is lost where the user's own settings are at fault.
const mostAttempts = 8

// firstTrained tries the ranked settings in turn. It passes over those that would fail as an earlier one did,
// since they agree with it up to the stage that failed. If none can be trained, the error is the winner's.
func firstTrained[T train.Model | train.Answer](
	ctx context.Context, ranking []searchState, progress func(train.Progress), fit func(train.Config) (*T, error),
) (*T, error) {
	if progress == nil {
		progress = func(train.Progress) {}
	}
	var errs []error
	for len(ranking) > 0 && len(errs) < mostAttempts {
		config := ranking[0].config()
		reached := train.StageBaselines // A refusal before any stage may come from any setting.
		config.Progress = func(p train.Progress) {
			reached = p.Stage
			progress(p)
		}
		trained, err := fit(config)
		if err == nil || ctx.Err() != nil {
			return trained, err
		}
		errs = append(errs, err)

		failed := ranking[0]
		stages := stagesUpTo(reached)
		ranking = slices.DeleteFunc(ranking, func(s searchState) bool {
			return keyOf(s.config(), stages) == keyOf(config, stages)
		})
		if len(ranking) > 0 && len(errs) < mostAttempts {
			note := fmt.Sprintf("%s could not be trained (%v), so the next best is taken: %s",
				describe(failed, false), err, describe(ranking[0], false))
			progress(train.Progress{Stage: reached, Note: note})
		}
	}
	return nil, errors.Join(errs[0], ctx.Err())
}
