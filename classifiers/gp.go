package classifiers

import (
	"cmp"
	"context"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/gp"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/wellknown"
	"github.com/itdl-go/itdl/objectives"
)

// GP is Gaussian-process regression on the one-hot labels, with the Matérn kernel of [objectives.Evidence] on √γ·‖x −
// x′‖ and the noise 1/C. A class's score is the regression's mean. Its temperature comes from the leave-one-out scores.
//
// It takes γ and C from the evidence, if the update climbed that and the rows have no groups or weights.
// Otherwise it chooses them by leaving out one row, or one group, at a time.
// Its parameter centers is how many rows it keeps where there are too many to be exact. At 0 that follows their number.
func GP() Classifier {
	centers := objectives.Parameter{Name: "centers", Max: gp.ExactRows, Whole: true}
	return Declare(New("gp", fitProcess, centers), Properties{
		IgnoresRotations:   true,
		ExactRows:          gp.ExactRows,
		CalibratesOnUnseen: true,
		ReadsWeights:       true,
		ReadsC:             true,
		ReadsGamma:         true,
	})
}

type process struct{ *gp.Machine }

func (p process) Report() Report {
	return Report{C: p.C, Gamma: p.Gamma, Notes: p.Notes, Temperature: p.Temperature}
}

func fitProcess(ctx context.Context, p Problem, s Settings) (process, error) {
	settings := s.forSolver()
	settings.Unseen = p.Unseen
	settings.Centers = int(s.Value("centers"))
	if spread := linalg.Spread(p.X); s.Gamma > 0 {
		settings.RelativeGamma = s.Gamma * spread * spread
	}
	samples := p.forSolver(s.Balanced)
	gamma, noise, found := wellknown.KernelOf(p.Learned[wellknown.Kernel])
	if found && p.Groups == nil && classify.AreEqual(samples.Weights) {
		settings.RelativeGamma = cmp.Or(settings.RelativeGamma, gamma)
		settings.C = cmp.Or(settings.C, 1/noise)
	}
	machine, err := gp.Fit(ctx, samples, settings)
	return process{machine}, err
}
