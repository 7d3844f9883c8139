package train_test

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"testing"

	"github.com/itdl-go/itdl/features"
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
