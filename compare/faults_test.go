package compare_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

// withNotes trains, and returns what the search and the training said.
func withNotes(t *testing.T, config train.Config, data *dataset.Set) (*train.Model, string) {
	t.Helper()
	var notes strings.Builder
	config.Progress = func(p train.Progress) { notes.WriteString(p.Note) }
	return fit(t, compare.Auto{Config: config}, data), notes.String()
}

func TestAutoTakesFixedSizesAndSteps(t *testing.T) {
	config := train.Config{Sparsity: 3, Update: train.Update{Iterations: 5}}
	got := fit(t, compare.Auto{Config: config}, draw(60, 5, 1, apart)).Config()
	if got.Sparsity != 3 || got.Update.Iterations != 5 {
		t.Errorf("got %+v", got)
	}
}

// With one large group, the small and the large round of validation train on equally many samples.
func TestAutoTakesUnequalGroups(t *testing.T) {
	testkit.SkipIfShort(t)
	data := draw(2600, 2, 1, apart)
	for i := range data.Labels {
		data.Groups = append(data.Groups, fmt.Sprint(min(i/300, 2)))
	}
	config := train.Config{Scaling: features.Standard, Seed: 1}
	if e, err := fit(t, compare.Auto{Config: config}, data).Evaluate(t.Context(), data); err != nil || e.Accuracy < 0.95 {
		t.Errorf("got %+v, %v", e, err)
	}
}

// The class is a sum of one wave a column. The intersection kernel finds that in these axes, and in no others.
func TestWhatIsValidatedIsWhatIsTrained(t *testing.T) {
	testkit.SkipIfShort(t)
	waves := func(samples int, seed uint64) *dataset.Set {
		data := draw(samples, 4, seed, func([]float64, int) {})
		for i := range data.Labels {
			sum := 0.0
			for _, value := range data.X.RawRowView(i) {
				sum += math.Sin(5 * value)
			}
			data.Labels[i] = fmt.Sprint(sum > 0)
		}
		return data
	}
	auto := compare.Auto{Config: train.Config{
		Scaling: features.Standard, Classifier: train.Classifier{Kind: train.Intersection, C: 1},
	}}
	auto.Config.Checkpoint = filepath.Join(t.TempDir(), "checkpoint") // Fit then takes over the search of Choose.
	choice, err := auto.Choose(t.Context(), waves(300, 1))
	if err != nil {
		t.Fatal(err)
	}
	auto.Config.Resume = true
	e, err := fit(t, auto, waves(300, 1)).Evaluate(t.Context(), waves(1000, 2))
	if validated := choice.Steps[len(choice.Steps)-1][0].Accuracy; err != nil || validated > e.Accuracy+0.1 {
		t.Errorf("it validates at %.2f, and scores %+v, %v", validated, e, err)
	}
}

// The classifier fussy is a linear SVM that refuses the shortest code on all 60 samples, but not on a fold's.
func init() {
	fussy := func(ctx context.Context, p classifiers.Problem, s classifiers.Settings) (*classifiers.Model, error) {
		if rows, columns := p.X.Dims(); rows == 60 && columns == 2 {
			return nil, errors.New("too short a code")
		}
		return classifiers.Linear().Fit(ctx, p, s)
	}
	classifiers.Register(classifiers.New("fussy", fussy))
}

func TestAWinnerThatCannotBeTrainedGivesWayToTheNext(t *testing.T) {
	far := func(row []float64, class int) { row[0] += 40 * float64(class) }
	config := train.Config{Scaling: features.Unscaled, Classifier: train.Classifier{Kind: "fussy"}}
	model, notes := withNotes(t, config, draw(60, 8, 1, far))
	if model.Config().Sparsity == 2 || !strings.Contains(notes, "too short a code), so the next best is taken") {
		t.Errorf("got %d atoms, and the notes %q", model.Config().Sparsity, notes)
	}
}

func TestAUsersObjectiveGetsItsOwnBandwidthAndSteps(t *testing.T) {
	config := train.Config{
		Scaling: features.Standard, Sparsity: 2,
		Update: train.Update{Objective: objectives.New("mine", objectives.QMI().Build)},
	}
	choice, err := compare.Auto{Config: config}.Choose(t.Context(), draw(60, 6, 1, apart))
	if err != nil {
		t.Fatal(err)
	}
	tried := map[string][]string{}
	for _, row := range slices.Concat(choice.Steps...) {
		for _, setting := range []string{"bandwidth ", "iterations "} {
			if _, after, found := strings.Cut(row.Name, setting); found {
				value, _, _ := strings.Cut(after, ",")
				tried[setting] = append(tried[setting], value)
			}
		}
	}
	for _, setting := range []string{"bandwidth ", "iterations "} {
		if values := slices.Compact(slices.Sorted(slices.Values(tried[setting]))); len(values) < 3 {
			t.Errorf("it tried only %s%q", setting, values)
		}
	}
}
