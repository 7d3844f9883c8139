// Dedicated learns atoms for each class, rebuilds samples from them even
// when values are missing, and writes what it did as a notebook.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/notebook"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

//go:generate go run .

//go:embed main.go
var source string

func main() { notebook.Main("dedicated", source, lesson) }

func lesson(ctx context.Context, nb *notebook.Notebook, data *dataset.Set) {
	// # Dedicated atoms, reconstruction and missing pixels
	//
	// In dedicated mode each class has its own atoms, chosen to rebuild that class and to tell it from the
	// rest. A sample is coded with *every* class's atoms, so no label is needed to classify it.

	// ## Two updates
	//
	// Mutual information alone gives the atoms no reason to keep looking like their class. We train
	// once with it, and once with a term for reconstruction beside it. `Residuals` lets the classifier also see
	// how badly each class's atoms fit a sample. Scaling to a range keeps rarely inked pixels from looming large.
	training, test, err := data.Split(0.3, 0)
	nb.Check(err)
	_, width := data.X.Dims()
	fit := func(formula string) *train.Model {
		objective, err := objectives.Parse(formula)
		nb.Check(err)
		model, err := train.Fit(ctx, training, train.Config{
			Scaling:    features.Range,
			Mode:       train.Dedicated,
			Sparsity:   min(6, (width+2)/3, len(training.Labels)),
			Update:     train.Update{Objective: objective},
			Classifier: train.Classifier{Residuals: true},
		})
		nb.Check(err)
		return model
	}
	formulas := []string{"qmi", "qmi + 0.5*reconstruction"}
	models := []*train.Model{fit(formulas[0]), fit(formulas[1])}

	// Each row holds the first atoms of a class, for at most six classes.
	nb.Plot(atoms(formulas[0], models[0], data), atoms(formulas[1], models[1], data))

	// ## Reconstruction
	//
	// `Reconstruct` predicts a sample's class, projects the sample on that class's atoms, and undoes the scaling.
	table := notebook.Table{{"Objective", "Test accuracy", "Error of a rebuilt value (RMS)"}}
	shown := []notebook.GalleryRow{{Caption: "test sample", Samples: preview(test.X, data, 1)}}
	var accuracies, misses []float64
	for i, model := range models {
		score, err := model.Evaluate(ctx, test)
		nb.Check(err)
		rebuilt, err := model.Reconstruct(ctx, test.X)
		nb.Check(err)
		accuracies, misses = append(accuracies, score.Accuracy), append(misses, rmsError(test.X, rebuilt, nil))
		table.Add(formulas[i], notebook.Percent(accuracies[i]), fmt.Sprintf("%.3g", misses[i]))
		shown = append(shown, notebook.GalleryRow{Caption: formulas[i], Samples: preview(rebuilt, data, 1)})
	}
	nb.Plot(notebook.Gallery{Title: "Reconstructions", Width: data.Width, Height: data.Height, Rows: shown})
	nb.Show(table)
	nb.Say("The reconstruction term takes the error from %.3g to %.3g. "+
		"Its accuracy is %s that of `qmi` alone, on %d test samples.",
		misses[0], misses[1], notebook.Versus(accuracies[1], accuracies[0]), len(test.Labels))

	// ## Missing pixels
	//
	// `WithMissing` reads NaN as a value that was not observed. The code then comes from least squares on
	// the others, and the reconstruction fills the gaps. We go on with the model that was trained to reconstruct.
	tolerant := models[1].WithMissing()
	damaged := erase(test.X, 0.4)
	restored, err := tolerant.Reconstruct(ctx, damaged)
	nb.Check(err)
	stages := []notebook.GalleryRow{
		{Caption: "test sample", Samples: preview(test.X, data, 1)},
		{Caption: "40% erased", Samples: preview(damaged, data, 1)},
		{Caption: "restored", Samples: preview(restored, data, 1)},
	}
	nb.Plot(notebook.Gallery{Title: "Filling the gaps", Width: data.Width, Height: data.Height, Rows: stages})
	nb.Say("The restored values miss the erased ones by %.3g (RMS). The training means would miss them by %.3g.",
		rmsError(test.X, restored, damaged), rmsError(test.X, withMeans(damaged, training.X), damaged))

	// ## Classifying what is left
	//
	// The plain rivals are a linear and a Gaussian SVM on the pixels, with the training mean in each gap.
	// None of the three has seen a gap in training.
	shares := []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6}
	ours := notebook.Series{Name: "dedicated atoms", X: shares}
	rivals := []notebook.Series{{Name: "Gaussian SVM", X: shares}, {Name: "linear SVM", X: shares}}
	for _, share := range shares {
		damaged := &dataset.Set{X: erase(test.X, share), Labels: test.Labels}
		score, err := tolerant.Evaluate(ctx, damaged)
		nb.Check(err)
		ours.Y = append(ours.Y, score.Accuracy)

		damaged.X = withMeans(damaged.X, training.X)
		rows, err := compare.Run(ctx, training, []compare.Candidate{plain(train.RBF), plain(train.Linear)},
			compare.Settings{Test: damaged})
		nb.Check(err)
		for i, row := range rows {
			nb.Check(row.Err)
			rivals[i].Y = append(rivals[i].Y, row.Accuracy)
		}
	}
	series := append([]notebook.Series{ours}, rivals...)
	nb.Plot(notebook.Lines{Title: "Test accuracy", XLabel: "share erased", Series: series})
	last := len(shares) - 1
	nb.Say("On whole samples the atoms are %s the linear SVM, and %s the Gaussian one. "+
		"With %.0f%% erased they get %.2f%% right: %s the linear SVM, and %s the Gaussian one.",
		notebook.Versus(ours.Y[0], rivals[1].Y[0]), notebook.Versus(ours.Y[0], rivals[0].Y[0]),
		100*shares[last], 100*ours.Y[last],
		notebook.Versus(ours.Y[last], rivals[1].Y[last]), notebook.Versus(ours.Y[last], rivals[0].Y[last]))
}

// plain is an SVM on the samples themselves, scaled as for the atoms. It tunes itself.
func plain(kind train.ClassifierKind) compare.Candidate {
	config := train.Config{Scaling: features.Range, Classifier: train.Classifier{Kind: kind}}
	return compare.Candidate{Name: string(kind), Method: compare.Plain(config)}
}

// erase returns x with a share of each row's values, drawn at random, set to NaN.
func erase(x *mat.Dense, share float64) *mat.Dense {
	damaged, random := mat.DenseCopyOf(x), rand.New(rand.NewPCG(1, 1))
	rows, columns := x.Dims()
	count := min(int(math.Round(share*float64(columns))), columns-1)
	for i := range rows {
		for _, j := range random.Perm(columns)[:count] {
			damaged.Set(i, j, math.NaN())
		}
	}
	return damaged
}

// withMeans returns x with each NaN replaced by its column's mean in training.
func withMeans(x, training *mat.Dense) *mat.Dense {
	filled := mat.DenseCopyOf(x)
	rows, columns := x.Dims()
	for j := range columns {
		mean := stat.Mean(mat.Col(nil, j, training), nil)
		for i := range rows {
			if math.IsNaN(x.At(i, j)) {
				filled.Set(i, j, mean)
			}
		}
	}
	return filled
}

// rmsError compares all the values or, given a damaged copy, those that it lacks.
func rmsError(truth, estimate, damaged *mat.Dense) float64 {
	var sum, count float64
	rows, columns := truth.Dims()
	for i := range rows {
		for j := range columns {
			if miss := truth.At(i, j) - estimate.At(i, j); damaged == nil || math.IsNaN(damaged.At(i, j)) {
				sum, count = sum+miss*miss, count+1
			}
		}
	}
	return math.Sqrt(sum / max(1, count))
}

// atoms draws a row of atoms for each of the first classes.
func atoms(title string, model *train.Model, like *dataset.Set) notebook.Gallery {
	gallery := notebook.Gallery{Title: title, Width: like.Width, Height: like.Height}
	dictionaries := model.Dictionaries()
	for _, d := range dictionaries[:min(6, len(dictionaries))] {
		row := notebook.GalleryRow{Caption: d.Class, Samples: preview(d.Atoms, like, 0.5), Signed: true}
		gallery.Rows = append(gallery.Rows, row)
	}
	return gallery
}

// preview is the first rows of x, as many as fit across a share of the page.
func preview(x *mat.Dense, like *dataset.Set, share float64) mat.Matrix {
	tiles := 6.0
	if like.Width > 0 { // Images are narrower than the profiles of other samples.
		tiles = 12
	}
	rows, columns := x.Dims()
	return x.Slice(0, min(rows, int(share*tiles)), 0, columns)
}
