package classifiers_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/classifiers"
)

// classMeans is a machine. A model file holds its exported fields.
type classMeans struct{ Means classifiers.Matrix }

func (m classMeans) Scores(_ context.Context, x *mat.Dense) (*mat.Dense, error) {
	scores := mat.NewDense(x.RawMatrix().Rows, m.Means.RawMatrix().Rows, nil)
	scores.Apply(func(row, class int, _ float64) float64 {
		return -floats.Distance(x.RawRowView(row), m.Means.RawRowView(class), 2)
	}, scores)
	return scores, nil
}

func fitClassMeans(_ context.Context, p classifiers.Problem, _ classifiers.Settings) (classMeans, error) {
	counts := make([]float64, p.Classes)
	for _, class := range p.Labels {
		counts[class]++
	}
	means := mat.NewDense(p.Classes, p.X.RawMatrix().Cols, nil)
	for row, class := range p.Labels {
		floats.AddScaled(means.RawRowView(class), 1/counts[class], p.X.RawRowView(row))
	}
	return classMeans{classifiers.Matrix{Dense: means}}, nil
}

// A classifier of your own. After [classifiers.Register], it is --classifier nearest-mean.
func ExampleNew() {
	classifier := classifiers.New("nearest-mean", fitClassMeans)
	fmt.Println("breaches:", classifiers.Check(classifier))

	ctx := context.Background()
	problem := classifiers.Problem{X: mat.NewDense(4, 1, []float64{0, 2, 8, 10}), Labels: []int{0, 0, 1, 1}}
	model, err := classifier.Fit(ctx, problem, classifiers.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	scores, err := model.Scores(ctx, mat.NewDense(1, 1, []float64{7}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("scores:", scores.RawRowView(0))
	// Output:
	// breaches: <nil>
	// scores: [-6 -2]
}
