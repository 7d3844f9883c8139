package paper

import (
	"context"
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/stratify"
)

// featureSet turns images into signals.
type featureSet struct {
	steps string // for features.Parse
	// components, if positive, ends the steps with pca: so many components, or all that the training images have.
	components int
	scaling    features.Scaling
}

// pixelsAsRead leaves the choice of features, scaling and copies to the search.
var pixelsAsRead = featureSet{steps: "none", scaling: features.Unscaled}

// signals are scaled features, and their classes.
type signals struct {
	x       *mat.Dense
	labels  []int
	classes []string
	side    [2]int // the width and height of the pixelsAsRead
}

func (s signals) width() int { return s.x.RawMatrix().Cols }

func (s signals) set() *dataset.Set {
	return &dataset.Set{X: s.x, Labels: stratify.Pick(s.classes, s.labels), Width: s.side[0], Height: s.side[1]}
}

// accuracy is the share of the signals whose class was predicted.
func (s signals) accuracy(predicted []string) float64 {
	right := 0
	for i, class := range predicted {
		if class == s.classes[s.labels[i]] {
			right++
		}
	}
	return float64(right) / float64(len(predicted))
}

// view is a split as one feature set sees it.
type view struct {
	name           string
	training, test signals
	seconds        float64
}

// view fits the features and the scaling on the training images, and applies them to both parts.
func (f featureSet) view(
	ctx context.Context, training, test *corpus, seed uint64, progress func(done, total int),
) (*view, error) {
	began := time.Now()
	v := &view{name: f.steps}
	if f.components > 0 {
		v.name += fmt.Sprintf(",pca:%d", min(f.components, len(training.labels)-1))
	}
	spec, err := features.Parse(v.name)
	if err != nil {
		return nil, err
	}
	settings := features.Settings{Width: training.width, Height: training.height, Seed: seed, Progress: progress}
	pipeline, x, err := features.Fit(ctx, spec, training.pixels, settings)
	if err != nil {
		return nil, fmt.Errorf("features %s: %w", v.name, err)
	}
	scaler, err := features.FitScaler(x, f.scaling)
	if err != nil {
		return nil, err
	}
	v.training = signals{x: scaled(scaler, x), labels: training.labels, classes: training.classes}
	if f == pixelsAsRead {
		v.training.side = [2]int{training.width, training.height}
	}
	x, err = pipeline.Transform(ctx, test.pixels)
	if err != nil {
		return nil, fmt.Errorf("features %s: %w", v.name, err)
	}
	v.test = signals{x: scaled(scaler, x), labels: test.labels, classes: test.classes}
	v.seconds = time.Since(began).Seconds()
	return v, nil
}

func scaled(scaler features.Scaler, x *mat.Dense) *mat.Dense {
	rows, columns := x.Dims()
	result := mat.NewDense(rows, columns, nil)
	for i := range rows {
		scaler.Scale(result.RawRowView(i), x.RawRowView(i))
	}
	return result
}
