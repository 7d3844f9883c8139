package classify

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// clumps has three overlapping classes of two opposite clumps each, so that no plane parts them.
func clumps(rows int, distance float64, seed uint64) (*mat.Dense, []int) {
	random, x, labels := rand.New(rand.NewPCG(seed, 0)), mat.NewDense(rows, 4, nil), make([]int, rows)
	x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
	for i := range labels {
		labels[i] = i % 3
		x.RawRowView(i)[i%3] += distance * float64(i/3%2*2-1)
	}
	return x, labels
}

func mustFitWithin(t *testing.T, kernel Kernel, data Samples, settings Settings, kernelValues int64) *KernelSVM {
	t.Helper()
	model, err := fitWithin(t.Context(), kernel, data, settings, budget{kernelValues, 80})
	check(t, err)
	check(t, model.Check(data.Classes))
	return model
}

func accuracyOf(t *testing.T, model *KernelSVM, kernel Kernel, x *mat.Dense, truth []int) float64 {
	t.Helper()
	scores, err := model.Scores(t.Context(), kernel, x)
	check(t, err)
	return Accuracy(Winners(scores), truth, false)
}

func TestLowRankGradientVanishes(t *testing.T) {
	x, labels := clumps(900, 2, 1)
	data := newSamples(x, labels, nil)
	data.Weights = stratify.Pick([]float64{2, 0.5, 1}, data.Labels)
	const c, gamma, n = 3, 0.2, 20
	model := &KernelSVM{C: c, Gamma: gamma, Kept: Kept{Center: make([]float64, 4)}}
	m := newLowRankMachine(GaussianKernel, data, model, linalg.Slice(x, 0, n), 1)
	for _, rows := range []int{150, 900} {
		check(t, m.minimize(t.Context(), stratify.Complement(nil, rows), 0))
	}
	gradient := make([]float64, n+1)
	for i, label := range labels {
		kernel, y := make([]float64, n+1), -1.0
		for j := range n {
			kernel[j] = math.Exp(-gamma * math.Pow(floats.Distance(x.RawRowView(i), x.RawRowView(j), 2), 2))
		}
		if i < n {
			gradient[i] += floats.Dot(kernel, m.beta)
		}
		if kernel[n] = 1; label == 1 {
			y = 1
		}
		floats.AddScaled(gradient, -2*c*[]float64{2, 0.5, 1}[label]*y*max(0, 1-y*floats.Dot(kernel, m.beta)), kernel)
	}
	if gradient[n] += m.beta[n]; floats.Norm(gradient, 2) > 1e-5 {
		t.Errorf("the gradient is %.1e", gradient)
	}
}

func TestLowRankStandsInOnlyForACostlyMachine(t *testing.T) {
	x, labels := clumps(2400, 2, 1)
	test, truth := clumps(3000, 2, 2)
	const values = 2400 * 500
	data := newSamples(x, labels, nil)
	for gamma, kernel := range map[float64]Kernel{2 / data.Variance(): GaussianKernel, 0.11: IntersectionKernel} {
		settings := Settings{C: 1, Gamma: gamma}
		low := mustFitWithin(t, kernel, data, settings, values)
		settings.Unbounded = true
		exact := mustFitWithin(t, kernel, data, settings, values)
		if len(low.Labels) != 60 || !strings.Contains(strings.Join(low.Warnings, ""), "--unbounded") || low.Temperature == 0 || exact.Warnings != nil {
			t.Errorf("%s: %d vectors, temperature %v and warnings %q; unbounded, %q", kernel.name, len(low.Labels), low.Temperature, low.Warnings, exact.Warnings)
		}
		if got, want := accuracyOf(t, low, kernel, test, truth), accuracyOf(t, exact, kernel, test, truth); got < want-0.015 {
			t.Errorf("%s: accuracy %v, and %v when exact", kernel.name, got, want)
		}
	}
	apart, _ := clumps(2400, 6, 1)
	data = newSamples(apart, labels, nil)
	model := mustFitWithin(t, GaussianKernel, data, Settings{C: 1, Gamma: 2 / data.Variance()}, values)
	if model.Warnings != nil {
		t.Errorf("classes that need few vectors got %q", model.Warnings)
	}
}

func TestLowRankIgnoresThreadsAndTakesARareClass(t *testing.T) {
	x, labels := clumps(600, 2, 1)
	labels[0] = 4 // Class 3 has no rows.
	data := newSamples(x, labels, nil)
	var models [2][]byte
	for i, threads := range []int{1, 3} {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		text, err := json.Marshal(mustFitWithin(t, GaussianKernel, data, Settings{C: 1, Gamma: 2 / data.Variance()}, 1))
		check(t, err)
		models[i] = text
	}
	if !bytes.Equal(models[0], models[1]) {
		t.Error("the models differ")
	}
}

// Each of four subjects has a corner of its own, where the class 3 lives. Holding one out would lose that corner.
func TestLowRankLearnsFromEveryLargeGroup(t *testing.T) {
	x, labels := clumps(1200, 1, 1)
	groups := make([]int, len(labels))
	var rare []int
	for i := range labels {
		groups[i] = i / 300
		switch i % 10 {
		case 0:
			labels[i] = 3
			x.RawRowView(i)[groups[i]] += 9
			rare = append(rare, i)
		case 1:
			x.RawRowView(i)[groups[i]] += 18
		}
	}
	data := newSamples(x, labels, groups)
	held := data.fewGroups(0)
	if len(held) == 0 || len(held)%300 != 0 {
		t.Errorf("%d rows are held, which are not whole groups", len(held))
	}
	model := mustFitWithin(t, GaussianKernel, data, Settings{C: 1, Gamma: 4 / data.Variance()}, 1)
	recall := accuracyOf(t, model, GaussianKernel, linalg.Rows(x, rare), stratify.Pick(labels, rare))
	if recall < 0.95 || model.Temperature == 0 {
		t.Errorf("the rare class has a recall of %.2f, at the temperature %g", recall, model.Temperature)
	}
}
