// Selection shows what each term of the atom selection does, and writes it as a notebook.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/notebook"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/sparse"
	"github.com/itdl-go/itdl/train"
)

//go:generate go run .

//go:embed main.go
var source string

func main() { notebook.Main("selection", source, lesson) }

func lesson(ctx context.Context, nb *notebook.Notebook, data *dataset.Set) {
	// # What each selection term does
	//
	// Selection picks atoms one at a time, by a weighted sum of three gains:
	//
	// - **Compactness** wants an atom that the chosen ones do not predict, and that predicts the others.
	// - **Discrimination** wants one whose sparse coefficients tell the classes apart.
	// - **Reconstruction** wants one that explains what is left of the signals.

	// ## One dictionary for all
	//
	// We scale the samples by what the training part says, and learn the atoms to choose from.
	training, test, err := data.Split(0.3, 0)
	nb.Check(err)
	scaler, err := features.FitScaler(training.X, features.Range)
	nb.Check(err)
	training, test = scaled(training, scaler), scaled(test, scaler)

	samples, width := training.X.Dims()
	count := min(8, width, samples)
	dictionary, err := sparse.KSVD(ctx, training.X, sparse.Settings{Atoms: min(2*width, samples, 256), Sparsity: count})
	nb.Check(err)

	// ## What each one picks
	//
	// Each term chooses alone, then all three together under both rules for their weights. `projection` is
	// discrimination measured on the codes that the model will really use, and `random` is the control.
	selectors := []selection.Selector{
		{Name: "compactness"}, {Name: "discrimination"}, {Name: "reconstruction"},
		{Name: "itds", Weighting: selection.Paper}, {Name: "itds", Weighting: selection.Balanced},
		{Name: "projection"}, {Name: "random"},
	}
	const paper, balanced, random = 3, 4, 6 // places in that list
	_, classOf := training.Classes()
	problem := selection.Problem{Signals: training.X, Atoms: dictionary.Atoms, Labels: classOf}

	var results []*selection.Result
	gallery := notebook.Gallery{Title: "Atoms in the order chosen", Width: data.Width, Height: data.Height}
	for _, selector := range selectors {
		result, err := selection.Shared(ctx, problem, selection.Settings{Count: count, Selector: selector})
		nb.Check(err)
		results = append(results, result)
		chosen := rows(dictionary.Atoms, result.Atoms)
		gallery.Rows = append(gallery.Rows, notebook.GalleryRow{
			Caption: label(selector),
			Samples: chosen,
			Signed:  true,
		})
	}
	nb.Plot(gallery)

	// ## What the picks are good for
	//
	// We give the first 1, 2, … atoms of each choice to a linear SVM, with no update, and
	// ask two things of the test samples: is the class right, and how much of the signal is lost?
	judge := func(atoms *mat.Dense) (right, lost float64) {
		size, _ := atoms.Dims() // With a sparsity of that size, Fit keeps every atom.
		model, err := train.Fit(ctx, training, train.Config{
			InitialAtoms: atoms, Sparsity: size, Mode: train.Shared, Scaling: features.Unscaled,
			Selector: selection.Selector{Name: "reconstruction"}, Update: train.Update{Skip: true},
		})
		nb.Check(err)
		score, err := model.Evaluate(ctx, test)
		nb.Check(err)
		rebuilt, err := model.Reconstruct(ctx, test.X)
		nb.Check(err)
		return score.Accuracy, lostEnergy(test.X, rebuilt)
	}

	accuracy := notebook.Lines{Title: "Test accuracy", XLabel: "atoms", YLabel: "share of the samples"}
	loss := notebook.Lines{Title: "Not reconstructed", XLabel: "atoms", YLabel: "share of the energy"}
	right, lost := make([]float64, len(results)), make([]float64, len(results)) // end as the scores of all the atoms
	for i, result := range results {
		var sizes, rights, losses []float64
		for size := 1; size <= len(result.Atoms); size++ {
			right[i], lost[i] = judge(rows(dictionary.Atoms, result.Atoms[:size]))
			sizes, rights, losses = append(sizes, float64(size)), append(rights, right[i]), append(losses, lost[i])
		}
		accuracy.Series = append(accuracy.Series, notebook.Series{Name: label(selectors[i]), X: sizes, Y: rights})
		loss.Series = append(loss.Series, notebook.Series{Name: label(selectors[i]), X: sizes, Y: losses})
	}
	nb.Plot(accuracy, loss)
	nb.Say("With all their atoms, none classifies better than %s (%.2f%%), and none loses less than %s (%.2f%%).",
		label(selectors[floats.MaxIdx(right)]), 100*floats.Max(right), label(selectors[floats.MinIdx(lost)]),
		100*floats.Min(lost))
	nb.Say("The three terms under the paper's weights are %s the best of them alone, and %s a random choice. "+
		"This is one split with %d test samples.",
		notebook.Versus(right[paper], floats.Max(right[:paper])), notebook.Versus(right[paper], right[random]),
		len(test.Labels))

	// ## Who has the say
	//
	// The terms have different scales. The paper's eq. 13 *multiplies* each by its best first gain, which
	// widens the gaps; `Balanced` divides by it. A result records each term's weight and gains.
	table := notebook.Table{{"Term", "Weight, paper", "Weight, balanced"}}
	for t, term := range results[paper].Terms {
		table.Add(term.Name, fmt.Sprintf("%.3g", term.Weight), fmt.Sprintf("%.3g", results[balanced].Terms[t].Weight))
	}
	nb.Show(table)
	nb.Plot(weightedGains("The paper's weights", results[paper]), weightedGains("Balanced weights", results[balanced]))

	// Reconstruction's gain is a sum over every entry of every sample, so under the paper's weights it
	// all but decides alone. Its scale rests on σᵣ², here the variance of one entry; balanced weights cancel that.

	// A term of your own is a `selection.Criterion`: a name, and a function that scores the candidates.
}

// label names a selector and its rule for the weights.
func label(selector selection.Selector) string {
	return strings.TrimSpace(selector.Name + " " + string(selector.Weighting))
}

// scaled returns the samples after scaling.
func scaled(data *dataset.Set, scaler features.Scaler) *dataset.Set {
	x := mat.DenseCopyOf(data.X)
	for row := range data.Labels {
		scaler.Scale(x.RawRowView(row), data.X.RawRowView(row))
	}
	return &dataset.Set{X: x, Labels: data.Labels}
}

// rows copies the chosen atoms.
func rows(atoms *mat.Dense, chosen []int) *mat.Dense {
	_, width := atoms.Dims()
	picked := mat.NewDense(len(chosen), width, nil)
	for i, atom := range chosen {
		picked.SetRow(i, atoms.RawRowView(atom))
	}
	return picked
}

// lostEnergy is ‖Y − Ŷ‖² / ‖Y‖².
func lostEnergy(signals, rebuilt *mat.Dense) float64 {
	var residual mat.Dense
	residual.Sub(signals, rebuilt)
	return math.Pow(residual.Norm(2)/signals.Norm(2), 2)
}

// weightedGains draws each term's part in the score of the atom chosen at each step.
func weightedGains(title string, result *selection.Result) notebook.Lines {
	chart := notebook.Lines{Title: title, XLabel: "atom", YLabel: "weight × gain"}
	for _, term := range result.Terms {
		line := notebook.Series{Name: term.Name}
		for step, gain := range term.Gains {
			line.X, line.Y = append(line.X, float64(step+1)), append(line.Y, term.Weight*gain)
		}
		chart.Series = append(chart.Series, line)
	}
	return chart
}
