package encoders

import (
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

// Threshold has the sparse responses max(0, YDᵀ − b). It learns D and "thresholds", the 1×K row b.
// Each threshold begins above its atom's mean correlation, by start standard deviations.
// In mini-batches, the signals get noise times [graph.Encoding.Noise].
func Threshold() Encoder {
	parameters := []objectives.Parameter{{Name: "noise", Default: 0.6, Max: 10}, {Name: "start", Default: 0.5, Min: -3, Max: 3}}
	return Tunable("threshold", parameters, func(e *graph.Encoding, value objectives.Values) graph.Expr {
		correlations := e.Signals().Add(e.Noise().Scale(value("noise"))).Mul(e.Atoms().T())
		deviations := correlations.Centered().Square().ColumnMeans().Sqrt()
		thresholds := e.Learned("thresholds", correlations.ColumnMeans().Add(deviations.Scale(value("start"))))
		return correlations.Sub(thresholds).ReLU()
	})
}
