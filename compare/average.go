package compare

import (
	"context"
	"fmt"
	"time"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/train"
)

// fitFirst trains the first member of an average.
func (a Auto) fitFirst(ctx context.Context, whole *train.Trial, s searchState) (*train.Model, error) {
	config := s.with(quick(s)[0]).config()
	if onPatches(s) { // Quick would only drag it down.
		config = s.config()
		config.Seed++
	}
	config.Progress = a.Config.Progress
	config.InPlace = false
	model, err := whole.Fit(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("the first member: %w", err)
	}
	return model, nil
}

// predictByAverage trains whole models, as an average needs. It has no baselines.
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
		Predicted:  stratify.Pick(model.Classes(), classify.Winners(scores)),
		Scores:     scores,
		Classifier: model.Classifier(),
	}
	answer.Classes = model.Classes()
	if trial.Needs.Probabilities {
		answer.Probabilities, err = model.Probabilities(ctx, trial.Held)
	}
	if err == nil && trial.Needs.Codes {
		answer.Codes, err = model.Encode(ctx, trial.Held)
	}
	if err != nil {
		return nil, err
	}
	for _, member := range model.Members() {
		for _, dictionary := range member.Dictionaries() {
			answer.Dimensions += dictionary.Phi.RawMatrix().Cols
		}
	}
	answer.Seconds = time.Since(began).Seconds()
	return answer, nil
}
