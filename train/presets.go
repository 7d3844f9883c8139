package train

import (
	"github.com/itdl-go/itdl/classifiers"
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

// Quick returns --preset quick, which needs no search: the update learns a weight for each column by a Gaussian
// process's evidence, and that process classifies. If the data is images, it starts from hog. The data may be nil.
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

// Images returns --preset images: dictionaries of patches, and a Gaussian process on their pooled responses.
// The update climbs the evidence of that process, or for many images a softmax. The data may be nil.
func Images(data *dataset.Set) Config {
	c := Config{
		Encoder:    encoders.Patches(),
		Update:     Update{Objective: objectives.Evidence()},
		Classifier: Classifier{Kind: GP, RelativeGamma: imagesGamma, C: imagesC},
	}
	if data != nil && len(data.Labels) > classifiers.GP().Properties().ExactRows {
		const batch, passes, mostSteps = 128, 8, 3000
		c.Sparsity = 512
		c.Update = Update{Iterations: min(passes*len(data.Labels)/batch, mostSteps), Batch: batch, Step: 0.04}
		c.Update.Objective, _ = objectives.Parse("softmax:smoothing=0.1:start=0") // It is built in.
		c.Classifier.Kind = GP + ":centers=4096"
		c.Classifier.RelativeGamma = 0.49
	}
	return c
}
