package train

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/update"
)

// This file has what is special to a Principal encoder, such as columns, which needs no dictionary.

// principalCodes is the default length of its code.
const principalCodes = 64

// startPrincipal takes the place of the dictionary and the selection.
func startPrincipal(j *job, signals *samples) (atomSets, error) {
	anyAtoms := mat.NewDense(min(j.Sparsity, signals.count()), signals.features(), nil)
	start, err := update.Start(signals.problem(anyAtoms), update.Settings{Encoder: j.Encoder, Seed: j.Seed})
	if err != nil {
		return nil, err
	}
	atoms, phi := store.Matrix{Dense: start.Atoms}, store.Matrix{Dense: start.Phi}
	learned := newLearned(start.Learned)
	return atomSets{{Atoms: atoms, Phi: phi, Selected: atoms, Learned: learned, Start: &encoderStart{atoms, phi, learned}}}, nil
}

// ColumnWeights says how much each column of the signals matters, from 0 to 1, for a model whose encoder
// learns "log-weights" as columns does. It is nil for any other.
func (m *Model) ColumnWeights() []float64 {
	logs := m.state.Sets[0].Learned["encoder.log-weights"]
	if !logs.Is(1, m.signalWidth()) {
		return nil
	}
	weights := make([]float64, m.signalWidth())
	for j, spread := range m.state.Scaler.Spread {
		if spread > 0 { // A constant column's weight multiplies nothing.
			weights[j] = math.Exp(logs.At(0, j))
		}
	}
	if largest := floats.Max(weights); largest > 0 {
		for j := range weights {
			weights[j] /= largest
		}
	}
	return weights
}

// decoderRow is update.DecoderMean or update.DecoderOffset. It is nil unless the encoder is Principal.
func (s *state) decoderRow(name string) []float64 {
	if !s.Settings.Encoder.IsPrincipal() {
		return nil
	}
	return s.Sets[0].Learned[name].RawRowView(0)
}

// fillWithMeans replaces the missing values of a signal.
func (s *state) fillWithMeans(signal []float64) {
	for j, mean := range s.decoderRow(update.DecoderMean) {
		if math.IsNaN(signal[j]) {
			signal[j] = mean
		}
	}
}
