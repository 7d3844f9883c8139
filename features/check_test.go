package features_test

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features"
)

func copyRow(_ features.Input, dst, row []float64) { copy(dst, row) }

func addLearned(in features.Input, dst, row []float64) {
	floats.AddTo(dst, row, in.Learned["offset"].RawRowView(0))
}

func learning(offset func(x *mat.Dense) float64) func(context.Context, features.Input, *mat.Dense) (features.Learned, error) {
	return func(_ context.Context, in features.Input, x *mat.Dense) (features.Learned, error) {
		row := make([]float64, in.Features)
		floats.AddConst(offset(x), row)
		return features.Learned{"offset": mat.NewDense(1, in.Features, row)}, nil
	}
}

// brokenSteps are named by what the check must say of them.
var brokenSteps = map[string]features.Step{
	"work on a copy": {Name: "broken-overwrites", Transform: addLearned, Learn: learning(func(x *mat.Dense) float64 {
		x.Set(0, 0, 7)
		return 1
	})},
	"two fits with one seed": {
		Name: "broken-unseeded", Transform: addLearned, Learn: learning(func(*mat.Dense) float64 { return rand.Float64() }),
	},
	"on a blank image": {Name: "broken-log", Transform: func(_ features.Input, dst, row []float64) { dst[0] = math.Log(row[0]) }},
	"is random":        {Name: "broken-noisy", Transform: func(_ features.Input, dst, _ []float64) { dst[0] = rand.Float64() }},
	"panic":            {Name: "broken-index", Transform: func(_ features.Input, dst, _ []float64) { dst[2*len(dst)] = 1 }},
	"gives 0 features": {Name: "broken-empty", Transform: copyRow, Outputs: func(features.Input) int { return 0 }},
}

func init() {
	features.Register(features.Step{Name: "lift", Transform: addLearned, Learn: learning(func(x *mat.Dense) float64 { return mat.Max(x) })})
	for _, step := range brokenSteps {
		features.Register(step)
	}
}

func TestEveryStepPassesTheCheck(t *testing.T) {
	for _, steps := range []string{"random:9", "pca:9", "whiten", "unit", "log", "gray", "deslant", "hog", "sift", "lift,hog"} {
		if err := features.Check(steps); err != nil {
			t.Error(err)
		}
	}
}

func TestTheCheckNamesTheBrokenRule(t *testing.T) {
	for want, step := range brokenSteps {
		if err := features.Check(step.Name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", step.Name, err, want)
		}
	}
}
