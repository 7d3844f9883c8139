package paper

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/train"
)

// figureClasses is the number of people or digits in the paper's figures.
const figureClasses = 4

// illustration is the setting of a data set's figures (section IV-A).
type illustration struct {
	features featureSet
	atoms    int
	drawings []drawing
}

// drawing makes the paper's figure of that number, from each split of the first few classes.
type drawing struct {
	number int
	draw   func(ctx context.Context, samples []sample) (*figure.Figure, []Point, error)
}

// sample is one split of the first few classes into halves.
type sample struct {
	*view
	atoms int
	seed  uint64
}

func (e *experiment) drawFigures(ctx context.Context) error {
	if len(e.figures.drawings) == 0 {
		return nil
	}
	e.Stage("figures")
	samples := make([]sample, e.Splits)
	for i := range samples {
		seed := e.Seed + uint64(i)
		training, test := e.corpus.halves(figureClasses, seed)
		v, err := e.figures.features.view(ctx, training, test, seed, nil)
		if err != nil {
			return err
		}
		samples[i] = sample{v, e.figures.atoms, seed}
	}
	for i, d := range e.figures.drawings {
		drawn, points, err := d.draw(ctx, samples)
		if err != nil {
			return fmt.Errorf("figure %d: %w", d.number, err)
		}
		stem := fmt.Sprintf("-figure%d", d.number)
		f := Figure{d.number, e.path(stem + ".png"), points}
		if err := errors.Join(e.write(stem+".png", drawn.PNG()), e.write(stem+".csv", f.csv())); err != nil {
			return err
		}
		e.result.Figures = append(e.result.Figures, f)
		e.Progress(i+1, len(e.figures.drawings))
	}
	return nil
}

func (s sample) limits(sparsity int) (int, int) {
	return withinData(s.atoms, sparsity, len(s.training.labels), s.training.width())
}

// config is the paper's protocol at a figure's size. With no iterations it stops after selection.
func (s sample) config(mode train.Mode, sparsity, iterations int) train.Config {
	config := train.Paper()
	config.Scaling, config.Mode, config.Seed = features.Unit, mode, s.seed
	config.Atoms, config.Sparsity = s.limits(sparsity)
	config.Update.Iterations, config.Update.Skip = iterations, iterations == 0
	return config
}

// reading is a model's view of a sample's test signals.
type reading struct {
	Point
	model                 *train.Model
	codes, reconstruction *mat.Dense
}

// fit trains on the sample's training half, and reads its test half.
func (s sample) fit(ctx context.Context, name string, config train.Config) (reading, error) {
	model, err := train.Fit(ctx, s.training.set(), config)
	if err != nil {
		return reading{}, err
	}
	return s.read(ctx, Point{
		Name:       name,
		Mode:       string(config.Mode),
		Sparsity:   config.Sparsity,
		Iterations: config.Update.Iterations,
	}, model, s.test.x)
}

// read applies a model to x, which is the test signals or a damaged copy of them.
func (s sample) read(ctx context.Context, point Point, model *train.Model, x *mat.Dense) (r reading, err error) {
	r = reading{Point: point, model: model}
	predicted, err := model.Predict(ctx, x)
	if err != nil {
		return r, err
	}
	r.codes, err = model.Encode(ctx, x)
	if err != nil {
		return r, err
	}
	r.reconstruction, err = model.Reconstruct(ctx, x)
	if err != nil {
		return r, err
	}
	var residual mat.Dense
	residual.Sub(r.reconstruction, s.test.x)
	r.Accuracy, r.RMSE = s.test.accuracy(predicted), residual.Norm(2)/math.Sqrt(float64(len(predicted)*s.test.width()))
	return r, nil
}

// fitAll returns the first sample's reading, and the point of the means over all samples.
func fitAll(
	ctx context.Context, samples []sample, name string, config func(sample) train.Config,
) (first reading, mean Point, err error) {
	for i, s := range samples {
		r, err := s.fit(ctx, name, config(s))
		if err != nil {
			return first, mean, err
		}
		if i == 0 {
			first, mean = r, r.Point
		}
		mean.Accuracy += (r.Accuracy - mean.Accuracy) / float64(i+1)
		mean.RMSE += (r.RMSE - mean.RMSE) / float64(i+1)
	}
	return first, mean, nil
}

// scatter plots two of the codes of the test signals.
func (s sample) scatter(title string, codes *mat.Dense, column int) figure.Scatter {
	rows, columns := codes.Dims()
	return figure.Scatter{
		Title:     title,
		XLabel:    fmt.Sprintf("code %d", column+1),
		YLabel:    fmt.Sprintf("code %d", column+2),
		Points:    codes.Slice(0, rows, min(column, columns-1), min(column+2, columns)),
		Labels:    s.test.labels,
		Classes:   s.test.classes,
		MaxPoints: 400,
	}
}

func (p Point) caption(name string) string { return fmt.Sprintf("%s: %.1f%%", name, 100*p.Accuracy) }
