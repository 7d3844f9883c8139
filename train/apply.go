package train

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/internal/wellknown"
)

// Predict returns the class of each row of x.
func (m *Model) Predict(ctx context.Context, x mat.Matrix) ([]string, error) {
	if _, err := m.checkSamples(x); err != nil {
		return nil, err
	}
	classes, err := m.predictWith(ctx, x)
	if err != nil {
		return nil, err
	}
	return stratify.Pick(m.state.Classes, classes[0]), nil
}

// Scores has a row for each row of x and a column for each of [Model.Classes], and is largest at the predicted class.
// Package classifiers says what each kind's scores are.
func (m *Model) Scores(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	if m != nil && m.state.Settings.Classifier.Kind == NoClassifier {
		return nil, errNoClassifier
	}
	if m.isAverage() {
		return m.logMeanProbabilities(ctx, x)
	}
	width := func() int { return len(m.state.Classes) }
	return m.mapChunks(ctx, x, width, func(c chunk) (*mat.Dense, error) { return m.predictor.scores(ctx, c) })
}

// Probabilities is the softmax of [Model.Scores], at a temperature that was fitted on samples held out of training.
// With Balanced class weights, they take the classes as equally likely beforehand.
func (m *Model) Probabilities(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	if m.isAverage() {
		return m.meanProbabilities(ctx, x)
	}
	scores, err := m.Scores(ctx, x)
	if err != nil {
		return nil, err
	}
	if m.state.Head.Temperature == 0 {
		return nil, errors.New("the model comes from a release that did not calibrate probabilities; " +
			"it gives scores (--scores), or can be trained again")
	}
	classify.Softmax(scores, float64(m.state.Head.Temperature))
	return scores, nil
}

// classifier gives the class of each signal.
type classifier func(context.Context, chunk) ([]int, error)

// predictWith returns the model's classes for checked samples, and then those of each baseline.
func (m *Model) predictWith(ctx context.Context, x mat.Matrix, baselines ...classifier) ([][]int, error) {
	if !m.isAverage() {
		return m.classify(ctx, x, append([]classifier{m.predictor.predict}, baselines...))
	}
	mean, err := m.meanProbabilities(ctx, x)
	if err != nil {
		return nil, err
	}
	var others [][]int
	if len(baselines) > 0 {
		others, err = m.classify(ctx, x, baselines)
	}
	return append([][]int{classify.Winners(mean)}, others...), err
}

// classify runs several classifiers over checked samples, so that features are extracted once.
func (m *Model) classify(ctx context.Context, x mat.Matrix, classifiers []classifier) ([][]int, error) {
	rows, _ := x.Dims()
	classes := make([][]int, len(classifiers))
	for i := range classes {
		classes[i] = make([]int, rows)
	}
	return classes, m.eachChunk(ctx, x, func(c chunk) error {
		for i, predict := range classifiers {
			predicted, err := predict(ctx, c)
			if err != nil {
				return err
			}
			copy(classes[i][c.start:], predicted)
		}
		return nil
	})
}

// Signals returns the rows of x after the model's features and scaling. The atoms live in this space.
func (m *Model) Signals(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return m.mapChunks(ctx, x, m.signalWidth, func(c chunk) (*mat.Dense, error) {
		if len(c.incomplete) > 0 {
			return c.signals, nil
		}
		return c.signals, c.checkResults(c.signals)
	})
}

// Encode returns the codes of the rows of x. Dedicated atoms give T columns for each class in turn.
func (m *Model) Encode(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	width := func() int { return m.predictor.width(false) }
	return m.mapChunks(ctx, x, width, func(c chunk) (*mat.Dense, error) {
		return c.inputs(ctx, m.predictor.coder, false)
	})
}

// Responses returns what the encoder makes of the rows of x, before Φ shortens it to their codes. For an encoder such
// as topk this is the sparse code, with a column for each atom.
// The linear encoder's responses are the signals themselves.
func (m *Model) Responses(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	if m == nil || m.state.Settings.Encoder.Formula() == nil {
		return m.Signals(ctx, x)
	}
	set := m.state.Sets[0]
	width := func() int { return set.Phi.RawMatrix().Rows }
	return m.mapChunks(ctx, x, width, func(c chunk) (*mat.Dense, error) {
		responses, err := set.respond(m.state.Settings.Encoder, c.signals)
		if err != nil {
			return nil, err
		}
		return responses, c.checkResults(responses)
	})
}

// Output returns what the encoder names with [graph.Encoding.Output], for all the rows of x at once.
func (m *Model) Output(ctx context.Context, x mat.Matrix, name string) (*mat.Dense, error) {
	signals, err := m.Signals(ctx, x)
	if err != nil {
		return nil, err
	}
	formula := m.state.Settings.Encoder.Formula()
	if formula == nil {
		return nil, fmt.Errorf("the linear encoder has no output %q", name)
	}
	return formula.Output(m.state.Sets[0].encoderData(signals), name)
}

// Reconstruct projects each row of x on the atoms, and undoes the scaling. Dedicated atoms are those
// of the predicted class. A model that extracts features gives those features, not the samples.
// A Principal encoder, such as columns, gives the least-squares estimate from the code. No other encoder can do this.
func (m *Model) Reconstruct(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	if m != nil && !m.state.Settings.Encoder.Rebuilds() {
		return nil, fmt.Errorf("the codes of the encoder %q do not rebuild a sample; "+
			"reconstruction needs a model with the linear encoder", m.state.Settings.EncoderName)
	}
	return m.mapChunks(ctx, x, m.signalWidth, func(c chunk) (*mat.Dense, error) {
		p, sets := m.predictor, make([]int, len(c.lengths))
		codes, err := c.inputs(ctx, p.coder, false)
		if err == nil && len(p.sets) > 1 {
			sets, err = p.predict(ctx, c)
		}
		if err != nil {
			return nil, err
		}
		for set, rows := range stratify.Members(sets) {
			if len(rows) == 0 {
				continue
			}
			rebuilt := linalg.Mul(linalg.Rows(p.part(codes, set), rows), p.sets[set].Atoms.Dense)
			for i, row := range rows {
				simd.Axpy(1, m.state.decoderRow(wellknown.DecoderOffset), rebuilt.RawRowView(i))
				m.state.Scaler.Unscale(rebuilt.RawRowView(i), c.lengths[row])
				c.signals.SetRow(row, rebuilt.RawRowView(i))
			}
		}
		return c.signals, nil
	})
}

func (m *Model) signalWidth() int { return len(m.state.Scaler.Offset) }
