package train_test

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"testing"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/train"
)

func countSteps(steps map[train.Stage]int) func(train.Progress) {
	return func(p train.Progress) {
		if p.Total > 0 && p.Note == "" {
			steps[p.Stage]++
		}
	}
}

func TestResumeEndsWithTheSameModel(t *testing.T) {
	training, _ := digits(t)
	spec, _ := features.Parse("hog,pca:30")
	config := train.Config{Features: spec, Sparsity: 3, Baselines: true, Update: train.Update{Iterations: 8, Batch: 200}}
	want := saved(t, fit(t, training, config))
	stages := []train.Stage{train.StageFeatures, train.StageDictionary, train.StageSelection, train.StageUpdate, train.StageClassifier, train.StageBaselines}
	for finished, stage := range stages {
		t.Run(string(stage), func(t *testing.T) {
			config := config
			config.Checkpoint = filepath.Join(t.TempDir(), "checkpoint")
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			config.Progress = func(p train.Progress) {
				// The update is cut half way, and the others as they begin.
				if p.Stage == stage && (stage != train.StageUpdate || p.Done > 40) {
					cancel()
				} else if slices.Index(stages, p.Stage) > finished {
					t.Errorf("%s began after the cancellation", p.Stage)
				}
			}
			if _, err := train.Fit(ctx, training, config); !errors.Is(err, context.Canceled) {
				t.Fatalf("got %v", err)
			}

			steps := map[train.Stage]int{}
			config.Resume, config.Progress = true, countSteps(steps)
			if saved(t, fit(t, training, config)) != want {
				t.Error("the resumed model differs")
			}
			for _, done := range stages[:finished] {
				if steps[done] > 0 && (done != train.StageUpdate || steps[done] > 10) { // a kept set reports once
					t.Errorf("%s ran again", done)
				}
			}
			if stage == train.StageUpdate && steps[stage] >= 90 {
				t.Error("no finished set of atoms was kept")
			}
		})
	}
}

func TestResumeRefusesAnotherRunsCheckpoint(t *testing.T) {
	data := blobs(40, 4, "a", "b")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	config := train.Config{Checkpoint: filepath.Join(t.TempDir(), "checkpoint"), Resume: true, Progress: func(p train.Progress) {
		if p.Stage == train.StageUpdate {
			cancel()
		}
	}}
	if _, err := train.Fit(ctx, data, config); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	reseeded := config
	reseeded.Seed = 1
	_, err := train.Fit(t.Context(), data, reseeded)
	wantError(t, err, "other data, other settings")
	data.X.Set(3, 3, 0)
	_, err = train.Fit(t.Context(), data, config)
	wantError(t, err, "other data, other settings")
}

// favour is a user's criterion that prefers one atom.
type favour int

func (favour) Name() string { return "favour" }

func (f favour) Start(*selection.Task) (selection.Scorer, error) {
	return func(_ context.Context, _ []int, gains []float64) error {
		gains[f] = 1
		return nil
	}, nil
}

func TestResumeRefusesChangedCodeThatKeptItsName(t *testing.T) {
	data, path := blobs(40, 4, "a", "b"), filepath.Join(t.TempDir(), "checkpoint")
	with := func(formula graph.Formula, criterion favour) train.Config {
		return train.Config{
			Checkpoint: path, Resume: true, Update: train.Update{Objective: objectives.New("mine", formula)},
			Selector: selection.Selector{Criteria: []selection.Criterion{criterion}},
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	first := with(objectives.QMI().Build, 1)
	first.Progress = func(p train.Progress) {
		if p.Stage == train.StageClassifier {
			cancel()
		}
	}
	if _, err := train.Fit(ctx, data, first); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	_, err := train.Fit(t.Context(), data, with(objectives.NCA().Build, 1))
	wantError(t, err, `the formula of "mine" has changed`)
	_, err = train.Fit(t.Context(), data, with(objectives.QMI().Build, 2))
	wantError(t, err, "a criterion of the selector has changed")
	fit(t, data, with(objectives.QMI().Build, 1))
}

func TestAModelsConfigAsksForTheUsersCriteria(t *testing.T) {
	data, criteria := blobs(40, 4, "a", "b"), []selection.Criterion{favour(1)}
	model := fit(t, data, train.Config{Selector: selection.Selector{Criteria: criteria}})
	config := model.Config()
	_, err := train.Fit(t.Context(), data, config)
	wantError(t, err, `only the name of "favour"; set Selector.Criteria again`)
	if config.Selector.Criteria = criteria; saved(t, fit(t, data, config)) != saved(t, model) {
		t.Error("with the criteria set again, the model differs")
	}
}
