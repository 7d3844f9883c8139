package encoders

import (
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

// Threshold has the sparse responses max(0, YDᵀ − b). It learns D and "thresholds", the 1×K row b.
// Each threshold begins above its atom's mean correlation, by start standard deviations.
// In mini-batches, the signals get noise times [graph.Encoding.Noise].
func Threshold() Encoder {
	parameters := []objectives.Parameter{
		{Name: "noise", Default: 0.6, Max: 10}, {Name: "start", Default: 0.5, Min: -3, Max: 3},
	}
	return Tunable("threshold", parameters, thresholded)
}

// thresholded reads the parameters noise and start.
func thresholded(e *graph.Encoding, value objectives.Values) graph.Expr {
	c := correlations(e, value)
	deviations := c.Centered().Square().ColumnMeans().Sqrt()
	thresholds := e.Learned("thresholds", c.ColumnMeans().Add(deviations.Scale(value("start"))))
	return c.Sub(thresholds).ReLU()
}

// correlations is YDᵀ, for signals with as much noise as that parameter says.
func correlations(e *graph.Encoding, value objectives.Values) graph.Expr {
	return e.Signals().Add(e.Noise().Scale(value("noise"))).Mul(e.Atoms().T())
}
