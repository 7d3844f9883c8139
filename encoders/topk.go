package encoders

import (
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

// TopK keeps each signal's k largest entries of max(0, YDᵀ − b), as a k-sparse autoencoder does, and sets the rest
// to 0. Entries that tie with the largest of the rest go too, so there are never more than k.
// It learns D and "thresholds", the 1×K row b, which start as those of [Threshold] do. Its noise is the same too.
func TopK() Encoder {
	parameters := []objectives.Parameter{
		{Name: "k", Default: 8, Min: 1, Max: 1 << 20, Whole: true},
		{Name: "noise", Default: 0.6, Max: 10},
		{Name: "start", Default: 0.5, Min: -3, Max: 3},
	}
	return Tunable("topk", parameters, func(e *graph.Encoding, value objectives.Values) graph.Expr {
		responses := thresholded(e, value)
		k := int(value("k"))
		if _, atoms := responses.Dims(); k >= atoms {
			return responses
		}
		kept := responses.Greater(responses.RowLargest(k + 1).Column(k))
		return responses.Where(kept.Detach(), 0) // Detached, the choice holds still under finite differences.
	})
}
