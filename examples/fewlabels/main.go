// Fewlabels learns from a few labelled samples and many unlabelled ones, and writes what they add as a notebook.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/notebook"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

//go:generate go run .

//go:embed main.go
var source string

func main() { notebook.Main("fewlabels", source, lesson) }

func lesson(ctx context.Context, nb *notebook.Notebook, data *dataset.Set) {
	// # Learning from few labels
	//
	// Labels are often dear where samples are cheap. Samples without a label cannot train a classifier,
	// but they show where the data is dense, and so can shape the code that the classifier reads.

	// ## Hide most of the labels
	//
	// We hold test samples out, and keep the labels of five training samples a class. The other training samples
	// lose theirs, and go into the set's field `Unlabeled`.
	training, test, err := data.Split(0.3, 0)
	nb.Check(err)
	classes, classOf := training.Classes()
	hideLabels := func(seed uint64) (alone, withUnlabeled *dataset.Set) {
		var few, rest []int
		taken := make([]int, len(classes))
		for _, row := range rand.New(rand.NewPCG(seed, 0)).Perm(len(classOf)) {
			if taken[classOf[row]] < 5 {
				taken[classOf[row]]++
				few = append(few, row)
			} else {
				rest = append(rest, row)
			}
		}
		withUnlabeled = training.Subset(few)
		withUnlabeled.Unlabeled = training.Subset(rest)
		withUnlabeled.Unlabeled.Labels = nil
		return training.Subset(few), withUnlabeled
	}

	// ## Three models
	//
	// `nca` asks that each labelled sample have neighbours of its own class. `infomax` asks that the labelled
	// neighbours of each *unlabelled* sample agree on its class, and that all the classes be used.
	//
	// Unlabelled samples also serve the scaling and the dictionary, under any objective. To tell the two
	// effects apart, the second model has the unlabelled samples but not `infomax`.
	_, width := data.X.Dims()
	fit := func(samples *dataset.Set, formula string) (*train.Model, float64) {
		objective, err := objectives.Parse(formula)
		nb.Check(err)
		model, err := train.Fit(ctx, samples, train.Config{
			Mode: train.Shared, Atoms: min(32, len(samples.Labels)), Sparsity: min(9, width, len(samples.Labels)),
			Update:     train.Update{Objective: objective, Iterations: 40},
			Classifier: train.Classifier{Kind: train.RBF},
		})
		nb.Check(err)
		score, err := model.Evaluate(ctx, test)
		nb.Check(err)
		return model, score.Accuracy
	}

	// Which samples keep their labels matters a great deal, so we draw them five times.
	const draws = 5
	names := []string{"nca, labelled alone", "nca, with unlabelled", "nca + infomax"}
	var models [3]*train.Model
	var accuracies [3][draws]float64
	for seed := range uint64(draws) {
		alone, withUnlabeled := hideLabels(seed)
		models[0], accuracies[0][seed] = fit(alone, "nca")
		models[1], accuracies[1][seed] = fit(withUnlabeled, "nca")
		models[2], accuracies[2][seed] = fit(withUnlabeled, "nca + infomax")
	}

	// ## What the unlabelled samples add
	table := notebook.Table{append([]string{"Draw"}, names...)}
	for seed := range draws {
		table.Add(fmt.Sprint(seed), notebook.Percent(accuracies[0][seed]),
			notebook.Percent(accuracies[1][seed]), notebook.Percent(accuracies[2][seed]))
	}
	nb.Show(table)

	// For scale, one more model has every training label.
	_, ceiling := fit(training, "nca")
	var bars []notebook.Bar
	for i, name := range names {
		bars = append(bars, notebook.Bar{
			Label: name,
			Value: stat.Mean(accuracies[i][:], nil),
			Group: "five labels a class",
		})
	}
	bars = append(bars, notebook.Bar{Label: "nca", Value: ceiling, Group: "every label"})
	nb.Plot(notebook.Bars{Title: "Mean test accuracy", Bars: bars, Format: notebook.Percent})
	gains := floats.SubTo(make([]float64, draws), accuracies[2][:], accuracies[0][:])
	nb.Say("With %d unlabelled samples, `nca + infomax` is on average %s `nca` on the labelled ones alone, "+
		"and %s `nca` with the same unlabelled samples. Its gain over the first runs from %+.1f to %+.1f points "+
		"between draws. It is %s the model that has every label. All are scored on the same %d test samples.",
		models[2].UnlabeledCount(), notebook.Versus(bars[2].Value, bars[0].Value),
		notebook.Versus(bars[2].Value, bars[1].Value),
		100*floats.Min(gains), 100*floats.Max(gains), notebook.Versus(bars[2].Value, ceiling), len(test.Labels))

	// ## Where the errors are
	//
	// `infomax` trusts the labelled neighbours. Where those mislead, it can pull a whole cluster into the wrong class,
	// and it expects classes of about equal size. These are the errors of the last draw.
	confusion := func(i int) notebook.Confusion {
		score, err := models[i].Evaluate(ctx, test)
		nb.Check(err)
		return notebook.Confusion{Title: names[i], Counts: score.Confusion, Classes: score.Classes}
	}
	nb.Plot(confusion(0), confusion(2))

	// On the command line, the flags are `--unlabeled DATA` or `--unlabeled-as LABEL`,
	// and `--objective "nca + infomax"`.
}
