package features

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// unitKind scales each row to length 1. A zero row stays zero.
var unitKind = kind{
	name: "unit",
	build: func(s *step) (stage, error) {
		return rowStage{s.out.features, func(dst, src []float64) {
			copy(dst, src)
			linalg.Normalize(dst)
		}}, nil
	},
}

// logKind gives log(1 + t/floor), where t runs from 0 at the least training value to 1 at the greatest.
// Values below the least count as the least.
var logKind = kind{
	name:       "log",
	parameters: []Parameter{{Name: "floor", Min: 1e-9, Max: 1000}},
	outline: func(s *step, _ int) (shape, error) {
		settle(s, "floor", 0.004) // about one grey level in 255
		return s.in, nil
	},
	learn: func(ctx context.Context, s *step, training source) error {
		low, high := math.Inf(1), math.Inf(-1)
		err := training.scan(ctx, training.everyRow(), func(_ int, chunk *mat.Dense) error {
			low, high = min(low, floats.Min(linalg.Entries(chunk))), max(high, floats.Max(linalg.Entries(chunk)))
			return nil
		})
		s.keep("range", mat.NewDense(1, 2, []float64{low, high}))
		return err
	},
	build: func(s *step) (stage, error) {
		bounds, err := s.recall("range", 1, 2)
		if err != nil {
			return nil, err
		}
		low, high := bounds.At(0, 0), bounds.At(0, 1)
		unit := (high - low) * s.values["floor"]
		if unit <= 0 || !linalg.IsFinite(unit) {
			return nil, fmt.Errorf("the training values run from %g to %g, which is no usable range", low, high)
		}
		return rowStage{s.out.features, func(dst, src []float64) {
			for j, v := range src {
				dst[j] = math.Log(1 + max(0, v-low)/unit)
			}
		}}, nil
	},
}
