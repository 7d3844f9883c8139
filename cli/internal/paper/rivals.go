package paper

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/compare"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/selection"
	"github.com/itdl-go/itdl/sparse"
	"github.com/itdl-go/itdl/train"
)

// digitRivals adds the rows that Table I quotes, and ITDL on the dictionary of one of them.
func digitRivals(ctx context.Context, s *split) error {
	return s.score(ctx, s.paperFeatures, 0,
		row("sdl-d", sdl{32, 100}.candidate(), sdl{32, 30}.candidate(), sdl{64, 100}.candidate()),
		row("srsc", srsc(30, 30), srsc(30, 1), srsc(30, 1000), srsc(60, 30), srsc(60, 1), srsc(60, 1000)),
		row("fddl", fddl(90, 0.1), fddl(90, 0.2), fddl(180, 0.1), fddl(180, 0.2)),
		row("itdl-fddl", preset("paper preset, init fddl", func(c *train.Config) { c.Init = train.InitFDDL })),
		row("itds-fddl", preset("paper preset, init fddl, no update", func(c *train.Config) {
			c.Init = train.InitFDDL
			c.Update.Skip = true
		})))
}

// faceRivals adds the rows that Table III quotes, and that the baselines lack.
func faceRivals(ctx context.Context, s *split) error {
	var llcs []compare.Candidate
	for _, neighbors := range []int{30, 70, 10, 200} {
		for _, ridge := range []float64{1e-4, 1e-2} {
			llcs = append(llcs, llc(neighbors, ridge))
		}
	}
	err := s.score(ctx, s.paperFeatures, 0, row("src", src(0.03), src(0.1), src(0.01), src(0.2)), row("llc", llcs...))
	if err != nil {
		return err
	}
	// Whitening suits ITDL, but not these two. Without it the atoms are more alike, and smaller weights stay cheap.
	raw := s.variants[0]
	return s.score(ctx, raw.featureSet, 0, row("src-"+raw.name, src(0.01), src(0.003), src(0.001), src(0.03)),
		row("llc-"+raw.name, llcs...))
}

// srsc is a Gaussian SVM on shared K-SVD atoms.
// Each is selected for its Fisher ratio, plus the weight times the share of the energy that it rebuilds.
func srsc(atoms int, weight float64) compare.Candidate {
	name := fmt.Sprintf("T=%d weight=%g", atoms, weight)
	return compare.Candidate{
		Name: name,
		Method: func(ctx context.Context, trial *train.Trial, seed uint64) (*train.Answer, error) {
			count, width := trial.Training.X.Dims()
			return preset("", func(c *train.Config) {
				c.Mode, c.Sparsity, c.Update.Skip, c.Classifier.Kind = train.Shared, atoms, true, train.RBF
				// The gain of selection.Reconstruction is that share times half the signals' entries.
				c.Selector = selection.Selector{Name: "srsc", Weights: []float64{1, weight * 2 / float64(count*width)}}
			}).Method(ctx, trial, seed)
		},
	}
}

// classScorer learns from signals and their classes, and gives each held signal a score for each class.
// It also returns the length of the codes that it used.
type classScorer func(
	ctx context.Context, signals *mat.Dense, labels []int, held mat.Matrix, seed uint64,
) (scores *mat.Dense, dimensions int, err error)

// highestScore is the method that predicts the class of the highest score.
func highestScore(name string, score classScorer) compare.Candidate {
	return timed(name, func(ctx context.Context, trial *train.Trial, seed uint64) (*train.Answer, error) {
		classes, labels := trial.Training.Classes()
		scores, dimensions, err := score(ctx, trial.Training.X, labels, trial.Held, seed)
		if err != nil {
			return nil, err
		}
		return &train.Answer{Predicted: stratify.Pick(classes, classify.Winners(scores)), Dimensions: dimensions}, nil
	})
}

// denseRow is signal i's code, with its zeros.
func denseRow(codes *sparse.Codes, i int) []float64 {
	_, count := codes.Dims()
	code := make([]float64, count)
	atoms, values := codes.Row(i)
	for s, k := range atoms {
		code[k] = values[s]
	}
	return code
}

// lassoCost is ‖y − xD‖² + l1·‖x‖₁, which sparse.Lasso minimises at half that L1.
func lassoCost(signal []float64, atoms *mat.Dense, code []float64, l1 float64) float64 {
	residual := slices.Clone(signal)
	for k, value := range code {
		if value != 0 {
			simd.Axpy(-value, atoms.RawRowView(k), residual)
		}
	}
	return simd.Dot(residual, residual) + l1*floats.Norm(code, 1)
}
