// Patches learns dictionaries of an image's patches, measures what each stage adds, and writes that as a notebook.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/notebook"
	"github.com/itdl-go/itdl/train"
)

//go:generate go run .

//go:embed main.go
var source string

func main() { notebook.MainOnImages("patches", source, lesson) }

func lesson(ctx context.Context, nb *notebook.Notebook, data *dataset.Set) {
	// # A dictionary of patches
	//
	// An atom as large as the image must find its object in just one place. An atom of 5×5 pixels is tried
	// everywhere, so it finds a stroke or an edge wherever that lies. This notebook runs the three stages on such
	// *patches*: K-SVD learns atoms, selection keeps the telling ones, and the update improves them.

	// ## The images
	//
	// Tiny, centred images are easy for any method. So each of those is first enlarged, given a colour,
	// and put somewhere on a wavy background. Images of your own, from 16×16 up, stay as they are.
	if min(data.Width, data.Height) < 16 {
		data = scattered(data)
	}
	training, test, err := data.Split(0.4, 0)
	nb.Check(err)
	samples, width := training.X.Dims()
	first := []notebook.GalleryRow{{Samples: training.X.Slice(0, min(samples, 24), 0, width)}}
	nb.Plot(notebook.Gallery{Title: "Training images", Width: data.Width, Height: data.Height, Rows: first})

	// ## The atoms
	//
	// `train.Images` is `--preset images`: two layers of patches, and a Gaussian process on their pooled responses.
	// `Tiles` gives the first layer's atoms as pictures. K-SVD finds what is common in the images.
	// The update then turns the atoms towards what tells the classes apart.
	model, err := train.Fit(ctx, training, train.Images(training))
	nb.Check(err)
	tiles, _ := model.Tiles()
	gallery := func(title string, atoms *mat.Dense) notebook.Gallery {
		rows := []notebook.GalleryRow{{Samples: atoms, Signed: true}}
		return notebook.Gallery{Title: title, Width: tiles.Side, Height: tiles.Side, Rows: rows}
	}
	nb.Plot(gallery("Before the update", tiles.Before))
	nb.Plot(gallery("After the update", tiles.After))

	// ## What each stage adds
	//
	// We build the model up from a plain SVM on the pixels. Selection matters most where atoms are few,
	// so the first layer starts with only four. Each step is trained under three seeds, and scored on the test images.
	step := func(name, encoder string, atoms int, updates bool) compare.Candidate {
		config := train.Images(training)
		config.Encoder, err = encoders.Parse(encoder)
		nb.Check(err)
		config.Atoms = atoms
		config.Update.Skip = !updates
		return compare.Candidate{Name: name, Method: compare.Train(config)}
	}
	svm := compare.Plain(train.Config{Classifier: train.Classifier{Kind: train.RBF}})
	steps := []compare.Candidate{
		{Name: "Gaussian SVM on the pixels", Method: svm},
		step("4 atoms from K-SVD", "patches:first=4:second=0", 4, false),
		step("4 atoms, selected among 64", "patches:first=4:second=0", 64, false),
		step("16 atoms and a second layer", "patches", 0, false),
		step("and the update", "patches", 0, true),
	}
	rows, err := compare.Run(ctx, training, steps, compare.Settings{Test: test, Seeds: 3})
	nb.Check(err)

	var bars []notebook.Bar
	table := notebook.Table{{"Model", "Test accuracy", "Deviation over the seeds"}}
	for _, row := range rows {
		nb.Check(row.Err)
		bars = append(bars, notebook.Bar{Label: row.Name, Value: row.Accuracy, Group: "patches"})
		table.Add(row.Name, notebook.Percent(row.Accuracy), fmt.Sprintf("%.1f", 100*row.Std))
	}
	bars[0].Group = "no dictionary"
	nb.Plot(notebook.Bars{Title: "Test accuracy", Bars: bars, Format: notebook.Percent})
	nb.Show(table)
	nb.Say("On %d test images, the selected atoms are %s those of K-SVD. The whole model is %s itself before "+
		"the update, and %s the SVM on the pixels.", len(test.Labels),
		notebook.Versus(rows[2].Accuracy, rows[1].Accuracy),
		notebook.Versus(rows[4].Accuracy, rows[3].Accuracy),
		notebook.Versus(rows[4].Accuracy, rows[0].Accuracy))

	// To try your own images, put each class in a subfolder and add `--data FOLDER`.
	// `itdl report` goes further, and shows the patches that excite each atom.
}

// scattered draws each small image at twice its size and in a random colour, somewhere on a background of waves.
func scattered(small *dataset.Set) *dataset.Set {
	const zoom, margin, channels = 2, 8, 3
	small = small.Gray()
	width, height := zoom*small.Width+margin, zoom*small.Height+margin
	darkest, brightest := mat.Min(small.X), mat.Max(small.X)
	random := rand.New(rand.NewPCG(1, 1))

	images := mat.NewDense(len(small.Labels), channels*width*height, nil)
	for i := range small.Labels {
		figure := mat.NewDense(small.Height, small.Width, mat.Row(nil, i, small.X))
		figure.Apply(func(_, _ int, v float64) float64 { return (v - darkest) / (brightest - darkest) }, figure)
		left, top := margin*random.Float64(), margin*random.Float64()
		down, across := math.Sincos(math.Pi * random.Float64())
		for channel := range channels {
			ink := 0.5 + 0.5*random.Float64()
			trough, crest := 0.5*random.Float64(), 0.5*random.Float64()
			for at := range width * height {
				x, y := float64(at%width), float64(at/width)
				ground := trough + (crest-trough)*(1+math.Sin(across*x+down*y))/2
				cover := interpolated(figure, (y-top)/zoom, (x-left)/zoom)
				images.Set(i, channel*width*height+at, ground+cover*(ink-ground))
			}
		}
	}
	return &dataset.Set{X: images, Labels: small.Labels, Width: width, Height: height, Channels: channels}
}

// interpolated reads an image between its pixels, bilinearly. Outside it is zero.
func interpolated(image *mat.Dense, y, x float64) (level float64) {
	rows, columns := image.Dims()
	for row := max(0, int(y)); row < min(rows, int(y)+2); row++ {
		for column := max(0, int(x)); column < min(columns, int(x)+2); column++ {
			weight := max(0, 1-math.Abs(y-float64(row))) * max(0, 1-math.Abs(x-float64(column)))
			level += weight * image.At(row, column)
		}
	}
	return level
}
