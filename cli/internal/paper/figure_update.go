package paper

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/train"
)

const (
	shortUpdate  = 5
	longUpdate   = 100
	missingShare = 0.6
	shownDigits  = 4 // of each class
)

// stages are the iterations before, during and after the update.
var stages = []int{0, shortUpdate, longUpdate}

func stageName(iterations int) string {
	if iterations == 0 {
		return "as selected"
	}
	return fmt.Sprintf("%d steps", iterations)
}

// drawUpdate is Figure 3 for shared atoms and Figure 4 for dedicated ones: the codes on two atoms,
// as the update proceeds.
func drawUpdate(mode train.Mode) func(context.Context, []sample) (*figure.Figure, []Point, error) {
	return func(ctx context.Context, samples []sample) (*figure.Figure, []Point, error) {
		var (
			readings []reading
			points   []Point
			charts   []figure.Chart
		)
		for _, iterations := range stages {
			config := func(s sample) train.Config { return s.config(mode, 2, iterations) }
			first, mean, err := fitAll(ctx, samples, stageName(iterations), config)
			if err != nil {
				return nil, nil, err
			}
			readings, points = append(readings, first), append(points, mean)
		}
		start, err := orthonormalStart(ctx, samples, mode, points[0])
		if err != nil {
			return nil, nil, err
		}
		points = append(points, start)
		for set, dictionary := range readings[0].model.Dictionaries() {
			for _, r := range readings {
				title := r.caption(r.Name)
				if mode == train.Dedicated {
					title = fmt.Sprintf("atoms of %s, %s", dictionary.Class, title)
				}
				charts = append(charts, samples[0].scatter(title, r.codes, 2*set))
			}
		}
		drawn, err := figure.Grid(len(stages), charts...)
		return drawn, points, err
	}
}

// orthonormalStart is the point of the selected atoms made orthonormal, where the update starts. What that
// alone gives is not the update's work. The atoms span what they did, so the error stays that of the selected ones.
func orthonormalStart(ctx context.Context, samples []sample, mode train.Mode, selected Point) (Point, error) {
	start := selected
	start.Name, start.Accuracy = "made orthonormal", 0
	for _, s := range samples {
		config := s.config(mode, 2, 1)
		config.Baselines = true
		model, err := train.Fit(ctx, s.training.set(), config)
		if err != nil {
			return start, err
		}
		evaluation, err := model.Evaluate(ctx, s.test.set())
		if err != nil {
			return start, err
		}
		start.Accuracy += evaluation.Baselines.BeforeUpdate / float64(len(samples))
	}
	return start, nil
}

// drawReconstructions is Figure 5: two atoms for each digit, and what they make of whole and of damaged images.
func drawReconstructions(ctx context.Context, samples []sample) (*figure.Figure, []Point, error) {
	s := samples[0]
	shown, _ := stratify.Take(s.test.labels, s.seed, func(size int) int { return min(size, shownDigits) })
	shown = groupByClass(shown, s.test.labels)
	damaged := withMissing(s.test.x, s.seed)
	gallery := func(title string, rows ...figure.GalleryRow) figure.Gallery {
		return figure.Gallery{Title: title, Width: digitSide, Height: digitSide, Columns: len(shown), Rows: rows}
	}
	atoms := gallery("Atoms, two for each digit")
	whole := gallery("Whole images", figure.GalleryRow{Caption: "test images", Samples: linalg.Rows(s.test.x, shown)})
	filled := gallery("60% of the pixels missing",
		figure.GalleryRow{Caption: "test images", Samples: linalg.Rows(damaged, shown)})
	var points []Point
	for _, variant := range reconstructionVariants(s) {
		r, err := s.fit(ctx, variant.name, variant.config)
		if err != nil {
			return nil, nil, err
		}
		missing, err := s.read(ctx, r.Point, r.model.WithMissing(), damaged)
		if err != nil {
			return nil, nil, err
		}
		missing.Name += ", pixels missing"
		points = append(points, r.Point, missing.Point)
		atoms.Rows = append(atoms.Rows, atomRow(r))
		whole.Rows = append(whole.Rows, figure.GalleryRow{
			Caption: r.caption(r.Name),
			Samples: clipped(r.reconstruction, shown),
		})
		filled.Rows = append(filled.Rows, figure.GalleryRow{
			Caption: missing.caption(r.Name),
			Samples: clipped(missing.reconstruction, shown),
		})
	}
	drawn, err := figure.Grid(1, atoms, whole, filled)
	return drawn, points, err
}

type namedConfig struct {
	name   string
	config train.Config
}

// reconstructionVariants are the paper's stages, and an update that keeps its λ₃ term.
func reconstructionVariants(s sample) []namedConfig {
	var variants []namedConfig
	for _, iterations := range []int{0, 30, longUpdate} {
		variants = append(variants, namedConfig{stageName(iterations), s.config(train.Dedicated, 2, iterations)})
	}
	config := s.config(train.Dedicated, 2, longUpdate)
	config.Update.Objective = withReconstruction(1)
	return append(variants, namedConfig{"with λ3", config})
}

func atomRow(r reading) figure.GalleryRow {
	row := figure.GalleryRow{Caption: r.Name, Signed: true}
	var entries []float64
	for _, dictionary := range r.model.Dictionaries() {
		entries = append(entries, linalg.Entries(dictionary.Atoms)...)
		for range dictionary.Atoms.RawMatrix().Rows {
			row.Labels = append(row.Labels, dictionary.Class)
		}
	}
	row.Samples = mat.NewDense(len(row.Labels), digitSide*digitSide, entries)
	return row
}

func groupByClass(rows, labels []int) []int {
	var grouped []int
	for _, members := range stratify.Members(stratify.Pick(labels, rows)) {
		grouped = append(grouped, stratify.Pick(rows, members)...)
	}
	return grouped
}

// withMissing returns a copy of x with NaN in the same share of each row.
func withMissing(x *mat.Dense, seed uint64) *mat.Dense {
	random, damaged := rand.New(rand.NewPCG(seed, 5)), mat.DenseCopyOf(x)
	rows, columns := x.Dims()
	for i := range rows {
		for _, j := range random.Perm(columns)[:int(math.Round(missingShare*float64(columns)))] {
			damaged.Set(i, j, math.NaN())
		}
	}
	return damaged
}

// clipped returns some rows of x, limited to the pixels' range so that one wild value cannot dim a gallery.
func clipped(x *mat.Dense, rows []int) *mat.Dense {
	picked := linalg.Rows(x, rows)
	picked.Apply(func(_, _ int, value float64) float64 { return min(1, max(0, value)) }, picked)
	return picked
}
