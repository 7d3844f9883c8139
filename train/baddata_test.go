package train_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/train"
)

func altered(data *dataset.Set, alter func(i, j int, v float64) float64) *dataset.Set {
	var x mat.Dense
	x.Apply(alter, data.X)
	return &dataset.Set{X: &x, Labels: data.Labels}
}

func TestBadDataIsRefusedByName(t *testing.T) {
	good := blobs(30, 4, "a", "b")
	at := func(v float64) *dataset.Set {
		data := blobs(30, 4, "a", "b")
		data.X.Set(6, 2, v)
		return data
	}
	for want, data := range map[string]*dataset.Set{
		"row 7, column 3 is NaN":  at(math.NaN()),
		"row 7, column 3 is -Inf": at(math.Inf(-1)),
		"all samples are equal":   altered(good, func(_, j int, _ float64) float64 { return 0.1 * float64(j) }),
		"needs two classes":       {X: good.X, Labels: slices.Repeat([]string{"1", "1.0", "+1"}, 10)},
		"transpose":               {X: mat.DenseCopyOf(good.X.T()), Labels: good.Labels},
		"29 labels for 30":        {X: good.X, Labels: good.Labels[1:]},
		"no labels":               {X: good.X},
		"no samples":              {},
		"are no samples":          nil,
	} {
		_, err := train.Fit(t.Context(), data, train.Config{})
		wantError(t, err, want)
	}

	model := fit(t, good, train.Config{})
	for want, x := range map[string]mat.Matrix{
		"have 5 features, and the model needs 4": mat.NewDense(3, 5, nil),
		"transpose":                              good.X.T(),
		"row 7, column 3 is NaN":                 at(math.NaN()).X,
		"row 7, column 3 is +Inf":                at(math.Inf(1)).X,
		"row 7: its values are too large":        at(1e300).X,
		"no samples":                             nil,
	} {
		_, err := model.Predict(t.Context(), x)
		wantError(t, err, want)
		_, err = model.Encode(t.Context(), x)
		wantError(t, err, want)
	}
	_, err := new(train.Model).Encode(t.Context(), good.X)
	wantError(t, err, "the model is empty")
}

func TestAwkwardDataTrains(t *testing.T) {
	lone := blobs(31, 4, "a", "b")
	lone.Labels[30] = "lone"
	lone.X.SetRow(30, []float64{0, 0, 0, 20})
	three := altered(blobs(24, 6, "a", "b", "c"), func(i, j int, _ float64) float64 { return float64((i%3 + 1) * (j + 1) % 5) })
	for name, c := range map[string]struct {
		data   *dataset.Set
		config train.Config
	}{
		"a constant column":            {data: altered(blobs(40, 4, "a", "b"), func(_, j int, v float64) float64 { return []float64{v, v, 0.1, v}[j] })},
		"a class of one":               {data: lone},
		"a class of one, held out":     {lone, train.Config{Update: train.Update{Validation: 0.3, Batch: 8}}},
		"8 atoms from 3 distinct rows": {three, train.Config{Atoms: 8, Sparsity: 2}},
		"T above the rank":             {three, train.Config{Atoms: 8, Sparsity: 5}},
		"T above the rank, from noise": {three, train.Config{Sparsity: 6, Init: train.InitNoise, Update: train.Update{Constraint: train.Free}}},
		"two samples":                  {data: blobs(2, 3, "a", "b")},
		"one feature":                  {data: altered(blobs(20, 1, "a", "b"), func(i, _ int, v float64) float64 { return v + float64(i%2*20) })},
		"labels 7 and -1":              {data: blobs(30, 3, "7", "-1")},
		"labels -1 and 7":              {data: blobs(30, 3, "-1", "7")},
	} {
		t.Run(name, func(t *testing.T) {
			if got := predict(t, fit(t, c.data, c.config), c.data.X); !slices.Equal(got, c.data.Labels) {
				t.Errorf("predicted %v for %v", got, c.data.Labels)
			}
		})
	}
	if notes := fit(t, three, train.Config{Atoms: 8, Sparsity: 5}).Notes(); !strings.Contains(strings.Join(notes, ""), "has rank 2") {
		t.Errorf("T above the rank gave the notes %q", notes)
	}
}

func TestUnitsChangeNoPrediction(t *testing.T) {
	testkit.SkipIfShort(t)
	training, test := digits(t)
	for _, pair := range [][2]*dataset.Set{{training, test}, {blobs(90, 5, "a", "b", "b", "c"), blobs(200, 5, "c", "b", "a")}} {
		config := train.Config{Sparsity: 4, Probes: 64, Update: train.Update{Iterations: 10}}
		want := predict(t, fit(t, pair[0], config), pair[1].X)
		for name, change := range map[string]func(i, j int, v float64) float64{
			"×1e6":          func(_, _ int, v float64) float64 { return v * 1e6 },
			"×1e-9":         func(_, _ int, v float64) float64 { return v * 1e-9 },
			"mixed columns": func(_, j int, v float64) float64 { return (v + 3) * []float64{1e6, 1, 1e-9}[j%3] },
		} {
			if got := predict(t, fit(t, altered(pair[0], change), config), altered(pair[1], change).X); !slices.Equal(got, want) {
				t.Errorf("%s changed the predictions", name)
			}
		}
	}
}

func TestViewsAreReadAsTheirValues(t *testing.T) {
	wide := blobs(40, 9, "a", "b")
	strided := &dataset.Set{X: wide.X.Slice(0, 40, 0, 5).(*mat.Dense), Labels: wide.Labels}
	plain := &dataset.Set{X: mat.DenseCopyOf(strided.X), Labels: wide.Labels}
	model := fit(t, plain, train.Config{})
	if saved(t, fit(t, strided, train.Config{})) != saved(t, model) {
		t.Error("a strided view gave another model")
	}
	want, _ := model.Encode(t.Context(), plain.X)
	for _, view := range []mat.Matrix{strided.X, mat.DenseCopyOf(plain.X.T()).T()} {
		if got, err := model.Encode(t.Context(), view); err != nil || !mat.Equal(got, want) {
			t.Errorf("a %T gave other codes, or %v", view, err)
		}
	}
}

func TestUnseenLabelsCountAsErrors(t *testing.T) {
	model := fit(t, blobs(40, 4, "1", "2"), train.Config{})
	test := blobs(40, 4, "+1", "2.0")
	test.Labels[0] = "new"
	e := evaluate(t, model, test)
	if e.Accuracy != 39.0/40 || !slices.Equal(e.Unseen, []string{"new"}) || !slices.Equal(e.Confusion[2], []int{1, 0, 0}) {
		t.Errorf("got %+v", e)
	}
}

// Small whole numbers make ties, repeated rows and constant columns common.
func TestAnySmallDataGivesAModelOrAKnownError(t *testing.T) {
	testkit.SkipIfShort(t)
	rapid.Check(t, func(r *rapid.T) {
		samples, width := rapid.IntRange(2, 12).Draw(r, "samples"), rapid.IntRange(1, 5).Draw(r, "features")
		data := &dataset.Set{
			X:      mat.NewDense(samples, width, rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, 2, -1}), samples*width, samples*width).Draw(r, "x")),
			Labels: rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "c"}), samples, samples).Draw(r, "labels"),
		}
		objective, _ := objectives.Parse(rapid.SampledFrom(objectives.Names()).Draw(r, "objective"))
		model, err := train.Fit(t.Context(), data, train.Config{
			Mode:       rapid.SampledFrom([]train.Mode{train.Shared, train.Dedicated}).Draw(r, "mode"),
			Init:       rapid.SampledFrom([]train.Init{train.InitKSVD, train.InitNoise, train.InitSamples, train.InitDKSVD}).Draw(r, "init"),
			Selector:   selection.Selector{Name: rapid.SampledFrom(selection.Names()).Draw(r, "selector")},
			Classifier: train.Classifier{Kind: rapid.SampledFrom([]train.ClassifierKind{train.Linear, train.RBF, train.Intersection, train.KNN}).Draw(r, "classifier")},
			Update: train.Update{
				Objective: objective, Iterations: 4, Optimizer: rapid.SampledFrom(optimizers).Draw(r, "optimizer"),
				Constraint: rapid.SampledFrom([]train.Constraint{train.Orthonormal, train.Free}).Draw(r, "constraint"),
			},
		})
		if err != nil {
			isKnown := strings.Contains(err.Error(), "needs two classes") || strings.Contains(err.Error(), "all samples are equal")
			if !isKnown && !errors.Is(err, graph.ErrNoCopies) {
				r.Fatal(err)
			}
			return
		}
		if rebuilt, err := model.Reconstruct(t.Context(), data.X); err != nil || math.IsNaN(mat.Sum(rebuilt)) {
			r.Fatal(rebuilt, err)
		}
	})
}

// inOrder selects the atoms from the first on.
type inOrder struct{}

func (inOrder) Name() string { return "in-order" }

func (inOrder) Start(*selection.Task) (selection.Scorer, error) {
	return func(_ context.Context, _ []int, gains []float64) error {
		for k := range gains {
			gains[k] = 1 / float64(k+1)
		}
		return nil
	}, nil
}

// Each atom is well outside the span of those before it, so selection takes them all. But their Gram matrix rounds to a singular one.
func TestNearlyDependentAtomsTrainWithTheirBaselines(t *testing.T) {
	data := blobs(40, 4, "a", "b")
	config := train.Config{
		InitialAtoms: mat.NewDense(4, 4, []float64{1, 0, 0, 0, 1, 1e-3, 0, 0, 0, 1, 1e-3, 0, 0, 0, 1, 1e-3}),
		Selector:     selection.Selector{Criteria: []selection.Criterion{inOrder{}}},
		Mode:         train.Shared, Sparsity: 4, Baselines: true, Update: train.Update{Iterations: 2},
	}
	if e := evaluate(t, fit(t, data, config), data); e.Accuracy < 0.95 || e.Baselines.BeforeUpdate < 0.95 {
		t.Errorf("got %+v and %+v", e, e.Baselines)
	}
}
