package train

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
)

// predictor classifies signals with a set of atoms and a head.
type predictor struct {
	*coder
	head
	// If every step is linear, folded is Φ·Whitener·Weightsᵀ, and takes signals straight to scores less the bias.
	folded *mat.Dense
	bias   []float64
}

// affine is a machine whose scores are x·weightsᵀ + bias.
type affine interface {
	Affine() (weights *mat.Dense, bias []float64)
}

func newPredictor(encoder encoders.Encoder, sets atomSets, h head) *predictor {
	p := &predictor{coder: newCoder(encoder, sets), head: h}
	if h.Classifier == nil {
		return p
	}
	machine, mayFold := h.Classifier.Machine().(affine)
	if !mayFold || h.Residuals || p.phi == nil {
		return p
	}
	weights, bias := machine.Affine()
	onCodes := weights.T()
	if h.Whitener.Dense != nil {
		onCodes = linalg.Mul(h.Whitener.Dense, onCodes)
	}
	p.folded = linalg.Mul(p.phi, onCodes)
	p.bias = bias
	return p
}

func (p *predictor) predict(ctx context.Context, c chunk) ([]int, error) {
	scores, err := p.scores(ctx, c)
	if err != nil {
		return nil, err
	}
	return classify.Winners(scores), nil
}

var errNoClassifier = errors.New("the model was trained with --classifier none, so it gives codes and no classes")

func (p *predictor) scores(ctx context.Context, c chunk) (*mat.Dense, error) {
	if p.Classifier == nil {
		return nil, errNoClassifier
	}
	if p.folded == nil || len(c.incomplete) > 0 {
		return p.scoresInSteps(ctx, c)
	}
	scores := linalg.Mul(c.signals, p.folded)
	for i := range scores.RawMatrix().Rows {
		floats.Add(scores.RawRowView(i), p.bias)
	}
	return scores, c.checkResults(scores)
}

func (p *predictor) scoresInSteps(ctx context.Context, c chunk) (*mat.Dense, error) {
	x, err := c.inputs(ctx, p.coder, p.Residuals)
	if err != nil {
		return nil, err
	}
	if p.Whitener.Dense != nil {
		x = linalg.Mul(x, p.Whitener.Dense)
	}
	return p.Classifier.Scores(ctx, x)
}
