package train_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

func stripes(count, width, height, classes int, seed uint64) *dataset.Set {
	data := &dataset.Set{Width: width, Height: height}
	data.X, data.Labels = testkit.Stripes(count, width, height, 1, classes, seed)
	return data
}

// smallImages is the preset with narrow layers, few steps, and these settings.
func smallImages(t *testing.T, settings string) train.Config {
	return configOf(t, settings).Over(configOf(t, "encoder=patches:first=4:second=8 iterations=6")).Over(train.Images(nil))
}

func TestPatchesLearnTexturesAndSayWhatTheyChose(t *testing.T) {
	for classes, mirroring := range map[int]string{2: "chose to mirror", 4: "chose not to mirror"} {
		model := fit(t, stripes(120, 13, 9, classes, 1), smallImages(t, "sparsity=10 baselines=true"))
		scored := evaluate(t, model, stripes(200, 13, 9, classes, 2))
		if scored.Accuracy < 0.9 || scored.Baselines.LinearSVM > 0.75 {
			t.Errorf("%d classes: the accuracy is %g, beside %+v", classes, scored.Accuracy, scored.Baselines)
		}
		d := model.Dictionaries()[0]
		grid := d.Learned["encoder.grid"].At(0, 0)
		notes := strings.Join(model.Notes(), "\n")
		for _, want := range []string{mirroring, fmt.Sprintf("chose the grid %g ", grid), "the 4 atoms"} {
			if !strings.Contains(notes, want) {
				t.Errorf("%d classes: the notes lack %q:\n%s", classes, want, notes)
			}
		}
		if rows, columns := d.Atoms.Dims(); rows != 4 || columns != 25 || d.Phi.RawMatrix().Cols != 10 {
			t.Errorf("there are %d atoms of %d, and codes of %d", rows, columns, d.Phi.RawMatrix().Cols)
		}
		if graph.RelativeError(d.Atoms, d.Selected) < 0.01 || grid > 2 {
			t.Errorf("the update left the atoms as they were, or a texture has the grid %g", grid)
		}
	}
}

func TestSelectionFindsTheGivenAtomsThatTellTheClassesApart(t *testing.T) {
	// Six atoms are checks, which neither class has. The other two are level and upright stripes.
	atoms := mat.NewDense(8, 25, nil)
	atoms.Apply(func(k, j int, _ float64) float64 {
		wave := []float64{1, 0.3, -0.9, -0.7, 0.5}
		switch k {
		case 2:
			return wave[j/5]
		case 5:
			return wave[j%5]
		}
		return float64(1-j%2*2) * float64(1+(j+k)%7)
	}, atoms)
	config := smallImages(t, "encoder=patches:first=1:second=0:grid=1 iterations=0")
	config.InitialAtoms = atoms
	d := fit(t, stripes(80, 10, 10, 2, 1), config).Dictionaries()[0]
	if len(d.Origins) != 1 || !slices.Contains([]int{2, 5}, d.Origins[0]) {
		t.Fatalf("it selected %v", d.Origins)
	}
	if given := atoms.RawRowView(d.Origins[0]); floats.Dot(d.Atoms.RawRowView(0), given) < 0.999*floats.Norm(given, 2) {
		t.Error("the first atom is not the one that was given")
	}
}

func TestPatchesAreNotSureOfNoise(t *testing.T) {
	testkit.SkipIfShort(t)
	noise := func(count int, seed uint64) *dataset.Set {
		data, random := stripes(count, 8, 8, 2, seed), rand.New(rand.NewPCG(seed, 1))
		data.X.Apply(func(int, int, float64) float64 { return random.Float64() }, data.X)
		return data
	}
	for _, classifier := range []string{"gp", "rbf"} {
		const settings = "encoder=patches:first=8:second=16:grid=4 iterations=60 mirror=no classifier="
		model := fit(t, noise(300, 1), smallImages(t, settings+classifier))
		probabilities, err := model.Probabilities(t.Context(), noise(200, 2).X)
		if err != nil {
			t.Fatal(err)
		}
		sureness := 0.0
		for i := range 200 {
			sureness += floats.Max(probabilities.RawRowView(i)) / 200
		}
		if seen := evaluate(t, model, noise(300, 1)).Accuracy; sureness > 0.62 || seen < 0.8 {
			t.Errorf("%s is %.2f sure of noise, and has learned %.2f of its own", classifier, sureness, seen)
		}
	}
}

func TestPatchesRepeatOnAnyThreadsAndAfterAResume(t *testing.T) {
	testkit.SkipIfShort(t)
	data, config := stripes(60, 9, 9, 2, 1), smallImages(t, "batch=20")
	model := fit(t, data, config)
	want := saved(t, model)
	if saved(t, fit(t, data, model.Config())) != want || saved(t, fit(t, data, model.MinimalConfig())) != want {
		t.Error("the model's own settings do not repeat it")
	}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	steps := 0
	config.Checkpoint = filepath.Join(t.TempDir(), "checkpoint")
	config.Progress = func(p train.Progress) {
		if p.Stage == train.StageUpdate && p.Done > 0 {
			steps++
			interrupt()
		}
	}
	if _, err := train.Fit(ctx, data, config); !errors.Is(err, context.Canceled) || steps != 1 {
		t.Fatalf("it went on for %d steps: %v", steps, err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1 + runtime.GOMAXPROCS(0)%2))
	config.Progress = nil
	config.Resume = true
	if saved(t, fit(t, data, config)) != want {
		t.Error("a resumed fit on other threads differs")
	}
}

func TestATrialOfPatchesAgreesWithFit(t *testing.T) {
	data, held, config := stripes(60, 8, 8, 4, 1), stripes(20, 8, 8, 4, 2), smallImages(t, "")
	answer, err := (&train.Trial{Training: data, Held: held.X}).Predict(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	scores, err := fit(t, data, config).Scores(t.Context(), held.X)
	if err != nil || graph.RelativeError(answer.Scores, scores) > 1e-9 {
		t.Errorf("the scores differ: %v", err)
	}
}

func TestEveryPartGoesWithPatches(t *testing.T) {
	testkit.SkipIfShort(t)
	data := stripes(48, 8, 8, 2, 1)
	data.Unlabeled = withoutLabels(stripes(20, 8, 8, 2, 3))
	for _, settings := range []string{
		"objective=nca", "objective=softmax", "objective=evidence+infomax", "objective=infonce shifts=1", "optimizer=lbfgs",
		"early-stop=0.3", "classifier=linear whiten=0.1", "features=deslant", "init=samples atoms=9 selector=itds",
		"encoder=patches:first=30:second=0 atoms=40", "class-weight=balanced mirror=yes",
	} {
		if accuracy := evaluate(t, fit(t, data, smallImages(t, settings)), stripes(60, 8, 8, 2, 2)).Accuracy; accuracy < 0.75 {
			t.Errorf("%s: the accuracy is %g", settings, accuracy)
		}
	}
	config := smallImages(t, "classifier=none augment=true objective=infonce sparsity=3")
	codes, err := fit(t, data.Unlabeled, config).Encode(t.Context(), data.X)
	if err != nil || codes.RawMatrix().Cols != 3 {
		t.Errorf("without labels: %v", err)
	}
}

func TestLargeImagesAreShrunkAndTinySetsTrain(t *testing.T) {
	for _, data := range []*dataset.Set{stripes(2, 8, 8, 2, 1), stripes(5, 200, 8, 2, 1), stripes(6, 90, 120, 3, 1)} {
		model := fit(t, data, smallImages(t, "iterations=1"))
		if accuracy := evaluate(t, model, data).Accuracy; accuracy < 1 {
			t.Errorf("%d×%d: the accuracy is %g", data.Width, data.Height, accuracy)
		}
	}
}

func TestWhatPatchesCannotTakeIsRefusedByName(t *testing.T) {
	flat := stripes(20, 8, 8, 2, 1)
	flat.X.Apply(func(i, _ int, _ float64) float64 { return float64(i % 2) }, flat.X)
	wide := smallImages(t, "")
	wide.InitialAtoms = mat.NewDense(4, 64, nil)
	linearOnly := smallImages(t, "")
	linearOnly.Update.Objective = objectives.Reconstruction()
	for _, c := range []struct {
		data   *dataset.Set
		config train.Config
		want   string
	}{
		{stripes(20, 7, 30, 2, 1), smallImages(t, ""), "images of 7×30 are too small"},
		{blobs(20, 64, "a", "b"), smallImages(t, ""), "--image-size"},
		{flat, smallImages(t, ""), "no pattern"},
		{nil, smallImages(t, "features=hog"), "--features hog gives none"},
		{nil, smallImages(t, "atoms=3"), "raise --atoms"},
		{nil, smallImages(t, "atoms=5000"), "--atoms"},
		{nil, smallImages(t, "init=fddl"), "--init fddl"},
		{nil, smallImages(t, "selector=srsc"), "--selector srsc"},
		{nil, wide, "rows of 25 features"},
		{nil, linearOnly, "needs linear codes"},
		{nil, configOf(t, "mirror=yes"), "--mirror needs"},
	} {
		if c.data == nil {
			c.data = stripes(20, 8, 8, 2, 1)
		}
		_, err := train.Fit(t.Context(), c.data, c.config)
		wantError(t, err, c.want)
		if !errors.Is(err, train.ErrConfig) {
			t.Errorf("%v is no ErrConfig", err)
		}
	}
}
