package train

import (
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
)

// Paper returns the protocol of the paper's tables: dedicated atoms, K = 512, T = 30, selection by
// ITDS with the weights of eq. 13, 30 full-batch steps on I_Q, and a linear SVM. The paper
// gives no σ, step or scale of Φ; those are the defaults, so Φ is orthonormal.
func Paper() Config {
	return Config{
		Mode: Dedicated, Atoms: 512, Sparsity: 30,
		Selector:   selection.Selector{Name: "itds", Weighting: selection.Paper},
		Update:     Update{Objective: objectives.QMI(), Optimizer: LineSearch, Iterations: 30},
		Classifier: Classifier{Kind: Linear},
	}
}

// Quick returns --preset quick, which needs no search: the update learns a weight for each column by a Gaussian process's
// evidence, and that process classifies. If the data is images, it starts from hog. The data may be nil.
func Quick(data *dataset.Set) Config {
	const smallestImage = 4
	c := Config{
		Encoder:    encoders.Columns(),
		Update:     Update{Objective: objectives.Evidence()},
		Classifier: Classifier{Kind: GP},
	}
	if data != nil && min(data.Width, data.Height) >= smallestImage {
		c.Features, _ = features.Parse("hog") // It is built in.
	}
	return c
}
