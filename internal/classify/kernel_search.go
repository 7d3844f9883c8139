package classify

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

const (
	kernelSearchRows = 8000 // the most that the search looks at
	gammaOctaves     = 7    // γ stays within this many doublings of 1/variance
	searchTolerance  = 1e-2
	searchSteps      = 200_000
	usualCost        = 8 // wins ties, and stands if no row can be held out
)

type kernelChoice struct {
	c, gamma float64
	score
}

// search chooses whichever of C and γ the settings leave open. From 1/variance it doubles γ, and then
// halves it, until the score clearly falls or twice fails to rise. Each γ tries every C.
func (t *kernelTrainer) search(ctx context.Context, data Samples, settings Settings) (kernelChoice, error) {
	t.tolerance, t.maxSteps = searchTolerance, searchSteps
	costs, octaves := []float64{0.5, 2, usualCost, 32, 128}, gammaOctaves
	start := kernelChoice{c: usualCost, gamma: 1 / data.Variance()}
	if settings.C != 0 {
		start.c, costs = settings.C, []float64{settings.C}
	}
	if settings.Gamma != 0 {
		start.gamma, octaves = settings.Gamma, 0
	}
	folds := data.folds(settings.Seed)
	if len(folds) == 0 {
		return start, nil
	}
	if t.kernel.euclidean && data.features() > 2*len(data.Labels) {
		// Coordinates in the rows' span keep their distances.
		defer func(center []float64) { t.center = center }(t.center)
		centred := subtract(mat.DenseCopyOf(data.X), t.center)
		data.X, _ = linalg.SpanCoordinates(centred, linalg.Slice(centred, 0, 1))
		t.center = make([]float64, data.features())
	}
	t.meter.total *= 1 + (2*octaves+1)*len(folds)
	best, err := t.validate(ctx, data, folds, start.gamma, costs)
	if err != nil {
		return best, err
	}
	for _, direction := range []int{1, -1} {
		for octave, misses := 1, 0; octave <= octaves && misses < 2; octave++ {
			choice, err := t.validate(ctx, data, folds, math.Ldexp(start.gamma, direction*octave), costs)
			switch {
			case err != nil:
				return best, err
			case choice.errors < best.errors:
				best, misses = choice, 0
			case choice.clearlyTrails(best.score):
				misses = 2
			default:
				misses++
			}
		}
	}
	return best, nil
}

// validate returns the best of the costs at one γ.
func (t *kernelTrainer) validate(
	ctx context.Context, data Samples, folds [][]int, gamma float64, costs []float64,
) (kernelChoice, error) {
	scores := make([]score, len(costs))
	for _, held := range folds {
		path, err := t.train(ctx, data, held, gamma, costs)
		if err != nil {
			return kernelChoice{}, err
		}
		x := linalg.Rows(data.X, held)
		for i, solution := range path {
			heldScores, err := t.model(data, solution).Scores(ctx, t.kernel, x)
			if err != nil {
				return kernelChoice{}, err
			}
			for j, predicted := range Winners(heldScores) {
				scores[i].count(data, held[j], predicted)
			}
		}
	}
	var best kernelChoice
	for i, result := range scores {
		result.loss = math.Abs(math.Log(costs[i] / usualCost))
		if result.beats(best.score) {
			best = kernelChoice{costs[i], gamma, result}
		}
	}
	return best, nil
}
