package train

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
)

// chunkRows is how many samples a thread takes at a time.
const chunkRows = 384

// chunk is a run of samples, as signals.
type chunk struct {
	start      int
	signals    *mat.Dense
	lengths    []float64 // what scaling divided each by
	incomplete []int     // the rows that hold NaN
}

// whole is the chunk of some complete signals.
func whole(signals *mat.Dense) chunk { return chunk{signals: signals} }

// checkSamples returns the number of samples in x, if they have the model's width.
func (m *Model) checkSamples(x mat.Matrix) (int, error) {
	if m == nil || m.predictor == nil {
		return 0, errEmptyModel
	}
	if linalg.IsEmpty(x) {
		return 0, errors.New("there are no samples")
	}
	want := m.state.Input.Features
	switch rows, columns := x.Dims(); {
	case columns == want:
		return rows, nil
	case rows == want:
		return 0, fmt.Errorf("the samples have %d features, and the model needs %d; samples are rows, "+
			"so transpose the matrix", columns, want)
	default:
		return 0, fmt.Errorf("the samples have %d features, and the model needs %d", columns, want)
	}
}

// eachChunk turns checked samples into signals a chunk at a time, and calls use in parallel.
func (m *Model) eachChunk(ctx context.Context, x mat.Matrix, use func(chunk) error) error {
	rows, columns := x.Dims()
	size := max(1, min(chunkRows, 1<<21/columns)) // at most 16 MB of large images
	return parallel.Chunks(ctx, rows, size, func(start, end int) error {
		c := chunk{start: start, signals: mat.NewDense(end-start, columns, nil), lengths: make([]float64, end-start)}
		for i := range end - start {
			missing, err := m.checkRow(mat.Row(c.signals.RawRowView(i), start+i, x))
			if err != nil {
				return fmt.Errorf("row %d, %w", start+i+1, err)
			}
			if missing {
				c.incomplete = append(c.incomplete, i)
			}
		}
		if m.state.Features != nil {
			var err error
			c.signals, err = m.state.Features.Transform(ctx, c.signals)
			if err != nil {
				return err
			}
		}
		for i := range c.lengths {
			c.lengths[i] = m.state.Scaler.Scale(c.signals.RawRowView(i), c.signals.RawRowView(i))
		}
		c.incomplete = slices.DeleteFunc(c.incomplete, func(i int) bool {
			return m.state.fillWithMeans(c.signals.RawRowView(i))
		})
		return use(c)
	})
}

// checkRow fills the gaps of a row if the model can, and reports whether any remain.
func (m *Model) checkRow(row []float64) (missing bool, err error) {
	if linalg.FirstNonFinite(row) < 0 {
		return false, nil
	}
	for j, v := range row {
		switch {
		case math.IsInf(v, 0):
			return false, fmt.Errorf("column %d is %v", j+1, v)
		case !math.IsNaN(v):
		case m.state.Input.Fill != nil:
			row[j] = m.state.Input.Fill[j]
		case m.state.Features != nil:
			return false, fmt.Errorf("column %d is missing, and a model that extracts features needs every value", j+1)
		case !m.state.Settings.Encoder.Rebuilds():
			return false, fmt.Errorf("column %d is missing, and the encoder %q needs every value; "+
				"a model trained with --missing fills gaps by medians", j+1, m.state.Settings.EncoderName)
		case !m.allowMissing:
			return false, fmt.Errorf("column %d is NaN; to read it as a missing value, "+
				"use --missing or Model.WithMissing", j+1)
		}
	}
	return m.state.Input.Fill == nil, nil
}

// mapChunks gathers a row of results for each sample.
func (m *Model) mapChunks(
	ctx context.Context, x mat.Matrix, width func() int, compute func(chunk) (*mat.Dense, error),
) (*mat.Dense, error) {
	rows, err := m.checkSamples(x)
	if err != nil {
		return nil, err
	}
	if err := limit.Matrix(rows, width()); err != nil {
		return nil, fmt.Errorf("%w; take the samples in several parts", err)
	}
	results := mat.NewDense(rows, width(), nil)
	if err := m.eachChunk(ctx, x, func(c chunk) error {
		part, err := compute(c)
		if err == nil {
			linalg.Slice(results, c.start, c.start+len(c.lengths)).Copy(part)
		}
		return err
	}); err != nil {
		return nil, err
	}
	return results, nil
}

// inputs is coder.inputs, for incomplete rows too.
func (c chunk) inputs(ctx context.Context, coder *coder, residuals bool) (*mat.Dense, error) {
	inputs, err := coder.inputs(ctx, c.signals, residuals)
	if err != nil {
		return nil, err
	}
	for _, i := range c.incomplete {
		if err := coder.codeObserved(inputs.RawRowView(i), c.signals.RawRowView(i)); err != nil {
			return nil, fmt.Errorf("row %d: %w", c.start+i+1, err)
		}
	}
	return inputs, c.checkResults(inputs)
}

// checkResults catches a sample so far outside the training range that it overflows.
func (c chunk) checkResults(results *mat.Dense) error {
	for i, norm := range linalg.SquaredNorms(results) {
		if !linalg.IsFinite(norm) {
			return fmt.Errorf("row %d: its values are too large for this model's scaling", c.start+i+1)
		}
	}
	return nil
}
