// Quickstart selects atoms, updates them and classifies, and writes what it did as a notebook.
package main

import (
	"context"
	_ "embed"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/notebook"
	"github.com/itdl-go/itdl/train"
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

	// ## Select
	//
	// Selection is greedy: it adds the atom that gains the most in compactness, discrimination and
	// reconstruction. `Skip` stops the method there.
	config := train.Config{Mode: train.Shared, Sparsity: min(2, width), Update: train.Update{Skip: true}}
	selected, err := train.Fit(ctx, fewTraining, config)
	nb.Check(err)

	// ## Update
	//
	// The same seed selects the same atoms. This time gradient ascent then moves them, to raise the
	// mutual information between codes and classes. The points are test samples, which neither model saw.
	config.Update = train.Update{Iterations: 60}
	updated, err := train.Fit(ctx, fewTraining, config)
	nb.Check(err)

	scatter := func(title string, model *train.Model) notebook.Scatter {
		codes, err := model.Encode(ctx, fewTest.X)
		nb.Check(err)
		score, err := model.Evaluate(ctx, fewTest)
		nb.Check(err)
		classes, classOf := fewTest.Classes()
		return notebook.Scatter{
			Title:  title + ": " + notebook.Percent(score.Accuracy) + " right",
			XLabel: "atom 1", YLabel: "atom 2", Points: codes, Labels: classOf, Classes: classes,
		}
	}
	nb.Plot(scatter("Atoms as selected", selected), scatter("After the update", updated))

	// A model keeps its atoms from before and after the update, and the objective at each step.
	d := updated.Dictionaries()[0]
	nb.Plot(
		notebook.Lines{Title: "Objective", XLabel: "step", Series: []notebook.Series{{Y: d.Trace.Values}}},
		notebook.Gallery{Title: "Atoms", Width: data.Width, Height: data.Height, Rows: []notebook.GalleryRow{
			{Caption: "selected", Samples: d.Selected, Signed: true},
			{Caption: "updated", Samples: d.Atoms, Signed: true},
		}},
	)

	// ## Classify
	//
	// Now all the classes, with the default settings. `Baselines` also trains two rivals: the same
	// classifier on the atoms as selected, and a linear SVM with no dictionary at all.
	model, err := train.Fit(ctx, training, train.Config{Baselines: true})
	nb.Check(err)
	score, err := model.Evaluate(ctx, test)
	nb.Check(err)

	nb.Plot(notebook.Bars{Title: "Test accuracy", Format: notebook.Percent, Bars: []notebook.Bar{
		{Label: "after the update", Value: score.Accuracy},
		{Label: "before the update", Value: score.Baselines.BeforeUpdate},
		{Label: "plain linear SVM", Value: score.Baselines.LinearSVM},
	}})
	nb.Say("On %d test samples the model is %s its atoms as selected, and %s the plain SVM. One sample is worth %.2f points.",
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
