package train_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

func withoutLabels(data *dataset.Set) *dataset.Set {
	data.Labels = nil
	return data
}

func parsed(t *testing.T, objective string) objectives.Objective {
	t.Helper()
	o, err := objectives.Parse(objective)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestUnlabeledSamplesServeTheScalingAndTheUpdateButNoClassifier(t *testing.T) {
	data := blobs(30, 4, "a", "b")
	data.Unlabeled = withoutLabels(blobs(90, 4, "a", "b"))
	data.Unlabeled.X.Set(0, 3, 1000)
	var rows []int
	spy := objectives.New("spy", func(g *graph.Graph) graph.Expr {
		labeled, unlabeled := g.LabeledRows()
		rows = append(rows, 1000*len(labeled)+len(unlabeled))
		return parsed(t, "nca + infomax").Build(g)
	})
	config := train.Config{
		Scaling: features.Range, Mode: train.Shared, Sparsity: 2, Atoms: 40, Baselines: true,
		Update: train.Update{Objective: spy, Iterations: 2}, Classifier: train.Classifier{Kind: train.KNN, Neighbors: 30},
	}
	model := fit(t, data, config)

	signals, err := model.Signals(t.Context(), data.Unlabeled.X)
	if err != nil || signals.At(0, 3) != 1 || !slices.Contains(rows, 30_090) {
		t.Errorf("the scaling or the update missed the unlabelled samples: %v, rows %v", err, rows)
	}
	scores, err := model.Scores(t.Context(), data.X)
	if err != nil || !floats.EqualApprox(scores.RawRowView(0), []float64{0.5, 0.5}, 0.02) {
		t.Errorf("all 30 labelled neighbours should vote, and no other: %v, %v", scores.RawRowView(0), err)
	}
	if !slices.Equal(model.Counts(), []int{15, 15}) || model.UnlabeledCount() != 90 {
		t.Errorf("it counts %v and %d", model.Counts(), model.UnlabeledCount())
	}
}

func TestEveryPartTakesUnlabeledSamples(t *testing.T) {
	testkit.SkipIfShort(t)
	data := digitRows(0, 60)
	data.Unlabeled = withoutLabels(digitRows(60, 160))
	for _, config := range []train.Config{
		{Scaling: features.Relevance, Init: train.InitLCKSVD},
		{Mode: train.Shared, Shifts: 1, Update: train.Update{Objective: parsed(t, "nca + infonce"), Batch: 64, Validation: 0.2}},
		{Encoder: encoders.Threshold(), Atoms: 30},
	} {
		config.Update.Iterations = 3
		model := fit(t, data, config)
		if e := evaluate(t, model, digitRows(200, 400)); e.Accuracy < 0.5 || confidence(t, model, data) < 0.3 {
			t.Errorf("%+v scores %.2f", config, e.Accuracy)
		}
	}
}

func TestUnlabeledSamplesMustMatchTheOthers(t *testing.T) {
	data := blobs(30, 4, "a", "b")
	data.Unlabeled = withoutLabels(blobs(9, 3, "a"))
	_, err := train.Fit(t.Context(), data, train.Config{})
	wantError(t, err, "the unlabelled samples have 3 features")

	data.Unlabeled = withoutLabels(blobs(9, 4, "a"))
	data.Side = map[string][]float64{"age": make([]float64, 30)}
	_, err = train.Fit(t.Context(), data, train.Config{})
	wantError(t, err, `lack the side column "age"`)
}

func TestALabelThatLooksBlankGetsANote(t *testing.T) {
	for label, noted := range map[string]bool{"": true, "?": true, "NaN": true, "-1": false} {
		model := fit(t, blobs(20, 2, "a", label), train.Config{Update: train.Update{Skip: true}})
		if strings.Contains(fmt.Sprint(model.Notes()), "is a class like any other") != noted || len(model.Classes()) != 2 {
			t.Errorf("%q: the notes are %q", label, model.Notes())
		}
	}
}

func TestAModelWithoutAClassifierEncodesAndNeedsNoLabels(t *testing.T) {
	data := withoutLabels(digitRows(0, 60))
	config := train.Config{Sparsity: 5, Baselines: true, Classifier: train.Classifier{Kind: train.NoClassifier}}
	if _, err := train.Fit(t.Context(), data, config); !errors.Is(err, train.ErrConfig) {
		t.Errorf("qmi without labels: %v", err)
	}

	config.Shifts = 1
	config.Update = train.Update{Objective: parsed(t, "infonce"), Iterations: 3}
	model, err := load(t, saved(t, fit(t, data, config)))
	if err != nil {
		t.Fatal(err)
	}
	codes, err := model.Encode(t.Context(), data.X)
	values := model.Dictionaries()[0].Trace.Values
	if err != nil || codes.RawMatrix().Cols != 5 || values[len(values)-1] <= values[0] {
		t.Errorf("%v, after the values %v", err, values)
	}
	_, err = model.Predict(t.Context(), data.X)
	wantError(t, err, "--classifier none")
	_, err = model.Probabilities(t.Context(), data.X)
	wantError(t, err, "--classifier none")
}

func TestResponsesAreSparseAndACodeMayBeWiderThanItsInput(t *testing.T) {
	data := blobs(80, 3, "a", "b", "c")
	encoder, err := encoders.Parse("topk:k=4")
	if err != nil {
		t.Fatal(err)
	}
	config := train.Config{Encoder: encoder, Atoms: 20, Sparsity: 7, Update: train.Update{Iterations: 10}}
	model, err := load(t, saved(t, fit(t, data, config)))
	if err != nil {
		t.Fatal(err)
	}
	responses, err := model.Responses(t.Context(), data.X)
	codes, otherErr := model.Encode(t.Context(), data.X)
	if err != nil || otherErr != nil {
		t.Fatal(err, otherErr)
	}
	var want mat.Dense
	want.Mul(responses, model.Dictionaries()[0].Phi)
	if codes.RawMatrix().Cols != 7 || responses.RawMatrix().Cols != 20 || !mat.EqualApprox(codes, &want, 1e-12) {
		t.Error("the codes are not the 20 responses times Φ")
	}
	for i := range data.Labels {
		if count := floats.Count(func(v float64) bool { return v != 0 }, responses.RawRowView(i)); count > 4 {
			t.Fatalf("row %d has %d responses", i, count)
		}
	}
}

func TestALossWithTheWrongSignGetsANote(t *testing.T) {
	for sign, noted := range map[float64]bool{1: false, -1: true} {
		signed := objectives.New("signed", func(g *graph.Graph) graph.Expr { return objectives.NCA().Build(g).Scale(sign) })
		config := train.Config{Mode: train.Shared, Sparsity: 6, Update: train.Update{Objective: signed, Iterations: 15}}
		if notes := fit(t, digitRows(0, 200), config).Notes(); strings.Contains(fmt.Sprint(notes), "far worse") != noted {
			t.Errorf("with the sign %v, the notes are %q", sign, notes)
		}
	}
}

func TestTheNoteOnMiniBatchesGivesTheirRealSize(t *testing.T) {
	var classes []string
	for class := range 20 {
		classes = append(classes, fmt.Sprint(class))
	}
	config := train.Config{Mode: train.Shared, Update: train.Update{Batch: 8, Iterations: 1}}
	if notes := fit(t, blobs(100, 4, classes...), config).Notes(); !strings.Contains(fmt.Sprint(notes), "mini-batches of 40 ") {
		t.Errorf("the notes are %q", notes)
	}
}
