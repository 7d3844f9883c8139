package train_test

import (
	"slices"
	"testing"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

// Each change is to one stage, so a Trial must redo that stage and those after it, and no other.
func TestATrialSharesStagesAndAgreesWithFit(t *testing.T) {
	training, test := digitRows(0, 150), digitRows(150, 450)
	trial := &train.Trial{Training: training, Held: test.X}
	config := train.Config{Mode: train.Shared, Sparsity: 3, Atoms: 20, Update: train.Update{Iterations: 4}}
	for _, c := range []struct {
		first  train.Stage
		change func()
	}{
		{train.StageFeatures, func() { config.Update.Objective = objectives.New("mine", objectives.QMI().Build) }},
		{train.StageClassifier, func() { config.Classifier.Kind = train.KNN }},
		{"", func() {}},
		{train.StageUpdate, func() { config.Update.Objective = objectives.New("mine", objectives.NCA().Build) }},
		{train.StageSelection, func() { config.Selector.Name = "random" }},
		{train.StageDictionary, func() { config.Atoms = 30 }},
		{train.StageDictionary, func() { config.InitialAtoms = digitRows(500, 530).X }},
		{train.StageDictionary, func() { config.InitialAtoms = digitRows(600, 630).X }},
		{train.StageFeatures, func() { config.Scaling = features.Robust }},
		{train.StageFeatures, func() { config.Augment = true }},
	} {
		c.change()
		var stages []train.Stage
		watched := config
		watched.Progress = func(p train.Progress) { stages = append(stages, p.Stage) }
		answer, err := trial.Predict(t.Context(), watched)
		if err != nil {
			t.Fatal(err)
		}
		if first := append(stages, "")[0]; first != c.first {
			t.Errorf("began with %q, want %q", first, c.first)
		}
		if !slices.Equal(answer.Predicted, predict(t, fit(t, training, config), test.X)) || answer.Dimensions != 3 {
			t.Errorf("after a change to %q, the trial's answer is not the model's", c.first)
		}
	}
}

func TestATrialInTheSpanAgreesWithTheFullSpace(t *testing.T) {
	training, test, err := blobs(120, 400, "a", "b", "c").Split(0.6, 0)
	if err != nil {
		t.Fatal(err)
	}
	config := train.Config{Mode: train.Shared, Sparsity: 4, Update: train.Update{Iterations: 3}}
	answer, err := (&train.Trial{Training: training, Held: test.X, InSpan: true}).Predict(t.Context(), config)
	if err != nil || !slices.Equal(answer.Predicted, predict(t, fit(t, training, config), test.X)) {
		t.Errorf("the answers differ: %v", err)
	}
}
