package train_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/train"
)

// hiddenRing has its class in the radius of the columns 1 and 2, so no column's class means differ. The last is constant.
func hiddenRing(samples, features int, seed uint64) *dataset.Set {
	random := rand.New(rand.NewPCG(seed, 0))
	data := &dataset.Set{X: mat.NewDense(samples, features, nil)}
	data.X.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, data.X)
	for i := range samples {
		row := data.X.RawRowView(i)
		row[features-1] = 7
		data.Labels = append(data.Labels, fmt.Sprint(math.Hypot(row[1], row[2]) > 1.18))
	}
	return data
}

func TestTheAscentFindsTheColumnsThatMatter(t *testing.T) {
	data, test := hiddenRing(250, 12, 1), hiddenRing(500, 12, 2)
	config := train.Quick(data)
	config.Baselines = true
	model, err := load(t, saved(t, fit(t, data, config)))
	if err != nil {
		t.Fatal(err)
	}
	e := evaluate(t, model, test)
	if e.Accuracy < 0.9 || e.Accuracy < e.Baselines.BeforeUpdate+0.05 || math.Abs(confidence(t, model, test)-e.Accuracy) > 0.06 {
		t.Errorf("it scores %.2f, after %.2f, and claims %.2f", e.Accuracy, e.Baselines.BeforeUpdate, confidence(t, model, test))
	}
	config.Update.Skip = true
	if start := evaluate(t, fit(t, data, config), test).Accuracy; start != e.Baselines.BeforeUpdate {
		t.Errorf("without the update it scores %.3f, and before it %.3f", start, e.Baselines.BeforeUpdate)
	}
	weights := model.ColumnWeights()
	if min(weights[1], weights[2]) < 2*max(weights[0], slices.Max(weights[3:])) || weights[11] != 0 {
		t.Errorf("the weights are %.2f", weights)
	}
	if codes := model.Dictionaries()[0].Phi.RawMatrix().Cols; codes != 64 {
		t.Errorf("the code has %d numbers", codes)
	}
	if fit(t, data, train.Config{Update: train.Update{Skip: true}}).ColumnWeights() != nil {
		t.Error("a linear model has column weights")
	}
}

// Some of so many columns part random labels by chance, so the process's own leave-one-out scores flatter it.
func TestQuickIsNotSureOfNoise(t *testing.T) {
	const draws = 4
	noise := blobs(160, 1000, "a")
	claimed := 0.0
	for draw := range uint64(draws) {
		for i, place := range rand.New(rand.NewPCG(draw, 1)).Perm(160) {
			noise.Labels[i] = fmt.Sprint(place % 2)
		}
		seen, unseen, _ := noise.Split(0.6, 0)
		claimed += confidence(t, fit(t, seen, train.Quick(seen)), unseen) / draws
	}
	if claimed > 0.6 {
		t.Errorf("a guess claims %.2f", claimed)
	}
}

func TestQuickRebuildsSamplesFillsGapsAndIgnoresThreads(t *testing.T) {
	data := blobs(90, 4, "a", "b")
	model := fit(t, data, train.Quick(data))
	rebuilt, err := model.Reconstruct(t.Context(), data.X)
	if err != nil || !mat.EqualApprox(rebuilt, data.X, 1e-3) {
		t.Errorf("a code of all the responses does not rebuild the samples: %v", err)
	}
	holed := mat.NewDense(1, 4, []float64{0, 6, math.NaN(), 0})
	if got := predict(t, model.WithMissing(), holed); got[0] != "b" {
		t.Errorf("got %q", got)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	if saved(t, fit(t, data, train.Quick(data))) != saved(t, model) {
		t.Error("the threads change the model")
	}
}

func TestADictionarysSettingsAreRefusedWithoutOne(t *testing.T) {
	config := train.Quick(nil)
	config.Atoms = 9
	wantError(t, config.Validate(), "--atoms is for a dictionary")
}

func TestAnAverageHasTheMeanOfItsMembersProbabilities(t *testing.T) {
	data, test := hiddenRing(80, 4, 1), hiddenRing(60, 4, 2)
	members := []*train.Model{fit(t, data, train.Quick(data)), fit(t, data, train.Config{Classifier: train.Classifier{Kind: train.KNN}})}
	average, err := train.Average(members...)
	if err == nil {
		average, err = load(t, saved(t, average))
	}
	if err != nil {
		t.Fatal(err)
	}
	want := mat.NewDense(60, 2, nil)
	for i, member := range members {
		probabilities, _ := member.Probabilities(t.Context(), test.X)
		want.Apply(func(i, j int, sum float64) float64 { return sum + probabilities.At(i, j)/2 }, want)
		if saved(t, average.Members()[i]) != saved(t, member) {
			t.Errorf("member %d has changed", i+1)
		}
	}
	if got, err := average.Probabilities(t.Context(), test.X); err != nil || !mat.EqualApprox(got, want, 1e-12) {
		t.Errorf("the probabilities are not the mean: %v", err)
	}
	confidence(t, average, test) // It holds the predictions and the scores to the probabilities.
	test.Labels = predict(t, average, test.X)
	if evaluate(t, average, test).Accuracy != 1 || evaluate(t, members[0], test).Accuracy == 1 {
		t.Error("Evaluate does not score the average")
	}

	_, err = train.Average(members[0], fit(t, blobs(20, 4, "a", "b"), train.Config{}))
	wantError(t, err, "other classes")
}
