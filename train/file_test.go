package train_test

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

var addGolden = flag.Bool("add-golden", false, "write the golden models that are missing; a released one never changes")

// golden is what a saved model made of the digits when it was saved.
type golden struct {
	Predicted     string           `json:"predicted"` // a digit for each of the last 200 samples
	Codes         []float64        `json:"codes"`     // of the first of them
	Rebuilt       []float64        `json:"rebuilt"`
	Baselines     *train.Baselines `json:"baselines"`
	Classifier    train.Classifier `json:"classifier"`
	Probabilities []float64        `json:"probabilities,omitempty"` // of the first sample, from format 2
}

func digitRows(start, end int) *dataset.Set {
	rows := make([]int, end-start)
	for i := range rows {
		rows[i] = start + i
	}
	return dataset.Digits().Subset(rows)
}

func observe(t *testing.T, model *train.Model) golden {
	t.Helper()
	test := digitRows(1597, 1797)
	codes, codesErr := model.Encode(t.Context(), test.X)
	rebuilt, rebuiltErr := model.Reconstruct(t.Context(), test.X)
	if !model.Config().Encoder.Rebuilds() {
		rebuilt, rebuiltErr = mat.NewDense(1, 1, nil), nil
	}
	if err := errors.Join(codesErr, rebuiltErr); err != nil {
		t.Fatal(err)
	}
	var first []float64
	if probabilities, err := model.Probabilities(t.Context(), test.X); err == nil {
		first = probabilities.RawRowView(0)
	}
	return golden{strings.Join(predict(t, model, test.X), ""), codes.RawRowView(0), rebuilt.RawRowView(0), evaluate(t, model, test).Baselines, model.Classifier(), first}
}

// goldenConfigs use every part of the format between them.
func goldenConfigs(t *testing.T) map[string]train.Config {
	spec := func(text string) features.Spec {
		parsed, err := features.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		return parsed
	}
	return map[string]train.Config{
		"v1-linear":    {Sparsity: 1, Baselines: true, Update: train.Update{Iterations: 3, Validation: 0.2}, Classifier: train.Classifier{Residuals: true, Whiten: 0.1}},
		"v1-rbf":       {Features: spec("deslant,log,hog:cells=2:bins=8,unit,pca:10"), Mode: train.Shared, Sparsity: 4, Classifier: train.Classifier{Kind: train.RBF}},
		"v1-sift":      {Features: spec("sift:2:levels=1,random:6"), Mode: train.Shared, Sparsity: 3},
		"v1-knn":       {Features: spec("random:12,whiten"), Mode: train.Shared, Sparsity: 5, Update: train.Update{Constraint: train.Free}, Classifier: train.Classifier{Kind: train.KNN}},
		"v2-threshold": {Features: spec("pca:8"), Encoder: encoders.Threshold(), Atoms: 12, Sparsity: 3, Baselines: true, Update: train.Update{Objective: objectives.Softmax(), Iterations: 20}},
		"v2-rbf": {
			Scaling: features.Robust, Augment: true, Missing: true, Mode: train.Shared, Sparsity: 3, Update: train.Update{Iterations: 3},
			Classifier: train.Classifier{Kind: train.RBF, C: 4, RelativeGamma: 1},
		},
		"v2-intersection": {Features: spec("random:6"), Mode: train.Shared, Sparsity: 3, Classifier: train.Classifier{Kind: train.Intersection}},
		"v2-lasso":        {Features: spec("sift:4:coding=lasso:levels=1"), Mode: train.Shared, Sparsity: 3},
		"v3-quick": {
			Features: spec("pca:4"), Encoder: encoders.Columns(), Sparsity: 5, Baselines: true, Classifier: train.Classifier{Kind: train.GP},
		},
		"v3-topk":      {Features: spec("pca:4"), Encoder: encoders.TopK(), Atoms: 12, Sparsity: 6, Update: train.Update{Iterations: 20}},
		"v3-lista":     {Features: spec("pca:4"), Encoder: encoders.LISTA(), Atoms: 6, Sparsity: 3, Update: train.Update{Iterations: 20}},
		"v3-baselines": {Features: spec("gray,pca:6"), Mode: train.Shared, Sparsity: 3, Baselines: true, DataFlags: []string{"--holdout=0.2"}},
		"v4-patches": configOf(t, "encoder=patches:first=2:second=2 atoms=4 mirror=yes sparsity=3 iterations=2 "+
			"classifier=gp baselines=true"),
		"v4-given": {
			Features: spec("pca:2"), Encoder: encoders.Threshold(), InitialAtoms: mat.NewDense(3, 2, []float64{1, 0, 1, 1, 0, 1}),
			Sparsity: 2, Update: train.Update{Iterations: 2},
		},
		"v2-knn": {
			Features: spec("random:6"), Mode: train.Shared, Sparsity: 3, Baselines: true, GaussianBaseline: true,
			Classifier: train.Classifier{Kind: train.KNN, ClassWeight: train.Balanced},
		},
	}
}

func TestGoldenModelsOpenWhole(t *testing.T) {
	for name, config := range goldenConfigs(t) {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join("testdata", name)
			if _, err := os.Stat(path + ".itdl"); err != nil && *addGolden {
				model := fit(t, digitRows(0, 100), config)
				text, err := json.Marshal(observe(t, model))
				if err := errors.Join(err, model.Save(path+".itdl"), os.WriteFile(path+".json", text, 0o644)); err != nil {
					t.Fatal(err)
				}
			}
			model, loadErr := train.Load(path + ".itdl")
			text, readErr := os.ReadFile(path + ".json")
			var want golden
			if err := errors.Join(loadErr, readErr, json.Unmarshal(text, &want)); err != nil {
				t.Fatal(err)
			}
			got := observe(t, model)
			if got.Predicted != want.Predicted || !floats.EqualApprox(got.Codes, want.Codes, 1e-9) || !floats.EqualApprox(got.Rebuilt, want.Rebuilt, 1e-9) ||
				!floats.EqualApprox(got.Probabilities, want.Probabilities, 1e-9) || fmt.Sprint(got.Baselines) != fmt.Sprint(want.Baselines) || got.Classifier != want.Classifier {
				t.Errorf("got %+v\nwant %+v", got, want)
			}
			original, _ := os.ReadFile(path + ".itdl")
			if wholeBody(t, saved(t, model)) != wholeBody(t, string(original)) {
				t.Error("loading and saving lost or changed something")
			}
		})
	}
}

// These use the keys of format 3 that need other data: colour, unlabelled samples, no classifier, and an average.
func TestGoldenModelsOfOtherDataOpenWhole(t *testing.T) {
	inColor := func(data *dataset.Set) *dataset.Set {
		var faint, twice, thrice mat.Dense
		faint.Scale(0.5, data.X)
		twice.Augment(data.X, &faint)
		thrice.Augment(&twice, data.X)
		data.X, data.Channels = &thrice, 3
		return data
	}
	hog, _ := features.Parse("hog:cells=2:bins=2")
	short := train.Config{Features: hog, Mode: train.Shared, Sparsity: 3, Update: train.Update{Iterations: 3}}
	data := inColor(digitRows(0, 60))
	data.Unlabeled = withoutLabels(inColor(digitRows(60, 90)))
	x := inColor(digitRows(1700, 1703)).X

	for name, c := range map[string]struct {
		fit   func() *train.Model
		apply func(*train.Model, context.Context, mat.Matrix) (*mat.Dense, error)
	}{
		"v3-average": {apply: (*train.Model).Probabilities, fit: func() *train.Model {
			other := short
			other.Classifier.Kind = train.GP
			average, _ := train.Average(fit(t, data, short), fit(t, data, other))
			return average
		}},
		"v3-none": {apply: (*train.Model).Encode, fit: func() *train.Model {
			config := short
			config.Update.Objective = objectives.Reconstruction()
			config.Classifier.Kind = train.NoClassifier
			return fit(t, data.Unlabeled, config)
		}},
	} {
		path := filepath.Join("testdata", name)
		if _, err := os.Stat(path + ".itdl"); err != nil && *addGolden {
			model := c.fit()
			results, _ := c.apply(model, t.Context(), x)
			text, err := json.Marshal(results.RawMatrix().Data)
			if err := errors.Join(err, model.Save(path+".itdl"), os.WriteFile(path+".json", text, 0o644)); err != nil {
				t.Fatal(err)
			}
		}
		original, readErr := os.ReadFile(path + ".itdl")
		text, textErr := os.ReadFile(path + ".json")
		model, loadErr := train.Load(path + ".itdl")
		var want []float64
		if err := errors.Join(readErr, textErr, loadErr, json.Unmarshal(text, &want)); err != nil {
			t.Fatal(err)
		}
		got, err := c.apply(model, t.Context(), x)
		if err != nil || !floats.EqualApprox(got.RawMatrix().Data, want, 1e-9) || !model.ReadOptions().Color {
			t.Errorf("%s gives %v, %v", name, got, err)
		}
		if wholeBody(t, saved(t, model)) != wholeBody(t, string(original)) {
			t.Errorf("loading and saving %s lost or changed something", name)
		}
	}
}

// These have the keys of format 4 that need a table: weights, the rules of reading, and the bounded scaling.
func TestGoldenModelsOfAWeightedTableOpenWhole(t *testing.T) {
	table := "id,size,age,soil,weight,class\n"
	for i := range 24 {
		soil, class := []string{"clay", "sand", "silt"}[i%3], []string{"ash", "oak"}[i%2]
		table += fmt.Sprintf("t%d,%d.5,%d,%s,%d,%s\n", i, i*i%7+3*(i%2), i*5%11, soil, 1+i%4, class)
	}
	for name, flags := range map[string]string{
		"v4-weighted-quick": "encoder=columns objective=evidence classifier=gp baselines=true",
		"v4-weighted-knn":   "mode=shared sparsity=2 objective=nca+0.1*reconstruction iterations=3 classifier=knn",
	} {
		path := filepath.Join("testdata", name)
		decode := func(options dataset.Options) *dataset.Set {
			data, err := dataset.Decode(t.Context(), "trees.csv", []byte(table), options)
			if err != nil {
				t.Fatal(err)
			}
			return data
		}
		if _, err := os.Stat(path + ".itdl"); err != nil && *addGolden {
			data := decode(dataset.Options{SampleWeight: "weight"})
			model := fit(t, data, configOf(t, flags))
			probabilities, _ := model.Probabilities(t.Context(), data.X)
			text, err := json.Marshal(probabilities.RawMatrix().Data)
			if err := errors.Join(err, model.Save(path+".itdl"), os.WriteFile(path+".json", text, 0o644)); err != nil {
				t.Fatal(err)
			}
		}
		original, readErr := os.ReadFile(path + ".itdl")
		text, textErr := os.ReadFile(path + ".json")
		model, loadErr := train.Load(path + ".itdl")
		var want []float64
		if err := errors.Join(readErr, textErr, loadErr, json.Unmarshal(text, &want)); err != nil {
			t.Fatal(err)
		}
		x := decode(model.ReadOptions()).X
		got, err := model.Probabilities(t.Context(), x)
		if err != nil || !floats.EqualApprox(got.RawMatrix().Data, want, 1e-9) {
			t.Errorf("%s gives %v, %v", name, got, err)
		}
		if seen, isExact := model.Seen(x); seen != 24 || !isExact {
			t.Errorf("%s knows %d of its training rows", name, seen)
		}
		if wholeBody(t, saved(t, model)) != wholeBody(t, string(original)) {
			t.Errorf("loading and saving %s lost or changed something", name)
		}
	}
}

// wholeBody is a model file's JSON, with any repeats written out.
func wholeBody(t *testing.T, file string) string {
	t.Helper()
	_, body, _ := strings.Cut(file, "\n")
	whole, err := store.ExpandRepeats([]byte(body))
	if err != nil {
		t.Fatal(err)
	}
	return string(whole)
}

func load(t *testing.T, content string) (*train.Model, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mine.itdl")
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return train.Load(path)
}

func sealed(body string) string {
	return fmt.Sprintf("itdl-model 1 %d %x\n%s", len(body), sha256.Sum256([]byte(body)), body)
}

func TestASavedModelPredictsTheSame(t *testing.T) {
	data := blobs(40, 4, "<b>", "=1+1", "é\nx", "猫")
	model := fit(t, data, train.Config{})
	loaded, err := load(t, saved(t, model))
	if err != nil {
		t.Fatal(err)
	}
	want, _ := model.Encode(t.Context(), data.X)
	if got, _ := loaded.Encode(t.Context(), data.X); !mat.Equal(got, want) || !slices.Equal(predict(t, loaded, data.X), data.Labels) {
		t.Error("the loaded model differs")
	}
	data.Labels[0] = "caf\xe9" // JSON would replace the byte
	_, err = train.Fit(t.Context(), data, train.Config{})
	wantError(t, err, "UTF-8")
}

func TestDamagedFilesAreRefusedByName(t *testing.T) {
	whole := saved(t, fit(t, blobs(20, 2, "a", "b"), train.Config{Sparsity: 1, Update: train.Update{Iterations: 1}}))
	header, body, _ := strings.Cut(whole, "\n")
	for content, want := range map[string]string{
		whole[:4]:                               "mine.itdl: the file is truncated",
		header[:30]:                             "mine.itdl: the file is truncated",
		whole[:len(whole)-1]:                    "mine.itdl: the file is truncated",
		"itdl-model 1 999999999999999 0\n{":     "mine.itdl: the file is truncated",
		whole + "\n":                            "mine.itdl: the file was altered",
		strings.Replace(whole, `"a"`, `"c"`, 1): "mine.itdl: the file was altered",
		strings.Replace(whole, "model 4", "model 5", 1):        "mine.itdl: format version 5 is newer",
		sealed(strings.Replace(body, `["a","b"]`, `["a"]`, 1)): "mine.itdl: the model is inconsistent",
		sealed("{}"): "mine.itdl: the model is inconsistent",
		"1,2,a\n":    "mine.itdl: wrong kind of file",
		"":           "mine.itdl: wrong kind of file",
	} {
		_, err := load(t, content)
		wantError(t, err, want)
	}
	for at := range len(header) + 40 {
		// The version may turn into an earlier one, which is read in the same way.
		model, err := load(t, whole[:at]+string(whole[at]^1)+whole[at+1:])
		if err == nil && (at != len("itdl-model ") || saved(t, model) != whole) {
			t.Errorf("a flipped bit in byte %d went unnoticed", at)
		}
	}
}

// FuzzLoad seals each body with a right checksum, to reach the checks behind it.
func FuzzLoad(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.itdl")
	for _, path := range paths {
		content, _ := os.ReadFile(path)
		_, body, _ := strings.Cut(string(content), "\n")
		f.Add(body)
		for _, key := range regexp.MustCompile(`"\w+":`).FindAllString(body, 400) { // each key absent in turn
			if seed := strings.Replace(body, key, `"other":`, 1); len(seed) < 12_000 {
				f.Add(seed)
			}
		}
	}
	data := digitRows(0, 3)
	f.Fuzz(func(t *testing.T, body string) {
		for _, content := range []string{body, sealed(body)} {
			model, err := load(t, content)
			if err != nil {
				wantError(t, err, "mine.itdl")
				continue
			}
			if len(model.Dictionaries()) == 0 || model.Config().Update.Objective == nil {
				t.Error("an incomplete model loaded")
			}
			_, _ = model.Evaluate(t.Context(), data)
			_, _ = model.Reconstruct(t.Context(), data.X)
		}
	})
}

func TestAnOldModelsQuotedClassesMeetUnquotedLabels(t *testing.T) {
	original, _ := os.ReadFile("testdata/v1-knn.itdl")
	_, body, _ := strings.Cut(string(original), "\n")
	model, err := load(t, sealed(strings.Replace(body, `"classes":["0",`, `"classes":["'0'",`, 1)))
	if err != nil || model.Classes()[0] != "'0'" {
		t.Fatal(err)
	}
	if e := evaluate(t, model, digitRows(0, 100)); len(e.Unseen) > 0 || e.Confusion[0][0] == 0 || e.Truth[0] != 0 || e.Truth[1] != 1 {
		t.Errorf("got %+v", e)
	}
}
