package train

import (
	"context"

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
	// folded is Φ·Whitener·Weightsᵀ, from signals straight to scores, if every step is linear.
	folded *mat.Dense
}

func newPredictor(encoder encoders.Encoder, sets []atomSet, h head) *predictor {
	p := &predictor{coder: newCoder(encoder, sets), head: h}
	if h.Classifier.Kind == classify.Linear && !h.Residuals && encoder.IsLinear() {
		weights := h.Classifier.Weights.T()
		if h.Whitener.Dense != nil {
			weights = linalg.Mul(h.Whitener.Dense, weights)
		}
		p.folded = linalg.Mul(p.phi, weights)
	}
	return p
}

func (p *predictor) predict(ctx context.Context, c chunk) ([]int, error) {
	scores, err := p.scores(ctx, c)
	if err != nil {
		return nil, err
	}
	return classify.Winners(scores), nil
}

func (p *predictor) scores(ctx context.Context, c chunk) (*mat.Dense, error) {
	if p.folded == nil || len(c.incomplete) > 0 {
		return p.scoresInSteps(ctx, c)
	}
	scores := linalg.Mul(c.signals, p.folded)
	for i := range scores.RawMatrix().Rows {
		floats.Add(scores.RawRowView(i), p.Classifier.Bias)
	}
	return scores, c.checkResults(scores)
}

func (p *predictor) scoresInSteps(ctx context.Context, c chunk) (*mat.Dense, error) {
	x, err := c.inputs(p.coder, p.Residuals)
	if err != nil {
		return nil, err
	}
	if p.Whitener.Dense != nil {
		x = linalg.Mul(x, p.Whitener.Dense)
	}
	return p.Classifier.Scores(ctx, x)
}
