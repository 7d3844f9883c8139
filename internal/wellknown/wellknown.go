// Package wellknown describes the learned matrices that one part of itdl writes and another reads.
// Saved models hold them under these names, so none of this may change.
package wellknown

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// An encoder that needs no dictionary gets two 1×n rows from the update.
const (
	// DecoderMean is the mean signal.
	DecoderMean = "decoder.mean"
	// DecoderOffset completes the least-squares reconstruction of a signal from its code: y ≈ x·Atoms + offset.
	DecoderOffset = "decoder.offset"
)

// The objective evidence learns its kernel as a row (a, b) that starts at zero, and the classifier gp takes it over:
//
//	scale = exp(FirstLogScale + KernelPace·a),   noise = exp(FirstLogNoise + KernelPace·b) + LeastNoise
const (
	Kernel        = "gp-kernel"
	FirstLogScale = -0.3
	FirstLogNoise = -2.5
	KernelPace    = 3.5 // They are only two numbers, so they can move faster than the rest.
	LeastNoise    = 3e-4
)

// KernelOf returns the squared scale and the noise that a matrix named [Kernel] stands for. It may be nil.
func KernelOf(row *mat.Dense) (squaredScale, noise float64, found bool) {
	if linalg.IsEmpty(row) {
		return 0, 0, false
	}
	moves := linalg.Entries(linalg.Dense(row))
	if len(moves) != 2 {
		return 0, 0, false
	}
	bounded := func(log float64) float64 { return math.Exp(min(max(log, -20), 20)) }
	scale := bounded(FirstLogScale + KernelPace*moves[0])
	return scale * scale, bounded(FirstLogNoise+KernelPace*moves[1]) + LeastNoise, true
}

// SampleWeights names the side data that holds the samples' weights, in a file and on the way to an objective.
const SampleWeights = "itdl-weight"
