// Objective defines a new objective, races it against the built-in ones, and writes the race as a notebook.
package main

import (
	"context"
	_ "embed"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/notebook"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

//go:generate go run .

//go:embed main.go
var source string

func main() { notebook.Main("objective", source, lesson) }

func lesson(ctx context.Context, nb *notebook.Notebook, data *dataset.Set) {
	// # Write your own objective
	//
	// An objective is a formula of the codes and the labels, which the update maximises.
	// You write the formula, and Gorgonia derives its gradient.

	// ## The formula
	//
	// Ours asks that each code lie nearer to its own class's mean than to the others. It is the mean
	// log-probability of the right class, under a softmax of −‖x − μ‖²/σ². The ‖x‖² in that distance is the
	// same for every class, so it drops out. Rows and columns repeat to fit, as in NumPy.
	centroid := objectives.New("centroid", func(g *graph.Graph) graph.Expr {
		x, h := g.Codes(), g.OneHot()                 // N×T and N×p
		means := h.DivElem(h.ColumnSums()).T().Mul(x) // p×T
		lengths := means.Square().RowSums().T()       // 1×p
		scores := x.Mul(means.T()).Scale(2).Sub(lengths).DivElem(g.Sigma().Square())
		return h.MulElem(scores).RowSums().Sub(scores.RowLogSumExp()).Mean()
	})

	// ## The check
	//
	// `Check` holds it to the contract of the built-in objectives: the gradient matches finite differences,
	// the order of the rows does not matter, and degenerate data gives no NaN. A breach would end this program.
	nb.Check(objectives.Check(centroid))

	// ## The race
	//
	// Every runner starts from the same few shared atoms, may take up to 40 steps, and is judged by a
	// nearest-neighbour classifier on its codes. `Sum` mixes objectives, ours among them.
	runners := []objectives.Objective{
		centroid,
		objectives.Sum(
			objectives.Term{Weight: 1, Objective: centroid},
			objectives.Term{Weight: 1, Objective: objectives.NCA()},
		),
		objectives.QMI(), objectives.CauchySchwarzQMI(), objectives.ShannonMI(), objectives.NCA(), objectives.Fisher(),
	}
	training, test, err := data.Split(0.3, 0)
	nb.Check(err)
	_, width := data.X.Dims()
	config := train.Config{Mode: train.Shared, Sparsity: min(3, width), Classifier: train.Classifier{Kind: train.KNN}}

	race := func(update train.Update) (*train.Model, float64) {
		config.Update = update
		model, err := train.Fit(ctx, training, config)
		nb.Check(err)
		score, err := model.Evaluate(ctx, test)
		nb.Check(err)
		return model, score.Accuracy
	}
	_, start := race(train.Update{Skip: true})
	var accuracies []float64
	var climbs []notebook.Series
	for _, objective := range runners {
		model, accuracy := race(train.Update{Objective: objective, Iterations: 40})
		accuracies = append(accuracies, accuracy)
		trace := model.Dictionaries()[0].Trace
		climbs = append(climbs, notebook.Series{Name: objective.Name(), Y: shareOfRise(trace.Values)})
	}

	// ## The result
	var bars []notebook.Bar
	for i, objective := range runners {
		bars = append(bars, notebook.Bar{Label: objective.Name(), Value: accuracies[i], Group: "built in"})
	}
	bars[0].Group, bars[1].Group = "ours", "ours"
	bars = append(bars, notebook.Bar{Label: "as selected", Value: start, Group: "no update"})
	nb.Plot(notebook.Bars{Title: "Test accuracy", Bars: bars, Format: notebook.Percent})
	best := 2 + floats.MaxIdx(accuracies[2:]) // of the built-in ones
	nb.Say("With T = %d, `centroid` ends %s the atoms as selected, and %s the best built-in objective of this run, %s. "+
		"That is one split with %d test samples. To *choose* an objective, compare on folds of the training data (`Set.Folds`) and leave the test samples alone.",
		config.Sparsity, notebook.Versus(accuracies[0], start), notebook.Versus(accuracies[0], accuracies[best]), runners[best].Name(), len(test.Labels))

	// The objectives have different units, so each climb is drawn as a share of its own rise.
	// A line that is still steep at its end would gain from more steps.
	nb.Plot(notebook.Lines{Title: "How fast each one climbs", XLabel: "step", YLabel: "share of the rise", Series: climbs})
}

// shareOfRise maps a trace so that it starts at 0 and peaks at 1. A flat one stays at 0.
func shareOfRise(values []float64) []float64 {
	shares := slices.Clone(values)
	floats.AddConst(-values[0], shares)
	if rise := floats.Max(shares); rise > 0 {
		floats.Scale(1/rise, shares)
	}
	return shares
}
