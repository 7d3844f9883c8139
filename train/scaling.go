package train

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
)

// scaled is the signals, and the scaler that made them.
type scaled struct {
	*samples
	scaler  features.Scaler
	lengths []float64 // what each row was divided by
}

// scaleFeatures returns its result with an error too, once it has begun to overwrite the features.
func scaleFeatures(ctx context.Context, j *job, in *samples, overwrite bool) (*scaled, error) {
	scaler, err := features.FitLabelledScaler(in.x, in.labels, j.Scaling)
	if err != nil {
		return nil, err
	}
	x := in.x
	if !overwrite {
		x = mat.NewDense(in.count(), in.features(), nil)
	}
	out := &scaled{in.with(x), scaler, make([]float64, in.count())}
	// A pass takes a moment, and one that stopped half way could not be undone.
	_ = parallel.Chunks(context.WithoutCancel(ctx), in.count(), chunkRows, func(start, end int) error {
		for i := start; i < end; i++ {
			out.lengths[i] = scaler.Scale(x.RawRowView(i), in.x.RawRowView(i))
		}
		return nil
	})
	return out, checkSignals(x, j.Scaling)
}

func checkSignals(x *mat.Dense, scaling features.Scaling) error {
	largest := linalg.Magnitude(x)
	if largest > 1e50 || largest > 0 && largest < 1e-50 {
		return fmt.Errorf("the signals' largest entry is %g, too far from 1 to compute with; choose a --scale", largest)
	}
	if linalg.Spread(x) > 1e-14*largest {
		return nil
	}
	err := errors.New("all samples are equal after scaling, so nothing tells the classes apart")
	if scaling == features.Unscaled {
		return err
	}
	return configError(fmt.Errorf("%w; if they differ, choose another --scale than %s", err, scaling))
}

// undo turns the signals back into the features, up to rounding. A nil result has nothing to undo.
func (s *scaled) undo() {
	if s == nil {
		return
	}
	for i, length := range s.lengths {
		s.scaler.Unscale(s.x.RawRowView(i), length)
	}
}

// apply returns other features as signals.
func (s *scaled) apply(x *mat.Dense) *mat.Dense {
	rows, columns := x.Dims()
	signals := mat.NewDense(rows, columns, nil)
	for i := range rows {
		s.scaler.Scale(signals.RawRowView(i), x.RawRowView(i))
	}
	return signals
}
