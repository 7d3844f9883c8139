package train_test

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
	"weak"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/sparse"
	"github.com/itdl-go/itdl/train"
)

func TestEverySettingLearnsTheDigits(t *testing.T) {
	testkit.SkipIfShort(t)
	training, test := digits(t)
	hog, err := features.Parse("hog")
	if err != nil {
		t.Fatal(err)
	}
	atoms, _ := sparse.SampleAtoms(training.X, 40, 1)
	trial := &train.Trial{Training: training, Held: test.X} // It answers as Fit's model would, and shares the stages.
	for name, config := range map[string]train.Config{
		"defaults":   {},
		"shared":     {Mode: train.Shared},
		"samples":    {Init: train.InitSamples, Sparsity: 4, Distinct: true},
		"noise":      {Init: train.InitNoise, Sparsity: 4},
		"dksvd":      {Init: train.InitDKSVD, Sparsity: 4},
		"fddl":       {Init: train.InitFDDL, Sparsity: 4},
		"lcksvd":     {Init: train.InitLCKSVD, Sparsity: 4},
		"given":      {InitialAtoms: atoms, Sparsity: 4},
		"rbf":        {Mode: train.Shared, Classifier: train.Classifier{Kind: train.RBF}},
		"knn":        {Mode: train.Shared, Classifier: train.Classifier{Kind: train.KNN}},
		"residuals":  {Sparsity: 4, Classifier: train.Classifier{Residuals: true, Whiten: 0.1}},
		"hog shifts": {Mode: train.Shared, Features: hog, Shifts: 1, Atoms: 40, Update: train.Update{Batch: 200, Iterations: 30}},
	} {
		t.Run(name, func(t *testing.T) {
			if name != "defaults" {
				config.Probes = 64
				config.Update.Iterations = cmp.Or(config.Update.Iterations, 4)
			}
			answer, err := trial.Predict(t.Context(), config)
			if err != nil {
				t.Fatal(err)
			}
			right := 0
			for i, class := range answer.Predicted {
				if class == test.Labels[i] {
					right++
				}
			}
			if accuracy := float64(right) / float64(len(test.Labels)); accuracy < 0.9 {
				t.Errorf("accuracy %v", accuracy)
			}
		})
	}
}

func TestTheUpdateHelpsFewAtoms(t *testing.T) {
	training, test := digits(t)
	config := train.Config{Mode: train.Shared, Sparsity: 2, Baselines: true, Selector: selection.Selector{Name: "itds"}}
	e := evaluate(t, fit(t, training, config), test)
	if e.Accuracy < e.Baselines.BeforeUpdate+0.1 || e.Baselines.LinearSVM < 0.9 {
		t.Errorf("accuracy %v, baselines %+v", e.Accuracy, e.Baselines)
	}
	config.Update = train.Update{Constraint: train.Free, Iterations: 1} // which starts from the atoms as selected
	e = evaluate(t, fit(t, training, config), test)
	config.Update.Skip = true
	if skipped := evaluate(t, fit(t, training, config), test).Accuracy; skipped != e.Baselines.BeforeUpdate {
		t.Errorf("skipping the update scores %v, but the baseline says %v", skipped, e.Baselines.BeforeUpdate)
	}
}

func TestTestLabelsChangeNoPrediction(t *testing.T) {
	training, test := digits(t)
	model := fit(t, training, train.Config{Sparsity: 4})
	honest, predicted := evaluate(t, model, test), predict(t, model, test.X)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(test.Labels), func(i, j int) { test.Labels[i], test.Labels[j] = test.Labels[j], test.Labels[i] })
	shuffled := evaluate(t, model, test)
	// Evaluate must have seen exactly the predictions that Predict makes without labels.
	for i, class := range predicted {
		shuffled.Confusion[slices.Index(shuffled.Classes, test.Labels[i])][slices.Index(shuffled.Classes, class)]--
	}
	if left := slices.Concat(shuffled.Confusion...); slices.Min(left) != 0 || slices.Max(left) != 0 || honest.Accuracy < 0.9 || shuffled.Accuracy > 0.15 {
		t.Errorf("accuracy %v, and %v with shuffled labels; unexplained counts %v", honest.Accuracy, shuffled.Accuracy, left)
	}
}

func TestTheSeedAloneDecidesTheModel(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	training, _ := digits(t)
	for _, config := range []train.Config{
		{Sparsity: 3, Baselines: true, Update: train.Update{Iterations: 4}},
		{Mode: train.Shared, Sparsity: 5, Update: train.Update{Batch: 300, Iterations: 9}},
	} {
		runtime.GOMAXPROCS(1)
		model := fit(t, training, config)
		runtime.GOMAXPROCS(5)
		if saved(t, fit(t, training, model.Config())) != saved(t, model) {
			t.Error("five threads, with the model's own settings, gave another model")
		}
		config.Seed = 1
		if mat.Equal(fit(t, training, config).Dictionaries()[0].Atoms, model.Dictionaries()[0].Atoms) {
			t.Error("another seed gave the same atoms")
		}
	}
}

func TestAWrongGradientIsRefusedBeforeTheDictionary(t *testing.T) {
	for _, scale := range []float64{1e-25, 1, 1e15} {
		for _, faulty := range []func(*gorgonia.Node) (*gorgonia.Node, error){gorgonia.Log2, gorgonia.InverseSqrt} {
			objective := objectives.New("faulty", func(g *graph.Graph) graph.Expr {
				return g.Codes().Square().AddConst(1).Apply(faulty).Mean().Scale(scale)
			})
			var last train.Stage
			_, err := train.Fit(t.Context(), blobs(60, 5, "a", "b"), train.Config{
				Update: train.Update{Objective: objective}, Progress: func(p train.Progress) { last = p.Stage },
			})
			if wantError(t, err, "known traps"); !errors.Is(err, graph.ErrWrongGradient) || last != train.StageFeatures {
				t.Errorf("scale %g: got %v in stage %s", scale, err, last)
			}
		}
	}
}

func TestImpossibleSettingsAreRefusedBeforeAnyWork(t *testing.T) {
	hog, _ := features.Parse("hog")
	for want, config := range map[string]train.Config{
		"more than the 6 features":        {Sparsity: 7},
		"more than the 3 atoms":           {Sparsity: 4, Atoms: 3},
		"--atoms 512 is more than the 40": {Atoms: 512},
		"--mode":                          {Mode: "both"},
		"--sigma is NaN":                  {Update: train.Update{Sigma: math.NaN()}},
		"--batch needs":                   {Update: train.Update{Batch: 10, Optimizer: train.LBFGS}},
		"--sigma must lie":                {Update: train.Update{Sigma: 1e-300}},
		"1e+300":                          {Classifier: train.Classifier{C: 1e300}},
		"--early-stop":                    {Update: train.Update{Validation: 1}},
		"--neighbors 41":                  {Classifier: train.Classifier{Kind: train.KNN, Neighbors: 41}},
		"the atoms have 5 features":       {InitialAtoms: mat.NewDense(6, 5, nil)},
		"--image-size":                    {Features: hog},
		"unknown scaling":                 {Scaling: "log"},
		"selector":                        {Selector: selection.Selector{Name: "best"}},
	} {
		config.Progress = func(train.Progress) { t.Errorf("%s: work began", want) }
		_, err := train.Fit(t.Context(), blobs(40, 6, "a", "b"), config)
		if wantError(t, err, want); !errors.Is(err, train.ErrConfig) {
			t.Errorf("%v does not wrap ErrConfig", err)
		}
	}
}

func TestLargeDataUsesSubsetsAndSaysSo(t *testing.T) {
	data := blobs(10_500, 4, "a", "b", "c")
	model := fit(t, data, train.Config{Mode: train.Shared, Sparsity: 2, Update: train.Update{Iterations: 20}})
	notes := strings.Join(model.Notes(), "\n")
	if model.Config().Update.Optimizer != train.Adam || !strings.Contains(notes, "mini-batches of 1023") || !strings.Contains(notes, "subset of 10000") {
		t.Errorf("optimiser %s, notes %q", model.Config().Update.Optimizer, notes)
	}
	if got := evaluate(t, model, data).Accuracy; got < 0.99 {
		t.Errorf("accuracy %v", got)
	}
}

func TestConcurrentFitsAgree(t *testing.T) {
	data := blobs(200, 6, "a", "b", "c")
	config := train.Config{Update: train.Update{Objective: objectives.ShannonMI(), Iterations: 5}}
	want, models := saved(t, fit(t, data, config)), make([]*train.Model, 6)
	var group sync.WaitGroup
	for i := range models {
		group.Go(func() { models[i], _ = train.Fit(t.Context(), data, config) })
	}
	group.Wait()
	for i, model := range models {
		if saved(t, model) != want {
			t.Errorf("fit %d differs", i)
		}
	}
}

func TestAThousandFitsLeakNothing(t *testing.T) {
	testkit.SkipIfShort(t)
	data := blobs(3, 3, "a", "b")
	config := train.Config{Mode: train.Shared, Init: train.InitSamples, Sparsity: 2, Update: train.Update{Iterations: 1}, Classifier: train.Classifier{C: 1}}
	usage := func(fits int) (heap int64, goroutines int) {
		for range fits {
			fit(t, data, config)
		}
		for range 4 { // finalizers run between collections
			runtime.GC()
			time.Sleep(20 * time.Millisecond)
		}
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc), runtime.NumGoroutine()
	}
	heap, goroutines := usage(20)
	// One leaked graph is some 100 KB.
	if heapAfter, goroutinesAfter := usage(1000); heapAfter-heap > 1<<20 || goroutinesAfter > goroutines {
		t.Errorf("the heap grew by %d bytes, and goroutines from %d to %d", heapAfter-heap, goroutines, goroutinesAfter)
	}
}

func TestFitLeavesItsInputAlone(t *testing.T) {
	data := blobs(50, 5, "a", "b")
	before := &dataset.Set{X: mat.DenseCopyOf(data.X), Labels: slices.Clone(data.Labels)}
	predict(t, fit(t, data, train.Config{Scaling: features.Unscaled}), data.X)
	if !mat.Equal(before.X, data.X) || !slices.Equal(before.Labels, data.Labels) {
		t.Error("the data changed")
	}
}

// Images can be as large as their features, so holding both would double the memory of the later stages.
func TestFitLetsGoOfTheSamplesOnceItHasTheirFeatures(t *testing.T) {
	data := blobs(40, 6, "a", "b")
	samples := weak.Make(&data.X.RawMatrix().Data[0])
	steps, _ := features.Parse("pca:3")
	looked := false
	_, err := train.Fit(t.Context(), data, train.Config{Features: steps, Progress: func(p train.Progress) {
		if p.Stage == train.StageClassifier && !looked {
			looked = true
			runtime.GC()
			if samples.Value() != nil {
				t.Error("the raw samples are still held")
			}
		}
	}})
	if err != nil || !looked {
		t.Errorf("the classifier's stage was not seen: %v", err)
	}
}
