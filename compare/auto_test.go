package compare_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

// draw has two classes of unit noise, which shape then tells apart.
func draw(samples, width int, seed uint64, shape func(row []float64, class int)) *dataset.Set {
	random, data := rand.New(rand.NewPCG(seed, 0)), &dataset.Set{X: mat.NewDense(samples, width, nil)}
	data.X.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, data.X)
	for i := range samples {
		shape(data.X.RawRowView(i), i%2)
		data.Labels = append(data.Labels, fmt.Sprint(i%2))
	}
	return data
}

func apart(row []float64, class int) { row[0] += 3 * float64(class); row[1] -= 3 * float64(class) }

func fit(t *testing.T, auto compare.Auto, data *dataset.Set) *train.Model {
	t.Helper()
	model, err := auto.Fit(t.Context(), data)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func saved(t *testing.T, model *train.Model) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m.itdl")
	err := model.Save(path)
	content, readErr := os.ReadFile(path)
	if err := errors.Join(err, readErr); err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestAutoFindsWhatTheDefaultsLose(t *testing.T) {
	testkit.SkipIfShort(t)
	for name, c := range map[string]struct {
		width int
		shape func(row []float64, class int)
		spoil float64
	}{
		"the class is in the level": {width: 32, shape: func(row []float64, class int) {
			for j := range row {
				row[j] = (10 + row[j]) * (1 + 0.2*float64(class))
			}
		}},
		"outliers in the columns that matter": {width: 8, shape: apart, spoil: 9999},
		"a ring in noise": {width: 6, shape: func(row []float64, class int) {
			scale := (1 + 3*float64(class)) / mat.Norm(mat.NewVecDense(2, row[:2]), 2)
			row[0], row[1] = scale*row[0], scale*row[1]
		}},
	} {
		t.Run(name, func(t *testing.T) {
			training := draw(120, c.width, 1, c.shape)
			training.X.RawRowView(0)[0] += c.spoil
			training.X.RawRowView(1)[1] += c.spoil
			model := fit(t, compare.Auto{}, training)
			if e, err := model.Evaluate(t.Context(), draw(400, c.width, 2, c.shape)); err != nil || e.Accuracy < 0.94 {
				t.Errorf("got %+v, %v, from %+v", e, err, model.Config())
			}
		})
	}
}

func TestAmongEqualsTheShorterCodeWins(t *testing.T) {
	far := func(row []float64, class int) {
		for j := range row {
			row[j] += 10 * float64(class)
		}
	}
	if got := fit(t, compare.Auto{}, draw(40, 16, 1, far)).Config().Sparsity; got != 2 {
		t.Errorf("chose %d atoms", got)
	}
}

// An update that saw the held samples would part any labels in this many features.
func TestTheUpdateIsRefittedInsideEachFold(t *testing.T) {
	fixed := train.Config{Sparsity: 2, Scaling: features.Standard, Classifier: train.Classifier{Kind: train.KNN}}
	choice, err := compare.Auto{Config: fixed}.Choose(t.Context(), draw(60, 200, 1, func([]float64, int) {}))
	if err != nil || len(choice.Steps) == 0 {
		t.Fatal(choice, err)
	}
	for _, rows := range choice.Steps {
		if rows[0].Accuracy > 0.75 {
			t.Errorf("%s validates at %v on noise", rows[0].Name, rows[0].Accuracy)
		}
	}
}

func TestGivenSettingsStayFixed(t *testing.T) {
	images := dataset.Digits().Subset([]int{0, 1, 10, 11, 20, 21, 30, 42, 36, 47, 48, 56})
	given := train.Config{
		Scaling: features.Range, Mode: train.Dedicated, Atoms: 6, Sparsity: 2,
		Update: train.Update{Objective: objectives.Fisher(), Iterations: 3, Bandwidth: 0.3}, Classifier: train.Classifier{Kind: train.RBF, C: 3},
	}
	got := fit(t, compare.Auto{Config: given, KeepFeatures: true}, images).Config()
	u := got.Update
	if want := "range dedicated 6 2 fisher 3 0.3 rbf 3 "; fmt.Sprintln(got.Scaling, got.Mode, got.Atoms, got.Sparsity, u.Objective.Name(),
		u.Iterations, u.Bandwidth, got.Classifier.Kind, got.Classifier.C, got.Features) != want+"\n" {
		t.Errorf("got %+v", got)
	}
	if _, err := (compare.Auto{Config: train.Config{Sparsity: 65}}).Fit(t.Context(), draw(100, 64, 1, apart)); !errors.Is(err, train.ErrConfig) {
		t.Errorf("65 atoms of 64 features: %v", err)
	}
}

func TestAutoTakesTinyData(t *testing.T) {
	for _, size := range [][2]int{{2, 2}, {3, 5}, {5, 40}, {9, 2}} {
		fit(t, compare.Auto{}, draw(size[0], size[1], 1, apart))
	}
	one := draw(20, 2, 1, apart)
	one.X = mat.DenseCopyOf(one.X.Slice(0, 20, 0, 1))
	fit(t, compare.Auto{}, one)
}

func TestResumeAndThreadsChangeNothing(t *testing.T) {
	testkit.SkipIfShort(t)
	data := draw(60, 6, 1, func(row []float64, class int) { row[0] += float64(class) })
	want := saved(t, fit(t, compare.Auto{}, data))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	for _, stage := range []train.Stage{compare.StageSearch, train.StageClassifier} {
		ctx, cancel := context.WithCancel(t.Context())
		auto := compare.Auto{Config: train.Config{Checkpoint: filepath.Join(t.TempDir(), "checkpoint"), Progress: func(p train.Progress) {
			if p.Stage == stage && 2*p.Done >= p.Total && p.Total > 0 {
				cancel()
			}
		}}}
		if _, err := auto.Fit(ctx, data); !errors.Is(err, context.Canceled) {
			t.Fatalf("got %v", err)
		}
		auto.Config.Progress, auto.Config.Resume = nil, true
		// Times are kept too, so equal ones show that no fit ran again.
		first, firstErr := auto.Choose(t.Context(), data)
		second, secondErr := auto.Choose(t.Context(), data)
		if firstErr != nil || secondErr != nil || !reflect.DeepEqual(first.Steps, second.Steps) {
			t.Errorf("a finished search ran again: %v, %v", firstErr, secondErr)
		}
		if saved(t, fit(t, auto, data)) != want {
			t.Errorf("interrupted in %s, the model differs", stage)
		}
		if _, err := auto.Fit(t.Context(), draw(60, 6, 2, apart)); err == nil {
			t.Error("other data resumed the search")
		}
	}
}

// Linear codes that span the signals are a rotation, which is judged without a dictionary and updated for one step.
func TestAutoKeepsAnEncoderAndItsDefaults(t *testing.T) {
	fixed := train.Config{Encoder: encoders.Threshold(), Scaling: features.Standard, Classifier: train.Classifier{Kind: train.Linear, C: 1}, Update: train.Update{Iterations: 3}}
	choice, err := compare.Auto{Config: fixed}.Choose(t.Context(), draw(24, 2, 1, func(row []float64, class int) { row[0] += float64(class) }))
	if err != nil {
		t.Fatal(err)
	}
	c, last := choice.Config, choice.Steps[len(choice.Steps)-1]
	if c.Encoder.IsLinear() || c.Atoms != 0 || c.Update.Bandwidth != 0 || !strings.Contains(fmt.Sprint(last), "threshold codes of 2, softmax") {
		t.Errorf("chose %+v, last among %+v", c, last)
	}
}
