package features

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features/internal/vision"
	"github.com/itdl-go/itdl/internal/parallel"
)

const defaultSize = 256

var sizeParameter = Parameter{Name: "size", Min: 1, Max: 1 << 20, Whole: true}

// randomKind multiplies by independent N(0, 1/size) entries, which keeps squared lengths on average.
var randomKind = kind{
	name:       "random",
	parameters: []Parameter{sizeParameter},
	outline: func(s *step, _ int) (shape, error) {
		size := settle(s, "size", min(defaultSize, s.in.features))
		if size > maxEntries/s.in.features {
			return shape{}, fmt.Errorf("a projection from %d features to %d needs over 4 GiB", s.in.features, size)
		}
		return shape{features: size}, nil
	},
	build: func(s *step) (stage, error) {
		weights := mat.NewDense(s.out.features, s.in.features, nil)
		deviation := 1 / math.Sqrt(float64(s.out.features))
		// Saved models hold the seed alone, so these draws are part of their format.
		parallel.For(s.out.features, func(i int) {
			random, row := rand.New(rand.NewPCG(s.seed, uint64(i))), weights.RawRowView(i)
			for j := range row {
				row[j] = deviation * random.NormFloat64()
			}
		})
		return &affine{weights: weights}, nil
	},
}

// pcaKind projects the centred rows on their leading principal axes.
var pcaKind = kind{
	name:         "pca",
	parameters:   []Parameter{sizeParameter},
	needsAllRows: true,
	outline:      func(s *step, samples int) (shape, error) { return outlineAxes(s, samples, defaultSize) },
	learn: func(ctx context.Context, s *step, training source) error {
		_, err := learnAxes(ctx, s, training)
		return err
	},
	build: buildAxes,
}

// whitenKind is pcaKind with component i divided by √(λᵢ + ridge × mean λ), over the variances λ that it keeps.
var whitenKind = kind{
	name:         "whiten",
	parameters:   []Parameter{{Name: "ridge", Max: 1000}, sizeParameter},
	needsAllRows: true,
	outline: func(s *step, samples int) (shape, error) {
		settle(s, "ridge", 0.1)
		return outlineAxes(s, samples, int(sizeParameter.Max))
	},
	learn: func(ctx context.Context, s *step, training source) error {
		components, err := learnAxes(ctx, s, training)
		if err != nil {
			return err
		}
		floor := floats.Norm(components.Deviations, 2) * math.Sqrt(s.values["ridge"]/float64(s.out.features))
		for i, deviation := range components.Deviations {
			gain := 1 / math.Hypot(deviation, floor)
			if deviation == 0 { // the axis is zero too
				gain = 0
			}
			floats.Scale(gain, components.Axes.RawRowView(i))
		}
		return nil
	},
	build: buildAxes,
}

func outlineAxes(s *step, samples, preferred int) (shape, error) {
	if samples < 2 {
		return shape{}, errors.New("it needs at least 2 samples")
	}
	limit := min(s.in.features, samples-1)
	size := settle(s, "size", min(preferred, limit))
	switch {
	case size > s.in.features && limit == s.in.features:
		return shape{}, fmt.Errorf("size is %d, but there are only %d features", size, limit)
	case size > limit:
		return shape{}, fmt.Errorf("size is %d, but %d samples have at most %d components", size, samples, limit)
	}
	return shape{features: size}, nil
}

func learnAxes(ctx context.Context, s *step, training source) (*vision.Components, error) {
	x, err := training.whole(ctx)
	if err != nil {
		return nil, err
	}
	components, err := vision.PrincipalComponents(ctx, x, s.out.features)
	if err != nil {
		return nil, err
	}
	if components.Deviations[0] == 0 {
		return nil, errors.New("all the training samples are the same")
	}
	s.keep("mean", mat.NewDense(1, s.in.features, components.Mean))
	s.keep("weights", components.Axes)
	return components, nil
}

func buildAxes(s *step) (stage, error) {
	mean, meanErr := s.recall("mean", 1, s.in.features)
	weights, weightsErr := s.recall("weights", s.out.features, s.in.features)
	if err := errors.Join(meanErr, weightsErr); err != nil {
		return nil, err
	}
	return &affine{mean: mean.RawRowView(0), weights: weights}, nil
}
