package classifiers

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/internal/testkit"
)

var kinds = []Classifier{Linear(), RBF(), Intersection(), KNN()}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustFit(t testing.TB, kind Classifier, x *mat.Dense, labels []int, settings Settings) *Model {
	t.Helper()
	model, err := kind.Fit(t.Context(), Problem{X: x, Labels: labels}, settings)
	check(t, err)
	return model
}

func mustPredict(t *testing.T, model *Model, x *mat.Dense) []int {
	t.Helper()
	scores, err := model.Scores(t.Context(), x)
	check(t, err)
	return classify.Winners(scores)
}

func findings(model *Model) classify.Findings {
	return model.machine.(interface{ Found() classify.Findings }).Found()
}

func encode(t *testing.T, model *Model) []byte {
	t.Helper()
	text, err := json.Marshal(model)
	check(t, err)
	return text
}

func TestSearchSuitsAnyScale(t *testing.T) {
	for _, kind := range kinds {
		for _, scale := range []float64{1e-8, 1, 1e4} {
			x, labels := testkit.Blobs(400, 6, 4, 3)
			x.Apply(func(_, _ int, v float64) float64 { return scale * (v + 20) }, x)
			model := mustFit(t, kind, linalg.Slice(x, 0, 200), labels[:200], Settings{})
			wrong := 0
			for i, class := range mustPredict(t, model, linalg.Slice(x, 200, 400)) {
				if class != labels[200+i] {
					wrong++
				}
			}
			found := findings(model)
			if wrong > 6 || found.ValidationAccuracy < 0.97 || found.ValidationRows != 200 || found.Warnings != nil {
				t.Errorf("%s at %g: %d wrong, validation %g on %d, %q", kind.Name(), scale, wrong, found.ValidationAccuracy, found.ValidationRows, found.Warnings)
			}
		}
	}
}

func TestLinearSearchFindsAFaintDirection(t *testing.T) {
	x, labels := testkit.Blobs(300, 2, 2, 0)
	for i, label := range labels {
		x.Set(i, 1, x.At(i, 0)+0.003*float64(label))
	}
	searched := mustFit(t, Linear(), x, labels, Settings{})
	if !slices.Equal(mustPredict(t, searched, x), labels) {
		t.Errorf("C = %g does not separate the classes", searched.Report().C)
	}
	given := mustFit(t, Linear(), x, labels, Settings{C: searched.Report().C})
	if !mat.Equal(given.machine.(linearMachine).Weights, searched.machine.(linearMachine).Weights) {
		t.Error("giving the chosen C does not repeat the model")
	}
}

func TestRowsLostInRoundingAreAnnounced(t *testing.T) {
	x, labels := testkit.Blobs(20, 30, 2, 3)
	x.Scale(1e-10, x)
	if warnings := mustFit(t, Linear(), x, labels, Settings{}).Report().Notes; len(warnings) == 0 || !strings.Contains(warnings[0], "centre and scale") {
		t.Errorf("warnings: %q", warnings)
	}
}

func TestCopiesInAGroupDoNotLeak(t *testing.T) {
	noise, _ := testkit.Blobs(60, 80, 2, 0)
	var groups, labels []int
	for i := range 240 {
		groups, labels = append(groups, i%60), append(labels, i%2)
	}
	x := linalg.Rows(noise, groups)
	for _, kind := range kinds {
		leaked := findings(mustFit(t, kind, x, labels, Settings{})).ValidationAccuracy
		model, err := kind.Fit(t.Context(), Problem{X: x, Labels: labels, Groups: groups}, Settings{})
		check(t, err)
		grouped := findings(model).ValidationAccuracy
		if leaked < 0.9 || grouped > 0.75 {
			t.Errorf("%s scores %g on copies of noise, and %g with groups", kind.Name(), leaked, grouped)
		}
	}
}

func TestDegenerateData(t *testing.T) {
	for name, c := range map[string]struct {
		values       []float64 // two columns
		labels, want []int
	}{
		"two rows":        {[]float64{0, 1, 1, 0}, []int{0, 1}, []int{0, 1}},
		"constant column": {[]float64{5, -2, 5, -1, 5, 1, 5, 2}, []int{0, 0, 1, 1}, []int{0, 0, 1, 1}},
		"class of one":    {[]float64{0, 0, 0, 1, 9, 0, 9, 1, 4, 9}, []int{0, 0, 1, 1, 2}, []int{0, 0, 1, 1, 2}},
		"absent class":    {[]float64{0, 0, 0, 1, 9, 0, 9, 1}, []int{1, 1, 3, 3}, []int{1, 1, 3, 3}},
		"equal rows":      {[]float64{3, 3, 3, 3, 3, 3}, []int{1, 1, 0}, []int{1, 1, 1}},
		"zero rows":       {make([]float64, 6), []int{1, 1, 0}, []int{1, 1, 1}},
	} {
		for _, kind := range kinds {
			x := mat.NewDense(len(c.labels), 2, c.values)
			model := mustFit(t, kind, x, c.labels, Settings{})
			if got := mustPredict(t, model, x); !slices.Equal(got, c.want) || model.Report().Notes != nil {
				t.Errorf("%s, %s: predicted %v, want %v; %q", name, kind.Name(), got, c.want, model.Report().Notes)
			}
		}
	}
}

func TestThreadsAndJSONChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	x, labels := testkit.Blobs(400, 12, 4, 0.6)
	original := mat.DenseCopyOf(x)
	for _, kind := range kinds {
		runtime.GOMAXPROCS(1)
		model := mustFit(t, kind, x, labels, Settings{Seed: 3})
		runtime.GOMAXPROCS(5)
		text := encode(t, mustFit(t, kind, x, labels, Settings{Seed: 3}))
		if !slices.Equal(text, encode(t, model)) {
			t.Errorf("%s depends on the thread count", kind.Name())
		}
		var loaded Model
		check(t, json.Unmarshal(text, &loaded))
		if !slices.Equal(mustPredict(t, &loaded, x), mustPredict(t, model, x)) || !mat.Equal(x, original) {
			t.Errorf("%s changed in JSON, or changed its input", kind.Name())
		}
	}
}

func TestProgressAndCancellation(t *testing.T) {
	x, labels := testkit.Blobs(1000, 5, 5, 2)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	for _, kind := range kinds {
		last, end := 0, 0
		model := mustFit(t, kind, x, labels, Settings{Progress: func(done, total int) {
			if done <= last || done > total || end != 0 && total != end {
				t.Errorf("%s: %d/%d follows %d/%d", kind.Name(), done, total, last, end)
			}
			last, end = done, total
		}})
		if last == 0 || last != end {
			t.Errorf("%s ended at %d/%d", kind.Name(), last, end)
		}
		ctx, cancel := context.WithCancel(t.Context())
		_, err := kind.Fit(ctx, Problem{X: x, Labels: labels}, Settings{Progress: func(done, _ int) { last = done; cancel() }})
		cancel()
		if !errors.Is(err, context.Canceled) || last > 2 {
			t.Errorf("%s: %v after %d steps", kind.Name(), err, last)
		}
		if _, err := model.Scores(ctx, x); !errors.Is(err, context.Canceled) {
			t.Errorf("%s predicts when cancelled: %v", kind.Name(), err)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	column := func(values ...float64) *mat.Dense { return mat.NewDense(len(values), 1, values) }
	x, labels := column(1, 2), []int{0, 1}
	sound := Problem{X: x, Labels: labels}
	for _, kind := range kinds {
		for want, c := range map[string]struct {
			problem  Problem
			settings Settings
		}{
			"empty":                {Problem{Labels: labels}, Settings{}},
			"row 2, column 1":      {Problem{X: column(1, math.NaN()), Labels: labels}, Settings{}},
			"row 1 is longer":      {Problem{X: column(1e200, 1), Labels: labels}, Settings{}},
			"1 labels":             {Problem{X: x, Labels: []int{0}}, Settings{}},
			"from -1 to 0":         {Problem{X: x, Labels: []int{0, -1}}, Settings{}},
			"two or more":          {Problem{X: x, Labels: []int{1, 1}}, Settings{}},
			"1 group":              {Problem{X: x, Labels: labels, Groups: []int{0}}, Settings{}},
			"C is NaN":             {sound, Settings{C: math.NaN()}},
			"gamma is -1":          {sound, Settings{Gamma: -1}},
			"relative gamma is -1": {sound, Settings{RelativeGamma: -1}},
			"neighbors is -1":      {sound, Settings{Neighbors: -1}},
		} {
			if _, err := kind.Fit(t.Context(), c.problem, c.settings); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", kind.Name(), err, want)
			}
		}
		model := mustFit(t, kind, x, labels, Settings{})
		for _, codes := range []*mat.Dense{mat.NewDense(1, 2, nil), column(math.NaN()), column(1e200)} {
			if _, err := model.Scores(t.Context(), codes); err == nil || strings.Contains(err.Error(), "panic") {
				t.Errorf("%s scores %v with the error %v", kind.Name(), codes.RawRowView(0), err)
			}
		}
	}
	_, err := KNN().Fit(t.Context(), sound, Settings{Neighbors: 3})
	if err == nil || !strings.Contains(err.Error(), "only 2 training") {
		t.Errorf("3 neighbours among 2 rows: %v", err)
	}
}

// refusesDamage saves a fresh machine after each kind of damage, and expects that it does not load.
func refusesDamage[M Machine](t *testing.T, kind Classifier, damages ...func(M)) {
	t.Helper()
	x, labels := testkit.Blobs(30, 2, 3, 2)
	for i, damage := range damages {
		model := mustFit(t, kind, x, labels, Settings{})
		damage(model.machine.(M))
		if json.Unmarshal(encode(t, model), new(Model)) == nil {
			t.Errorf("%s: damage %d passed", kind.Name(), i)
		}
	}
}

func TestLoadingRefusesDamage(t *testing.T) {
	refusesDamage(t, Linear(),
		func(m linearMachine) { m.Classes++ },
		func(m linearMachine) { m.Weights = Matrix{} },
		func(m linearMachine) { m.Bias = m.Bias[1:] },
	)
	refusesDamage(t, RBF(),
		func(m rbfMachine) { m.Gamma = 0 },
		func(m rbfMachine) { m.Labels[0] = 2 },
		func(m rbfMachine) { m.Bias = m.Bias[1:] },
		func(m rbfMachine) { m.Coefficients = m.Vectors },
		func(m rbfMachine) { m.Center = nil },
	)
	refusesDamage(t, KNN(),
		func(m knnMachine) { m.Neighbors = 31 },
		func(m knnMachine) { m.Labels[4] = 3 },
		func(m knnMachine) { m.Labels = nil },
		func(m knnMachine) { m.Center = nil },
		func(m knnMachine) { m.Votes = []float64{1, 0, 1} },
	)

	x, labels := testkit.Blobs(30, 2, 3, 2)
	linear := string(encode(t, mustFit(t, Linear(), x, labels, Settings{})))
	for _, kind := range []string{`""`, `"rbf"`, `"intersection"`, `"knn"`, `"gp"`} {
		renamed := strings.Replace(linear, `"linear"`, kind, 1)
		for _, text := range []string{renamed, `{"kind":` + kind + `}`, `{"kind":` + kind + `,"classes":2}`} {
			if json.Unmarshal([]byte(text), new(Model)) == nil {
				t.Errorf("%.40s passed", text)
			}
		}
	}
}

// Weighting a class by three is the same as giving each of its rows three times.
func TestBalancingEqualsRepeatingTheRareClass(t *testing.T) {
	for _, features := range []int{3, 60, 200} { // each of the linear solver's ways
		x, labels := testkit.Blobs(160, features, 4, 1/math.Sqrt(float64(features)))
		rows := stratify.Complement(nil, len(labels))
		for i := range labels {
			if labels[i] = min(labels[i], 1); labels[i] == 0 {
				rows = append(rows, i, i)
			}
		}
		for _, kind := range []Classifier{Linear(), RBF()} {
			settings := Settings{C: 2, Gamma: 0.5 / float64(features)}
			want, err := mustFit(t, kind, linalg.Rows(x, rows), stratify.Pick(labels, rows), settings).Scores(t.Context(), x)
			check(t, err)
			settings.C, settings.Balanced = 3, true // The common class has the weight 2/3.
			got, err := mustFit(t, kind, x, labels, settings).Scores(t.Context(), x)
			check(t, err)
			if !mat.EqualApprox(got, want, 5e-3) {
				t.Errorf("%s on %d features: scores %.3f, want %.3f", kind.Name(), features, got.RawRowView(0), want.RawRowView(0))
			}
		}
	}
	x, labels := mat.NewDense(5, 1, []float64{0, 1, 2, 8, 9}), []int{1, 0, 1, 1, 1}
	scores, err := mustFit(t, KNN(), x, labels, Settings{Neighbors: 3, Balanced: true}).Scores(t.Context(), x)
	if check(t, err); math.Abs(scores.At(0, 0)-4.0/6) > 1e-12 {
		t.Errorf("one rare neighbour against two common ones has the share %v", scores.At(0, 0))
	}
}

func BenchmarkFit(b *testing.B) {
	x, labels := testkit.Blobs(7291, 300, 10, 0.2)
	for _, kind := range kinds {
		b.Run(kind.Name(), func(b *testing.B) {
			b.ResetTimer()
			for range b.N {
				mustFit(b, kind, x, labels, Settings{})
			}
		})
	}
}
