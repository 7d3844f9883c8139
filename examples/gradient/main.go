// Gradient checks automatic differentiation against finite differences and
// the paper's eq. 18, and writes what it found as a notebook.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/notebook"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/sparse"
)

//go:generate go run .

//go:embed main.go
var source string

func main() { notebook.Main("gradient", source, lesson) }

func lesson(_ context.Context, nb *notebook.Notebook, data *dataset.Set) {
	// # The gradient check, and a misprint
	//
	// The update climbs the quadratic mutual information between the codes X = YΦ and the classes.
	// The paper derives its gradient by hand, as eq. 18; itdl has Gorgonia derive it. Here both meet
	// finite differences, which need nothing but the objective's value.

	// ## A small problem with unequal classes
	//
	// We set the first class against the rest, as dedicated mode does, at about one sample to four.
	// The imbalance matters, as the last section shows. Φ is random, and σ follows the codes' spread.
	signals := scaled(nb, data)
	classes, classOf := signals.Classes()
	var own, rest []int
	for row, class := range classOf {
		if class == 0 {
			own = append(own, row)
		} else {
			rest = append(rest, row)
		}
	}
	size := min(40, len(own), len(rest))
	own, rest = own[:size], rest[:size]
	problem := oneAgainstRest(signals, own[:max(1, size/4)], rest)

	const dims = 2
	_, width := data.X.Dims()
	atoms, err := sparse.NoiseAtoms(dims, width, 1)
	nb.Check(err)
	phi := atoms.T()
	sigma := 0.4 * spread(problem.Signals, phi)
	nb.Say("That sets %d samples of class %s against %d others, with σ = %.3g.",
		len(problem.Labels)-size, classes[0], size, sigma)

	// ## Three ways to a gradient
	//
	// The objective is an expression with no derivative in it. Less a constant factor, it is
	//
	//     I = 1/N² Σᵢⱼ (within + all − 2·between)ᵢⱼ · exp(−‖xᵢ − xⱼ‖² / 4σ²)
	//
	// where *within* is 1 for a pair of one class, *all* is the sum of the squared class shares, and
	// *between* is the mean of the pair's two shares. The gradient has the same three sums, with the same
	// factors 1, 1 and −2. The paper prints them as 1, −2 and 1. `Equation18` computes both, in plain loops.
	program, err := graph.Compile(objectives.QMI().Build, problem, dims, graph.Fused)
	nb.Check(err)
	defer program.Close()

	_, autodiff, err := program.Gradient(phi, sigma)
	nb.Check(err)
	differences, err := program.FiniteDifferences(phi, sigma, 1e-3)
	nb.Check(err)
	closed, err := objectives.Equation18(problem, phi, sigma)
	nb.Check(err)

	names := []string{"autodiff", "eq. 18 corrected", "eq. 18 as printed"}
	gradients := []*mat.Dense{autodiff, closed.Gradient, closed.Printed}
	table := notebook.Table{{"Gradient", "Relative error against finite differences"}}
	for i, gradient := range gradients {
		table.Add(names[i], fmt.Sprintf("%.1e", graph.RelativeError(gradient, differences)))
	}
	nb.Show(table)
	nb.Say("Autodiff and the corrected equation share no code, and differ by %.0e. "+
		"The printed one differs from autodiff by %.2g.",
		graph.RelativeError(autodiff, closed.Gradient), graph.RelativeError(autodiff, closed.Printed))

	// ## Entry by entry, and step by step
	//
	// On the left each point is an entry of the gradient; a true one lies on the line y = x. On the right the
	// step of the differences varies. Against a true gradient the error falls with the fourth power of the
	// step, until rounding takes over. Against a wrong one, no step helps.
	steps := []float64{1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1}
	right, wrong := notebook.Series{Name: names[0], X: steps}, notebook.Series{Name: names[2], X: steps}
	for _, step := range steps {
		estimate, err := program.FiniteDifferences(phi, sigma, step)
		nb.Check(err)
		right.Y = append(right.Y, graph.RelativeError(autodiff, estimate))
		wrong.Y = append(wrong.Y, graph.RelativeError(closed.Printed, estimate))
	}
	nb.Plot(
		entries(differences, []string{names[0], names[2]}, autodiff, closed.Printed),
		notebook.Lines{
			Title: "Error by step", XLabel: "step", YLabel: "relative error",
			LogX: true, LogY: true, Series: []notebook.Series{right, wrong},
		},
	)

	// ## Why the misprint is easy to miss
	//
	// If the classes are equally large, *all* and *between* are the same number, and swapping their
	// factors changes nothing. A check on balanced data passes the printed equation.
	var misprint notebook.Series
	for count := 1; count <= size; count++ {
		form, err := objectives.Equation18(oneAgainstRest(signals, own[:count], rest), phi, sigma)
		nb.Check(err)
		misprint.X = append(misprint.X, float64(count)/float64(count+size))
		misprint.Y = append(misprint.Y, graph.RelativeError(form.Printed, form.Gradient))
	}
	nb.Plot(notebook.Lines{
		Title: "Error of eq. 18 as printed", XLabel: "share of the first class", YLabel: "relative error",
		Series: []notebook.Series{misprint},
	})
	nb.Say("The error is %.2g with one sample against %d, and %.2g with equal classes. "+
		"`itdl gradcheck DATA` checks any built-in objective on your data.",
		misprint.Y[0], size, misprint.Y[size-1])
}

// scaled returns the samples with each column mapped onto [0, 1].
func scaled(nb *notebook.Notebook, data *dataset.Set) *dataset.Set {
	scaler, err := features.FitScaler(data.X, features.Range)
	nb.Check(err)
	x := mat.DenseCopyOf(data.X)
	for row := range data.Labels {
		scaler.Scale(x.RawRowView(row), data.X.RawRowView(row))
	}
	return &dataset.Set{X: x, Labels: data.Labels}
}

// oneAgainstRest labels the rows of own 1, and those of rest 0.
func oneAgainstRest(data *dataset.Set, own, rest []int) graph.Data {
	labels := slices.Concat(slices.Repeat([]int{1}, len(own)), make([]int, len(rest)))
	return graph.Data{Signals: data.Subset(slices.Concat(own, rest)).X, Labels: labels, Dedicated: true}
}

// spread is the root of the codes' total variance.
func spread(signals, phi mat.Matrix) float64 {
	var codes mat.Dense
	codes.Mul(signals, phi)
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, &codes, nil)
	return math.Sqrt(covariance.Trace())
}

// entries plots each gradient's entries against those of the reference.
func entries(reference *mat.Dense, names []string, gradients ...*mat.Dense) notebook.Scatter {
	chart := notebook.Scatter{Title: "Entries", XLabel: "finite differences", YLabel: "gradient", Classes: names}
	var points []float64
	for which, gradient := range gradients {
		for i, entry := range gradient.RawMatrix().Data {
			points = append(points, reference.RawMatrix().Data[i], entry)
			chart.Labels = append(chart.Labels, which)
		}
	}
	chart.Points = mat.NewDense(len(chart.Labels), 2, points)
	return chart
}
