package train_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

func TestCodesAndReconstructionsAreLeastSquares(t *testing.T) {
	data := blobs(500, 8, "a", "b", "c") // more than one chunk
	model := fit(t, data, train.Config{Sparsity: 3, Scaling: features.Unscaled, Update: train.Update{Constraint: train.Free, Iterations: 3}})
	codes, _ := model.Encode(t.Context(), data.X)
	rebuilt, _ := model.Reconstruct(t.Context(), data.X)
	predicted := predict(t, model, data.X)
	for set, d := range model.Dictionaries() {
		var want, projected mat.Dense
		if err := want.Solve(d.Atoms.T(), data.X.T()); err != nil {
			t.Fatal(err)
		}
		if !mat.EqualApprox(codes.Slice(0, 500, 3*set, 3*set+3), want.T(), 1e-10) {
			t.Errorf("class %s has other codes", d.Class)
		}
		projected.Mul(want.T(), d.Atoms)
		for i, class := range predicted {
			if class == d.Class && !mat.EqualApprox(rebuilt.RowView(i), projected.RowView(i), 1e-10) {
				t.Fatalf("sample %d is not rebuilt from the atoms of %s", i, class)
			}
		}
	}
}

func TestAFullBasisRebuildsTheRawSamples(t *testing.T) {
	data := blobs(60, 5, "a", "b")
	for _, scaling := range []features.Scaling{features.Unit, features.Range, features.RangeUnit, features.Standard, features.StandardUnit} {
		rebuilt, err := fit(t, data, train.Config{Mode: train.Shared, Sparsity: 5, Scaling: scaling}).Reconstruct(t.Context(), data.X)
		if err != nil || !mat.EqualApprox(rebuilt, data.X, 1e-10) {
			t.Errorf("%s is not undone: %v", scaling, err)
		}
	}
}

// A missing value sends its whole chunk through the separate steps.
func TestFoldedPredictionEqualsTheSteps(t *testing.T) {
	training, test := digits(t)
	for _, whiten := range []float64{0, 0.1} {
		model := fit(t, training, train.Config{
			Sparsity: 3, Probes: 64, Update: train.Update{Iterations: 3}, Classifier: train.Classifier{Whiten: whiten},
		}).WithMissing()
		x := mat.DenseCopyOf(test.X.Slice(0, 300, 0, 64))
		folded := predict(t, model, x)
		x.Set(0, 5, math.NaN())
		if !slices.Equal(predict(t, model, x)[1:], folded[1:]) {
			t.Errorf("whiten %v: the predictions differ", whiten)
		}
	}
}

func TestMissingValues(t *testing.T) {
	training, test := digits(t)
	objective, _ := objectives.Parse("qmi + reconstruction")
	model := fit(t, training, train.Config{Sparsity: 4, Baselines: true, Update: train.Update{Objective: objective}, Classifier: train.Classifier{Residuals: true}})
	random := rand.New(rand.NewPCG(1, 2))
	holed := altered(test, func(_, _ int, v float64) float64 {
		if random.Float64() < 0.3 {
			return math.NaN()
		}
		return v
	})
	_, err := model.Predict(t.Context(), holed.X)
	wantError(t, err, "--missing")
	if e := evaluate(t, model.WithMissing(), holed); e.Accuracy < 0.8 || e.Baselines.LinearSVM < 0.5 {
		t.Errorf("with 30%% missing: accuracy %v, baselines %+v", e.Accuracy, e.Baselines)
	}
	holed.X.SetRow(400, slices.Repeat([]float64{math.NaN()}, 64))
	_, err = model.WithMissing().Encode(t.Context(), holed.X)
	wantError(t, err, "row 401: every value is missing")
}

func TestASignalInTheSpanIsFilledInExactly(t *testing.T) {
	model := fit(t, blobs(60, 8, "a", "b"), train.Config{Mode: train.Shared, Sparsity: 2, Scaling: features.Unit}).WithMissing()
	var whole mat.Dense
	whole.Mul(mat.NewDense(1, 2, []float64{3, -2}), model.Dictionaries()[0].Atoms)
	holed := mat.DenseCopyOf(&whole)
	copy(holed.RawRowView(0)[2:], []float64{math.NaN(), math.NaN(), math.NaN()})
	if got, err := model.Reconstruct(t.Context(), holed); err != nil || !mat.EqualApprox(got, &whole, 1e-7) {
		t.Errorf("got %v, %v; want %v", got, err, whole)
	}
}
