package update

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/handover"
	"github.com/itdl-go/itdl/internal/linalg"
)

// principalOrigin starts a Principal encoder. Nothing reads its Φ until the ascent has ended.
func (t task) principalOrigin(s Settings) (origin, error) {
	responses, learned, err := t.startEncoder(s, nil)
	if err != nil {
		return origin{}, err
	}
	return origin{mat.NewDense(1, 1, []float64{1}), learned, linalg.Spread(responses)}, nil
}

// principalResult takes for Φ the leading principal directions of the responses, at most dims of them.
func (t task) principalResult(s Settings, learned graph.Learned, dims int) (*Result, error) {
	signals := t.drawn(s).signals
	responses, _, err := s.Encoder.Formula().Respond(signals, learned)
	if err != nil {
		return nil, err
	}
	directions, err := linalg.PrincipalDirections(linalg.Centered(responses), dims, s.Seed)
	if err != nil {
		return nil, err
	}
	phi := linalg.Transposed(directions)

	// The codes are uncorrelated, so each atom is a regression of the signals on one of them.
	codes := linalg.Mul(responses, phi)
	centered := linalg.Transposed(linalg.Centered(codes))
	atoms := linalg.Mul(centered, signals)
	mean := linalg.ColumnMeans(signals)
	offset := linalg.ColumnMeans(signals)
	codeMeans := linalg.ColumnMeans(codes)
	for k, energy := range linalg.SquaredNorms(centered) {
		if energy > 0 {
			floats.Scale(1/energy, atoms.RawRowView(k))
		}
		floats.AddScaled(offset, -codeMeans[k], atoms.RawRowView(k))
	}
	learned[handover.DecoderMean] = mat.NewDense(1, len(mean), mean)
	learned[handover.DecoderOffset] = mat.NewDense(1, len(offset), offset)
	return &Result{Atoms: atoms, Phi: phi, Learned: learned}, nil
}
