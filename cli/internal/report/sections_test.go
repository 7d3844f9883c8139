package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/page"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/train"
)

// newSubject trains briefly, and describes the model on its own training data.
func newSubject(t *testing.T, data *dataset.Set, config train.Config) *subject {
	t.Helper()
	if config.Update.Iterations == 0 {
		config.Update.Iterations = 2
	}
	model, err := train.Fit(t.Context(), data, config)
	if err != nil {
		t.Fatal(err)
	}
	s, err := describe(t.Context(), model, data, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func requireTexts(t *testing.T, s *subject, want, absent []string) {
	t.Helper()
	document, err := s.document(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range want {
		if !strings.Contains(string(document), text) {
			t.Errorf("the page lacks %q", text)
		}
	}
	for _, text := range append(absent, ">NaN", " NaN", "%!") {
		if strings.Contains(string(document), text) {
			t.Errorf("the page has %q", text)
		}
	}
}

func filled(t *testing.T, fill func(context.Context, *section) error) section {
	t.Helper()
	var out section
	if err := fill(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	return out
}

func colorImages() *dataset.Set {
	data := blobs(3, 12, 3*8*8)
	data.Width, data.Height, data.Channels = 8, 8, 3
	return data
}

func withSteps(t *testing.T, steps string, mode train.Mode) train.Config {
	t.Helper()
	spec, err := features.Parse(steps)
	if err != nil {
		t.Fatal(err)
	}
	return train.Config{Features: spec, Mode: mode, Sparsity: 2}
}

func TestAtomsOfColorImages(t *testing.T) {
	ways := []string{"Grey is zero", "Orange is positive", "the images of this report that excite", "its weights on"}
	// A projection to 64 features has the size of an image, and is none.
	for steps, way := range map[string]int{"": 0, "gray": 1, "hog": 2, "gray,hog": 2, "random:64": 2} {
		for _, mode := range []train.Mode{train.Shared, train.Dedicated} {
			t.Run(fmt.Sprint(steps, " ", mode), func(t *testing.T) {
				s := newSubject(t, colorImages(), withSteps(t, steps, mode))
				requireTexts(t, s, []string{ways[way], "8×8, in colour"}, slices.Delete(slices.Clone(ways), way, way+1))
			})
		}
	}
}

func TestExcitingImagesComeFromTrainingIfItIsGiven(t *testing.T) {
	data := colorImages()
	s := newSubject(t, data, withSteps(t, "hog", train.Shared))
	all := filled(t, s.atoms)
	s.data = data.Subset([]int{0})
	if own := filled(t, s.atoms); own.Figures[0] == all.Figures[0] {
		t.Error("the figure does not depend on the images")
	}
	s.Training = data
	if got := filled(t, s.atoms); got.Figures[0] != all.Figures[0] || !strings.Contains(got.Explanation, "training images") {
		t.Errorf("the figure or its text is not of the training images: %s", got.Explanation)
	}
}

func TestExtremes(t *testing.T) {
	signals := mat.NewDense(4, 2, []float64{1, 0, 5, 9, 7, 1, 0, 1})
	highest, lowest := extremes(signals, mat.NewVecDense(2, []float64{1, -1}), 2)
	if !slices.Equal(highest, []int{2, 0}) || !slices.Equal(lowest, []int{1, 3}) {
		t.Errorf("highest %v, lowest %v", highest, lowest)
	}
}

func TestCodesStartWhereTheUpdateDoes(t *testing.T) {
	for _, constraint := range []train.Constraint{train.Orthonormal, train.Free} {
		still := train.Update{Constraint: constraint, Optimizer: train.FixedStep, Step: 1e-12, Iterations: 1}
		s := newSubject(t, blobs(3, 20, 9), train.Config{Mode: train.Shared, Sparsity: 3, Update: still})
		d := s.dictionaries[0]
		if phi, err := s.startingPhi(s.data.X, d); err != nil || !mat.EqualApprox(phi, d.Phi, 1e-8) {
			t.Errorf("%s: a step of nothing changes Φ; error %v", constraint, err)
		}
	}
}

func TestFewAtomsStartWhereTheUpdateDoes(t *testing.T) {
	data := dataset.Digits()
	_, training, err := data.Split(0.1, 0)
	if err != nil {
		t.Fatal(err)
	}
	s := newSubject(t, training, train.Config{
		Mode: train.Shared, Atoms: 64, Sparsity: 5, Baselines: true,
		Update: train.Update{Objective: objectives.NCA()}, Classifier: train.Classifier{Kind: train.KNN},
	})
	if s.evaluation, err = s.model.Evaluate(t.Context(), data); err != nil {
		t.Fatal(err)
	}
	s.Training, s.data, s.truth = training, data, s.evaluation.Truth
	want := page.Percent(s.evaluation.Baselines.BeforeUpdate)
	if table := filled(t, s.fewAtoms).Tables[0]; !strings.Contains(string(table), want) {
		t.Errorf("the table lacks the baseline of five atoms, %s:\n%s", want, table)
	}
}

func TestEncodersWithLittleOrNoSelection(t *testing.T) {
	data := blobs(3, 20, 3)
	data.Unlabeled = &dataset.Set{X: blobs(3, 4, 3).X}
	s := newSubject(t, data, train.Config{Encoder: encoders.Threshold(), Atoms: 12, Sparsity: 5})
	requireTexts(t, s, []string{"T = 3", "codes of 5 numbers", "and 12 unlabelled samples"}, nil)
	if _, gains, _ := s.meanGains(0); len(gains) != 3 || slices.ContainsFunc(gains, math.IsNaN) {
		t.Errorf("three atoms have the gains %v", gains)
	}

	d := &s.dictionaries[0]
	d.Selection, d.Atoms = selection.Result{}, d.Selected
	requireTexts(t, s, []string{"principal directions"}, []string{`id="Selection"`, "T = ", "their selection", "uses all"})
}

func TestDescribeClassifier(t *testing.T) {
	for want, c := range map[string]train.Classifier{
		"Gaussian SVM, C = 10, γ = 0.5": {Kind: train.RBF, C: 10, Gamma: 0.5},
		"nearest neighbours, k = 3":     {Kind: train.KNN, Neighbors: 3},
		"centroid:power=1":              {Kind: "centroid:power=1"},
		"mine, C = 2":                   {Kind: "mine", C: 2},
	} {
		if got := titled(c).Describe(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
