package classifiers_test

import (
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/classifiers"
)

// centres scores a code by its distance from each class's mean, in a norm of this power.
type centres struct {
	Means  classifiers.Matrix
	Power  float64
	hidden float64
	spoil  func(x, scores *mat.Dense)
}

func (c centres) Scores(_ context.Context, x *mat.Dense) (*mat.Dense, error) {
	scores := mat.NewDense(x.RawMatrix().Rows, c.Means.RawMatrix().Rows, nil)
	scores.Apply(func(i, class int, _ float64) float64 {
		return c.hidden - floats.Distance(x.RawRowView(i), c.Means.RawRowView(class), c.Power)
	}, scores)
	if c.spoil != nil {
		c.spoil(x, scores)
	}
	return scores, nil
}

func nearestMean(name string, change func(*centres, classifiers.Problem)) classifiers.Classifier {
	return classifiers.New(name, func(_ context.Context, p classifiers.Problem, _ classifiers.Settings) (centres, error) {
		means := mat.NewDense(p.Classes, p.X.RawMatrix().Cols, nil)
		counts := make([]float64, p.Classes)
		for i, class := range p.Labels {
			counts[class]++
			floats.Scale(1-1/counts[class], means.RawRowView(class))
			floats.AddScaled(means.RawRowView(class), 1/counts[class], p.X.RawRowView(i))
		}
		machine := centres{Means: classifiers.Matrix{Dense: means}, Power: 2}
		change(&machine, p)
		return machine, nil
	})
}

func scoring(spoil func(x, scores *mat.Dense)) func(*centres, classifiers.Problem) {
	return func(c *centres, _ classifiers.Problem) { c.spoil = spoil }
}

func init() {
	classifiers.Register(
		nearestMean("sound", func(*centres, classifiers.Problem) {}),
	)
}

func TestEveryClassifierPassesTheCheck(t *testing.T) {
	for _, name := range classifiers.Names() {
		classifier, err := classifiers.Parse(name)
		if err == nil {
			err = classifiers.Check(classifier)
		}
		if err != nil {
			t.Error(err)
		}
	}
}

func TestTheCheckNamesTheBrokenRule(t *testing.T) {
	for want, change := range map[string]func(*centres, classifiers.Problem){
		"needs the largest score":   scoring(func(_, scores *mat.Dense) { scores.Scale(-1, scores) }),
		"depend on the other codes": scoring(func(_, scores *mat.Dense) { scores.Scale(1/mat.Norm(scores, 2), scores) }),
		"is NaN":                    scoring(func(_, scores *mat.Dense) { scores.Set(0, 0, math.NaN()) }),
		"a column for each class":   scoring(func(_, scores *mat.Dense) { *scores = *mat.NewDense(1, 1, nil) }),
		"panic":                     scoring(func(x, _ *mat.Dense) { x.At(-1, 0) }),
		"work on a copy":            func(_ *centres, p classifiers.Problem) { p.X.Zero() },
		"two fits with one seed":    func(c *centres, _ classifiers.Problem) { c.Power += rand.Float64() },
		"in exported fields":        func(c *centres, _ classifiers.Problem) { c.hidden = 1 },
		"a class of one":            func(_ *centres, p classifiers.Problem) { p.X.At(20, 0) },
		"not declare IgnoresRotati": func(c *centres, _ classifiers.Problem) { c.Power = 1 },
	} {
		broken := classifiers.Declare(nearestMean("broken", change), classifiers.Properties{IgnoresRotations: true})
		if err := classifiers.Check(broken); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASavedMachineMustScoreAsItDid(t *testing.T) {
	sound, _ := classifiers.Parse("sound")
	problem := classifiers.Problem{X: mat.NewDense(3, 2, []float64{0, 1, 4, 4, 5, 3}), Labels: []int{0, 1, 1}}
	model, err := sound.Fit(t.Context(), problem, classifiers.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	text, err := json.Marshal(model)
	if err != nil || json.Unmarshal(text, new(classifiers.Model)) != nil {
		t.Fatalf("%s does not load: %v", text, err)
	}
	for want, altered := range map[string]string{
		"its code has changed": strings.Replace(string(text), `"Power":2`, `"Power":1`, 1),
		"classifiers.Register": strings.Replace(string(text), `"sound"`, `"other"`, 1),
	} {
		if err := json.Unmarshal([]byte(altered), new(classifiers.Model)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
