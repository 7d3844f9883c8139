package metrics_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/metrics"
)

func measure(t *testing.T, name string, o metrics.Outcome) float64 {
	t.Helper()
	parsed, err := metrics.Parse(name)
	if err != nil {
		t.Fatal(err)
	}
	value, err := parsed[0].Measure(o)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func TestMetricsMatchScikitLearn(t *testing.T) {
	var cases []struct {
		Truth, Predicted []int
		Counts           [][]float64
		Values           map[string]float64
	}
	text, err := os.ReadFile("testdata/golden.json")
	if err := cmp.Or(err, json.Unmarshal(text, &cases)); err != nil || len(cases) == 0 {
		t.Fatal(err)
	}
	for _, c := range cases {
		o := metrics.Outcome{Truth: c.Truth, Predicted: c.Predicted, Probabilities: mat.NewDense(len(c.Truth), len(c.Counts[0]), nil)}
		o.Probabilities.Apply(func(i, j int, _ float64) float64 { return c.Counts[i][j] / floats.Sum(c.Counts[i]) }, o.Probabilities)
		for name, want := range c.Values {
			if got := measure(t, name, o); math.Abs(got-want) > 1e-12 {
				t.Errorf("%s of %d classes is %v, want %v", name, len(c.Counts[0]), got, want)
			}
		}
	}
}

// The codes are small whole numbers, so many distances are equal. The last sample has no classmate.
func TestRetrievalMatchesAFullSort(t *testing.T) {
	const samples, k = 120, 3
	random := rand.New(rand.NewPCG(1, 2))
	o := metrics.Outcome{Codes: mat.NewDense(samples, 3, nil)}
	for i := range samples {
		o.Truth = append(o.Truth, random.IntN(1+random.IntN(6)))
		o.Codes.SetRow(i, []float64{float64(o.Truth[i] + random.IntN(3)), float64(random.IntN(4)), float64(random.IntN(4))})
	}
	o.Truth[samples-1] = 9
	var recall, meanPrecision float64
	for query := range samples - 1 {
		var others []int
		classmates := 0
		for row := range samples {
			if row != query {
				others = append(others, row)
			}
			if row != query && o.Truth[row] == o.Truth[query] {
				classmates++
			}
		}
		distance := func(row int) float64 {
			return math.Round(math.Pow(floats.Distance(o.Codes.RawRowView(row), o.Codes.RawRowView(query), 2), 2))
		}
		slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
		isClassmate := func(row int) bool { return o.Truth[row] == o.Truth[query] }
		if slices.ContainsFunc(others[:k], isClassmate) {
			recall += 1.0 / (samples - 1)
		}
		found := 0.0
		for rank, row := range others[:classmates] {
			if isClassmate(row) {
				found++
				meanPrecision += found / float64(rank+1) / float64(classmates) / (samples - 1)
			}
		}
	}
	for name, want := range map[string]float64{"recall@3": recall, "MAP@R": meanPrecision, "recall@1000": 1} {
		if got := measure(t, name, o); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}

func TestWhatCannotBeMeasured(t *testing.T) {
	one := metrics.Outcome{Truth: []int{0}, Probabilities: mat.NewDense(1, 2, nil), Codes: mat.NewDense(1, 1, nil)}
	for _, m := range []metrics.Metric{metrics.AUC(), metrics.RecallAt(1), metrics.MAPAtR()} {
		if _, err := m.Measure(one); !errors.Is(err, metrics.ErrUndefined) {
			t.Errorf("%s of one sample: %v", m.Name(), err)
		}
		if _, err := m.Measure(metrics.Outcome{Truth: []int{0, 1}}); !strings.Contains(fmt.Sprint(err), "for each sample") {
			t.Errorf("%s of nothing: %v", m.Name(), err)
		}
	}
	for text, want := range map[string]string{"roc": "choose from", "recall@0": "positive", "recall@k": "positive", "": "unknown"} {
		if _, err := metrics.Parse(text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func ExampleNew() {
	metrics.Register(metrics.Declare(metrics.New("sure@k", func(o metrics.Outcome) (float64, error) {
		sure := 0.0
		for i, class := range o.Truth {
			if o.Probabilities.At(i, class) >= float64(o.K)/100 {
				sure++
			}
		}
		return sure / float64(len(o.Truth)), nil
	}), metrics.Needs{Probabilities: true}))

	parsed, _ := metrics.Parse("sure@90")
	fmt.Println(parsed[0].Measure(metrics.Outcome{
		Truth: []int{0, 1}, Probabilities: mat.NewDense(2, 2, []float64{0.95, 0.05, 0.4, 0.6}),
	}))
	// Output: 0.5 <nil>
}
