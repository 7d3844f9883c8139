package update

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/wellknown"
)

// principalSignals bounds the signals whose responses are multiplied by one another.
const principalSignals = 1024

// principalDirections is a Φ that comes after the ascent: the leading directions of the responses, at most so many.
type principalDirections struct{ most int }

func (p principalDirections) length() int { return p.most }

func (principalDirections) origin(t task, s Settings) (origin, error) {
	responses, learned, err := t.atMost(principalSignals, s.Seed).startEncoder(s.Encoder, t.learned)
	if err != nil {
		return origin{}, err
	}
	return origin{learned: learned, spread: linalg.Spread(responses)}, nil
}

func (p principalDirections) result(t task, s Settings, _ *mat.Dense, learned graph.Learned) (*Result, error) {
	count := principalSignals
	if s.Encoder.LearnsFrom() == encoders.FromPatches { // Its responses are many, and its code is long.
		count = min(max(2*principalSignals, len(t.labels)/6), 8*principalSignals)
	}
	t = t.atMost(count, s.Seed)
	data := t.data()
	data.Learned = learned
	requests, err := s.Encoder.Formula().Requests(data)
	if err != nil {
		return nil, err
	}
	responses, _, err := s.Encoder.Formula().Start(data)
	if err != nil {
		return nil, err
	}
	directions, err := linalg.PrincipalDirections(linalg.Centered(responses), p.most, s.Seed)
	if err != nil {
		return nil, err
	}
	r := &Result{Phi: linalg.Transposed(directions), Learned: learned}
	if len(requests.Dictionaries) > 0 {
		r.Atoms = unitRows(learned[requests.Dictionaries[0].Name])
	} else {
		r.fitDecoder(t.signals(), linalg.Mul(responses, r.Phi))
	}
	return r, nil
}

// fitDecoder finds the atoms that best rebuild the signals. The codes are uncorrelated, so each atom is a regression
// of the signals on one of them.
func (r *Result) fitDecoder(signals, codes *mat.Dense) {
	centered := linalg.Transposed(linalg.Centered(codes))
	r.Atoms = linalg.Mul(centered, signals)
	mean := linalg.ColumnMeans(signals)
	offset := linalg.ColumnMeans(signals)
	codeMeans := linalg.ColumnMeans(codes)
	for k, energy := range linalg.SquaredNorms(centered) {
		if energy > 0 {
			floats.Scale(1/energy, r.Atoms.RawRowView(k))
		}
		floats.AddScaled(offset, -codeMeans[k], r.Atoms.RawRowView(k))
	}
	r.Learned[wellknown.DecoderMean] = mat.NewDense(1, len(mean), mean)
	r.Learned[wellknown.DecoderOffset] = mat.NewDense(1, len(offset), offset)
}

func unitRows(m *mat.Dense) *mat.Dense {
	unit := mat.DenseCopyOf(m)
	for k := range unit.RawMatrix().Rows {
		linalg.Normalize(unit.RawRowView(k))
	}
	return unit
}
