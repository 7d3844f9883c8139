// Quickstart selects atoms, updates them and classifies, and writes what it did as a notebook.
package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/notebook"
	"github.com/itdl-go/itdl/train"
	"github.com/itdl-go/itdl/update"
)

//go:generate go run .

//go:embed main.go
var source string

func main() { notebook.Main("quickstart", source, lesson) }

func lesson(ctx context.Context, nb *notebook.Notebook, data *dataset.Set) {
	// # Quick start: select, update, classify
	//
	// itdl learns a large dictionary by K-SVD, **selects** a few of its atoms, **updates** them so that
	// a sample's coefficients say more about its class, and **classifies** those coefficients, the codes.

	// ## Hold some samples out
	//
	// The test samples choose nothing. To see the method at work we begin with at most five classes
	// and two atoms, so that a code is a point on the page.
	training, test, err := data.Split(0.3, 0)
	nb.Check(err)
	fewTraining, fewTest := firstClasses(training, 5), firstClasses(test, 5)
	_, width := data.X.Dims()

	// ## Select and update
	//
	// Selection is greedy: it adds the atom that gains the most in compactness, discrimination and reconstruction.
	// Gradient ascent then moves those atoms, to raise the mutual information between codes and classes.
	// `Baselines` also trains the classifier on the atoms that the ascent starts from.
	updated, err := train.Fit(ctx, fewTraining, train.Config{
		Mode: train.Shared, Sparsity: min(2, width), Update: train.Update{Iterations: 60}, Baselines: true,
	})
	nb.Check(err)
	fewScore, err := updated.Evaluate(ctx, fewTest)
	nb.Check(err)

	// ## Before and after
	//
	// A sample's code is its signal times a matrix Φ. The ascent starts from the selected atoms made orthonormal,
	// and `update.Start` gives that Φ. The points are test samples, which the model never saw.
	d := updated.Dictionaries()[0]
	signals, err := updated.Signals(ctx, fewTest.X)
	nb.Check(err)
	start, err := update.Start(update.Problem{Signals: signals, Atoms: d.Selected}, update.Settings{})
	nb.Check(err)
	scatter := func(title string, phi *mat.Dense, accuracy float64) notebook.Scatter {
		var codes mat.Dense
		codes.Mul(signals, phi)
		classes, classOf := fewTest.Classes()
		return notebook.Scatter{
			Title:  title + ": " + notebook.Percent(accuracy) + " right",
			XLabel: "atom 1", YLabel: "atom 2", Points: &codes, Labels: classOf, Classes: classes,
		}
	}
	nb.Plot(
		scatter("Before the update", start.Phi, fewScore.Baselines.BeforeUpdate),
		scatter("After the update", d.Phi, fewScore.Accuracy),
	)

	// A model keeps its atoms as selected and as updated, and the objective at each step.
	nb.Plot(
		notebook.Lines{Title: "Objective", XLabel: "step", Series: []notebook.Series{{Y: d.Trace.Values}}},
		notebook.Gallery{Title: "Atoms", Width: data.Width, Height: data.Height, Rows: []notebook.GalleryRow{
			{Caption: "selected", Samples: d.Selected, Signed: true},
			{Caption: "updated", Samples: d.Atoms, Signed: true},
		}},
	)

	// ## Classify
	//
	// Now all the classes. What the method offers is a *short* code, so we try several lengths, each under three seeds.
	// The plain rival is PCA, which gives as many numbers to the same Gaussian SVM.
	svm := train.Classifier{Kind: train.RBF}
	after := notebook.Series{Name: "after the update"}
	before := notebook.Series{Name: "before the update"}
	plain := notebook.Series{Name: "PCA"}
	for length := min(2, width); length <= min(6, width); length++ {
		pca, err := features.Parse(fmt.Sprint("pca:", length))
		nb.Check(err)
		ours := train.Config{Mode: train.Shared, Sparsity: length, Classifier: svm, Baselines: true}
		rows, err := compare.Run(ctx, training, []compare.Candidate{
			{Name: "itdl", Method: compare.Train(ours)},
			{Name: "PCA", Method: compare.Plain(train.Config{Features: pca, Classifier: svm})},
		}, compare.Settings{Test: test, Seeds: 3})
		nb.Check(err)
		nb.Check(errors.Join(rows[0].Err, rows[1].Err))
		after.X = append(after.X, float64(length))
		after.Y = append(after.Y, 100*rows[0].Accuracy)
		before.Y = append(before.Y, 100*rows[0].Baselines.BeforeUpdate)
		plain.Y = append(plain.Y, 100*rows[1].Accuracy)
	}
	before.X, plain.X = after.X, after.X
	nb.Plot(notebook.Lines{
		Title:  "Test accuracy",
		XLabel: "numbers in a code",
		YLabel: "%",
		Series: []notebook.Series{after, plain, before},
	})
	middle := len(after.X) / 2
	nb.Say("With %.0f numbers in place of %d, the model gets %.1f%% of the %d test samples right. "+
		"That is %s PCA, and %s its own atoms before the update.",
		after.X[middle], width, after.Y[middle], len(test.Labels),
		notebook.Versus(after.Y[middle]/100, plain.Y[middle]/100),
		notebook.Versus(after.Y[middle]/100, before.Y[middle]/100))

	// The lead shrinks as the code grows, since a long code holds most of the signal whatever its atoms are.
	// For accuracy alone, take `train.Quick` on a table and `train.Images` on images.
	//
	// From here, a model's `Predict` labels new samples, and `Save` writes a file that `train.Load`
	// and the `itdl` command read.
}

// firstClasses keeps the samples of the first few classes.
func firstClasses(data *dataset.Set, count int) *dataset.Set {
	_, classOf := data.Classes()
	var rows []int
	for row, class := range classOf {
		if class < count {
			rows = append(rows, row)
		}
	}
	return data.Subset(rows)
}
