package compare

import (
	"context"
	"fmt"
	"time"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/train"
)

// fitAverage trains train.Quick and the best of the ranking. Only the first has baselines.
func (a Auto) fitAverage(ctx context.Context, data *dataset.Set, s *search) (*train.Model, error) {
	config := s.situation.with(quick(s.situation)[0]).config()
	config.Progress = a.Config.Progress
	config.InPlace = false
	first, err := train.Fit(ctx, data, config)
	if err != nil {
		return nil, fmt.Errorf("the quick member: %w", err)
	}
	second, err := firstTrained(ctx, s.ranking(), a.Config.Progress, func(config train.Config) (*train.Model, error) {
		config.InPlace = a.mayOverwrite(data)
		config.Baselines = false
		config.GaussianBaseline = false
		return train.Fit(ctx, data, config)
	})
	if err != nil {
		return nil, err
	}
	return train.Average(first, second)
}

// predictByAverage trains whole models, since a trial calibrates no probabilities. It has no baselines.
func (a Auto) predictByAverage(ctx context.Context, trial *train.Trial) (*train.Answer, error) {
	began := time.Now()
	a.Config.InPlace = false
	a.Config.Baselines = false
	model, err := a.Fit(ctx, trial.Training)
	if err != nil {
		return nil, err
	}
	scores, err := model.Scores(ctx, trial.Held)
	if err != nil {
		return nil, err
	}
	answer := &train.Answer{
		Predicted: stratify.Pick(model.Classes(), classify.Winners(scores)), Scores: scores, Classifier: model.Classifier(),
	}
	for _, member := range model.Members() {
		for _, dictionary := range member.Dictionaries() {
			answer.Dimensions += dictionary.Phi.RawMatrix().Cols
		}
	}
	answer.Seconds = time.Since(began).Seconds()
	return answer, nil
}
