package train_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/train"
)

// drawn has normal columns, which label may change.
func drawn(samples, features int, seed uint64, label func(i int, row []float64) bool) *dataset.Set {
	random := rand.New(rand.NewPCG(seed, 2))
	data := &dataset.Set{X: mat.NewDense(samples, features, nil)}
	for i := range samples {
		row := data.X.RawRowView(i)
		for j := range row {
			row[j] = random.NormFloat64()
		}
		data.Labels = append(data.Labels, fmt.Sprint(label(i, row)))
	}
	return data
}

func byFirstColumns(_ int, row []float64) bool { return row[0]+row[1]+row[2] > 0 }

func quickAccuracy(t *testing.T, data, test *dataset.Set) float64 {
	t.Helper()
	return evaluate(t, fit(t, data, train.Quick(nil)), test).Accuracy
}

// Two thirds of the labels are the wrong way round, and have next to no weight.
func TestWeightsReachEachClassifier(t *testing.T) {
	data := drawn(240, 4, 1, func(i int, row []float64) bool { return byFirstColumns(i, row) == (i%3 == 0) })
	for i := range data.Labels {
		data.Weights = append(data.Weights, []float64{500, 1, 1}[i%3])
	}
	test := drawn(300, 4, 2, byFirstColumns)
	for _, settings := range []string{
		"classifier=linear", "mode=shared objective=nca classifier=rbf", "mode=shared objective=softmax classifier=knn",
		"mode=shared classifier=intersection", "encoder=columns classifier=gp",
	} {
		model := fit(t, data, configOf(t, settings))
		if accuracy, sure := evaluate(t, model, test).Accuracy, confidence(t, model, test); accuracy < 0.8 || sure < 0.7 {
			t.Errorf("%s: the accuracy is %v, and the mean confidence %v", settings, accuracy, sure)
		}
	}
}

func TestEqualWeightsChangeNothingAndZeroLeavesOut(t *testing.T) {
	data, config := drawn(60, 4, 1, byFirstColumns), train.Quick(nil)
	want := fit(t, data.Subset(stratify.Complement(nil, 50)), config).Dictionaries()[0].Phi
	data.Weights = append(slices.Repeat([]float64{7}, 50), make([]float64, 10)...)
	if !mat.Equal(fit(t, data, config).Dictionaries()[0].Phi, want) {
		t.Error("the model differs from that of the other samples, without weights")
	}
	for text, weights := range map[string][]float64{
		"sample 2 is -1": append([]float64{1, -1}, make([]float64, 58)...), "sample 1 is NaN": slices.Repeat([]float64{math.NaN()}, 60),
		"is zero": make([]float64, 60), "3 weights for 60": {1, 2, 3},
	} {
		data.Weights = weights
		_, err := train.Fit(t.Context(), data, config)
		wantError(t, err, text)
	}
}

func TestANoteNamesThePartsWithoutWeights(t *testing.T) {
	data := drawn(40, 4, 1, byFirstColumns)
	data.Weights = append(slices.Repeat([]float64{1}, 39), 2)
	notes := fmt.Sprint(fit(t, data, configOf(t, "mode=shared objective=nca+lda iterations=1")).Notes())
	if !strings.Contains(notes, "the selection or the objective lda,") {
		t.Errorf("the notes are %s", notes)
	}
	if notes := fit(t, data, train.Quick(nil)).Notes(); len(notes) > 0 {
		t.Errorf("quick has the notes %q", notes)
	}
}

func TestQuickFindsARareClass(t *testing.T) {
	testkit.SkipIfShort(t)
	rare := func(oneIn int) func(int, []float64) bool {
		return func(i int, row []float64) bool {
			for j := 0; j < 4 && i%oneIn == 0; j++ {
				row[j]++
			}
			return i%oneIn == 0
		}
	}
	config := train.Quick(nil)
	config.Classifier.ClassWeight = train.Balanced
	// The best possible is 0.84.
	if got := evaluate(t, fit(t, drawn(1500, 12, 1, rare(60)), config), drawn(2000, 12, 2, rare(2))).BalancedAccuracy; got < 0.77 {
		t.Errorf("the balanced accuracy is %v", got)
	}
}

func TestOneMoreRowIsNoCliff(t *testing.T) {
	skewed := func(i int, row []float64) bool {
		defer func() {
			for j := range row {
				row[j] = math.Exp(3 * row[j])
			}
		}()
		return byFirstColumns(i, row)
	}
	data, test := drawn(121, 60, 1, skewed), drawn(500, 60, 2, skewed)
	for _, rows := range []int{60, 119, 120} {
		fewer := quickAccuracy(t, data.Subset(stratify.Complement(nil, rows)), test)
		more := quickAccuracy(t, data.Subset(stratify.Complement(nil, rows+1)), test)
		if math.Abs(more-fewer) > 0.05 || rows > 100 && fewer < 0.75 {
			t.Errorf("%d rows give %v, and one more %v", rows, fewer, more)
		}
	}
}

func TestAnIdleTextAndAFillValueCostLittle(t *testing.T) {
	const levels = 100
	withLevels := func(_ int, row []float64) bool {
		level := int(math.Abs(row[4])*1e6) % levels
		clear(row[4:])
		row[4+level] = 1
		return row[0]*row[1]+row[2] > 0
	}
	plain := func(_ int, row []float64) bool { return row[0]*row[1]+row[2] > 0 }
	clean, test := drawn(400, 4, 1, plain), drawn(1000, 4, 2, plain)
	want := quickAccuracy(t, clean, test) - 0.03
	if got := quickAccuracy(t, drawn(400, 4+levels, 1, withLevels), drawn(1000, 4+levels, 2, withLevels)); got < want {
		t.Errorf("an idle text gives %v, want %v", got, want)
	}
	for _, fill := range []float64{-9999, 1e20, 1e300} {
		clean.X.SetRow(5, []float64{fill, fill, fill, 0})
		if got := quickAccuracy(t, clean, test); got < want {
			t.Errorf("the fill value %v gives %v, want %v", fill, got, want)
		}
	}
}

func TestGroupsOfNoiseMakeNoModelSure(t *testing.T) {
	const size, features, seeds = 15, 30, 4
	mean := 0.0
	for seed := range uint64(seeds) {
		var first []float64
		data := drawn(20*size, features, seed, func(i int, row []float64) bool {
			if i%size == 0 {
				first = slices.Clone(row)
			}
			for j := range row {
				row[j] = first[j] + row[j]/3
			}
			return i/size%2 == 0
		})
		for i := range data.Labels {
			data.Groups = append(data.Groups, fmt.Sprint(i/size))
		}
		mean += confidence(t, fit(t, data, train.Quick(nil)), drawn(200, features, 9, byFirstColumns)) / seeds
	}
	if mean > 0.57 {
		t.Errorf("the mean confidence is %v", mean)
	}
}

func TestTooManyClassesAreRefused(t *testing.T) {
	for classes, config := range map[int]train.Config{501: {}, 2001: train.Quick(nil)} {
		data := drawn(2*classes, 3, 1, byFirstColumns)
		for i := range data.Labels {
			data.Labels[i] = fmt.Sprint("class ", i/2)
		}
		_, err := train.Fit(t.Context(), data, config)
		wantError(t, err, fmt.Sprint("the limit is ", classes-1))
	}
}
