package train_test

import (
	"context"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

// rings are two classes around one centre, which no linear code of one number parts.
func rings(samples int) *dataset.Set {
	random, data := rand.New(rand.NewPCG(uint64(samples), 2)), &dataset.Set{X: mat.NewDense(samples, 2, nil)}
	for i := range samples {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		radius := float64(1+3*(i%2)) + 0.1*random.NormFloat64()
		data.X.SetRow(i, []float64{radius * cos, radius * sin})
		data.Labels = append(data.Labels, strconv.Itoa(i%2))
	}
	return data
}

func smallThreshold() train.Config {
	return train.Config{Encoder: encoders.Threshold(), Atoms: 12, Sparsity: 1, Update: train.Update{Iterations: 60}}
}

func TestThresholdCodesAreTheSavedFormulaAndPartRings(t *testing.T) {
	config, test := smallThreshold(), rings(500)
	model, err := load(t, saved(t, fit(t, rings(120), config)))
	if err != nil {
		t.Fatal(err)
	}
	if linear := evaluate(t, fit(t, rings(120), train.Config{Mode: train.Shared, Sparsity: 1}), test).Accuracy; linear > 0.75 || evaluate(t, model, test).Accuracy < 0.98 {
		t.Errorf("linear codes score %v, and thresholded ones %v", linear, evaluate(t, model, test).Accuracy)
	}
	d := model.Dictionaries()[0]
	signals, _ := model.Signals(t.Context(), test.X)
	var responses, want mat.Dense
	responses.Mul(signals, d.Atoms.T())
	responses.Apply(func(_, k int, v float64) float64 { return max(0, v-d.Learned["encoder.thresholds"].At(0, k)) }, &responses)
	want.Mul(&responses, d.Phi)
	if got, err := model.Encode(t.Context(), test.X); err != nil || !mat.EqualApprox(got, &want, 1e-12) {
		t.Errorf("the codes are not max(0, YDᵀ − b)Φ: %v", err)
	}
	config.Update.Skip = true
	start := fit(t, rings(120), config).Dictionaries()[0]
	if mat.EqualApprox(start.Atoms, d.Atoms, 0.01) || mat.EqualApprox(start.Phi, d.Phi, 0.01) || mat.EqualApprox(start.Learned["encoder.thresholds"], d.Learned["encoder.thresholds"], 0.01) {
		t.Error("D, b or Φ did not move")
	}
	if cosine := mat.Dot(start.Atoms.RowView(0), start.Selected.RowView(0)); math.Abs(cosine) < 1-1e-9 {
		t.Errorf("the first atom is not the selected one: their cosine is %v", cosine)
	}
}

func TestAnEncodersModelIsTheSameAfterAResumeAndOnOneThread(t *testing.T) {
	config := smallThreshold()
	want := saved(t, fit(t, rings(60), config))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, stage := range []train.Stage{train.StageUpdate, train.StageClassifier} {
		ctx, cancel := context.WithCancel(t.Context())
		config.Checkpoint, config.Resume = filepath.Join(t.TempDir(), "checkpoint"), false
		config.Progress = func(p train.Progress) {
			if p.Stage == stage {
				cancel()
			}
		}
		_, err := train.Fit(ctx, rings(60), config)
		wantError(t, err, "canceled")
		cancel()
		config.Resume = true
		changed := config
		changed.Encoder = encoders.New("threshold", func(e *graph.Encoding) graph.Expr { return e.Signals().Mul(e.Atoms().T()).Abs() })
		_, err = train.Fit(t.Context(), rings(60), changed)
		wantError(t, err, `the formula of "threshold" has changed`)
		if saved(t, fit(t, rings(60), config)) != want {
			t.Errorf("resuming in the %s gave another model", stage)
		}
	}
}

func TestWhatCannotGoWithAnEncoderIsRefused(t *testing.T) {
	data, config := rings(40), smallThreshold()
	config.Update.Iterations = 2
	model := fit(t, data, config)
	_, err := model.Reconstruct(t.Context(), data.X)
	wantError(t, err, "do not rebuild a sample")
	_, err = model.WithMissing().Predict(t.Context(), mat.NewDense(1, 2, []float64{1, math.NaN()}))
	wantError(t, err, `column 2 is missing, and the encoder "threshold" needs every value`)
	wantError(t, train.Config{Encoder: config.Encoder, Mode: train.Dedicated}.Validate(), "--mode dedicated")
	wantError(t, train.Config{Encoder: config.Encoder, Classifier: train.Classifier{Residuals: true}}.Validate(), "--residuals")

	for name, want := range map[string]string{"mine": `mine.itdl: the model needs the encoder "mine"`, "threshold": "its formula has changed"} {
		config.Encoder = encoders.New(name, func(e *graph.Encoding) graph.Expr {
			correlations := e.Signals().Mul(e.Atoms().T())
			return correlations.Sub(e.Learned("thresholds", correlations.ColumnMeans())).Abs()
		})
		_, err = load(t, saved(t, fit(t, data, config)))
		wantError(t, err, want)
	}
}

func TestATrialKeepsEncodersApart(t *testing.T) {
	data, held := blobs(20, 50, "a", "b", "c"), blobs(90, 50, "a", "b", "c")
	trial := &train.Trial{Training: data, Held: held.X, InSpan: true}
	config := train.Config{Mode: train.Shared, Atoms: 8, Sparsity: 1, Update: train.Update{Objective: objectives.Softmax(), Batch: 20, Step: 0.1, Iterations: 9}}
	if _, err := trial.Predict(t.Context(), config); err != nil {
		t.Fatal(err)
	}
	config.Encoder = encoders.Threshold()
	if answer, err := trial.Predict(t.Context(), config); err != nil || !slices.Equal(answer.Predicted, predict(t, fit(t, data, config), held.X)) {
		t.Errorf("the trial differs from Fit: %v", err)
	}
}

// The side data repeats the class and the first feature. On any other row, the logarithm is of a negative number.
func TestSideDataFollowsItsRows(t *testing.T) {
	data := blobs(60, 16, "0", "1")
	data.Width, data.Height, data.Side = 4, 4, map[string][]float64{"first": mat.Col(nil, 0, data.X), "class": slices.Repeat([]float64{0, 1}, 30)}
	strict := func(mismatch graph.Formula) objectives.Objective {
		return objectives.New("strict", func(g *graph.Graph) graph.Expr {
			return objectives.Fisher().Build(g).Add(mismatch(g).Scale(-1).AddConst(1e-9).Log().Mean())
		})
	}
	config := train.Config{Mode: train.Shared, Scaling: features.Unscaled, Atoms: 4, Sparsity: 2, Update: train.Update{Batch: 16, Iterations: 8, Validation: 0.2}}
	byFeature, byClass := config, config
	byFeature.Update.Objective = strict(func(g *graph.Graph) graph.Expr { // The check before training jitters the signals by a tenth.
		return g.Signals().Column(0).DivElem(g.Side("first")).AddConst(-1).Abs().AddConst(-0.11)
	})
	byClass.Shifts, byClass.Augment = 1, true
	byClass.Update.Objective = strict(func(g *graph.Graph) graph.Expr { return g.OneHot().Column(1).Sub(g.Side("class")).Abs() })
	kept, _, _ := data.Split(0.2, 1)
	for _, config := range []train.Config{byFeature, byClass} {
		if notes := strings.Join(fit(t, kept, config).Notes(), "\n"); strings.Contains(notes, "calibrated on the training samples") {
			t.Error("the refits of calibration failed")
		}
	}
	before, err := train.Fingerprint(t.Context(), data, byClass)
	data.Side["first"][59]++
	if after, _ := train.Fingerprint(t.Context(), data, byClass); err != nil || after == before {
		t.Errorf("the fingerprint misses the side data: %v", err)
	}
	data.Side["first"][2] = math.NaN()
	_, err = train.Fit(t.Context(), data, config)
	wantError(t, err, `the side data "first" is NaN in row 3`)
	data.Side = map[string][]float64{"first": {1}}
	_, _, err = data.Split(0.2, 1)
	wantError(t, err, "has 1 values for 60 samples")
}

func TestABandwidthThatNothingReadsGetsANote(t *testing.T) {
	for name, want := range map[string]bool{"softmax": true, "supcon": true, "proxy-nca": false, "contrastive": false, "qmi": false} {
		objective, _ := objectives.Parse(name)
		model := fit(t, rings(20), train.Config{Update: train.Update{Objective: objective, Bandwidth: 2, Iterations: 1}})
		if got := strings.Contains(strings.Join(model.Notes(), "\n"), "has no σ"); got != want {
			t.Errorf("%s has the notes %q", name, model.Notes())
		}
	}
}
