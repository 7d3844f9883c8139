package train

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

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
