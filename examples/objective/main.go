// Objective defines a new objective, races it against the built-in ones, and writes the race as a notebook.
package main

import (
	"context"
	_ "embed"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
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
	// Every runner starts from the same six shared atoms, may take up to 100 steps, and is judged by a
	// nearest-neighbour classifier on its codes. `Sum` mixes objectives, ours among them.
	// Package `compare` cross-validates them all on the same folds of the training samples.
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
	length, neighbors := min(6, width), train.Classifier{Kind: train.KNN}
	var candidates []compare.Candidate
	for i, objective := range runners {
		config := train.Config{
			Mode: train.Shared, Sparsity: length,
			Update:     train.Update{Objective: objective, Iterations: 100},
			Classifier: neighbors,
			Baselines:  i == 0, // All start alike, so one scores the start.
		}
		candidates = append(candidates, compare.Candidate{Name: objective.Name(), Method: compare.Train(config)})
	}
	rows, err := compare.Run(ctx, training, candidates, compare.Settings{Folds: 5})
	nb.Check(err)

	// ## The result
	//
	// Each row has its difference from the first, with a 95% interval. One that spans zero decides nothing.
	table := notebook.Table{{"Objective", "Accuracy", "Points above centroid", "95% interval"}}
	var bars []notebook.Bar
	var accuracies []float64
	for _, row := range rows {
		nb.Check(row.Err)
		difference, interval := "", ""
		if d := row.Difference; d != nil {
			difference = fmt.Sprintf("%+.1f", 100*d.Mean)
			interval = fmt.Sprintf("%+.1f to %+.1f", 100*d.Low, 100*d.High)
		}
		table.Add(row.Name, notebook.Percent(row.Accuracy), difference, interval)
		bars = append(bars, notebook.Bar{Label: row.Name, Value: row.Accuracy, Group: "built in"})
		accuracies = append(accuracies, row.Accuracy)
	}
	bars[0].Group, bars[1].Group = "ours", "ours"
	bars = append(bars, notebook.Bar{Label: "before the update", Value: rows[0].Baselines.BeforeUpdate, Group: "start"})
	nb.Plot(notebook.Bars{Title: "Cross-validated accuracy", Bars: bars, Format: notebook.Percent})
	nb.Show(table)

	// ## The test
	//
	// The folds have chosen the best built-in objective, and the test samples have chosen nothing. We now train that
	// objective and ours on all the training samples, under three seeds. The plain rivals give the same classifier
	// as many principal components, or all the features.
	best := 2 + floats.MaxIdx(accuracies[2:])
	pca, err := features.Parse(fmt.Sprint("pca:", length))
	nb.Check(err)
	finalists := []compare.Candidate{
		candidates[0],
		candidates[best],
		{Name: "PCA", Method: compare.Plain(train.Config{Features: pca, Classifier: neighbors})},
		{Name: fmt.Sprint("all ", width, " features"), Method: compare.Plain(train.Config{Classifier: neighbors})},
	}
	final, err := compare.Run(ctx, training, finalists, compare.Settings{Test: test, Seeds: 3})
	nb.Check(err)
	bars = nil
	for i, row := range final {
		nb.Check(row.Err)
		group := []string{"ours", "built in", "plain", "plain"}[i]
		bars = append(bars, notebook.Bar{Label: row.Name, Value: row.Accuracy, Group: group})
	}
	nb.Plot(notebook.Bars{Title: "Test accuracy", Bars: bars, Format: notebook.Percent})
	ours := final[0].Accuracy
	nb.Say("On %d test samples, the five lines of `centroid` are %s PCA, %s %s, and %s all %d features.",
		len(test.Labels), notebook.Versus(ours, final[2].Accuracy),
		notebook.Versus(ours, final[1].Accuracy), final[1].Name,
		notebook.Versus(ours, final[3].Accuracy), width)

	// It also compares each code with a few means, where `qmi`, `shannon` and `nca` compare it with every other code.
	// So its work grows with the samples, and theirs with the square of that.
}
