// Quickstart selects atoms, updates them and classifies, and writes what it did as a notebook.
package main

import (
	"context"
	_ "embed"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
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
	// Now all the classes, with the default settings. `Baselines` gives two rivals: the same
	// classifier on the atoms before the update, and a linear SVM with no dictionary at all.
	model, err := train.Fit(ctx, training, train.Config{Baselines: true})
	nb.Check(err)
	score, err := model.Evaluate(ctx, test)
	nb.Check(err)

	nb.Plot(notebook.Bars{Title: "Test accuracy", Format: notebook.Percent, Bars: []notebook.Bar{
		{Label: "after the update", Value: score.Accuracy},
		{Label: "before the update", Value: score.Baselines.BeforeUpdate},
		{Label: "plain linear SVM", Value: score.Baselines.LinearSVM},
	}})
	nb.Say("On %d test samples the model is %s its atoms before the update, and %s the plain SVM. "+
		"One sample is worth %.2f points.",
		score.Samples, notebook.Versus(score.Accuracy, score.Baselines.BeforeUpdate),
		notebook.Versus(score.Accuracy, score.Baselines.LinearSVM), 100/float64(score.Samples))

	// Codes are linear in the scaled samples, so a linear SVM on the codes alone can draw no boundary that
	// the plain one cannot. What the method offers is a *short* code, like the two numbers in the picture above.
	nb.Plot(notebook.Confusion{Title: "Confusion on the test samples", Counts: score.Confusion, Classes: score.Classes})

	// From here, `model.Predict` labels new samples, and `model.Save` writes a file that `train.Load`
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
