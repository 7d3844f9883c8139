package classifiers

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
)

// KNN lets the nearest training codes vote. A class's score is its share of the vote.
func KNN() Classifier {
	return Declare(newBare(classify.KNN, fitKNN), Properties{
		IgnoresRotations: true, ReadsWeights: true, ReadsNeighbors: true,
	})
}

type knnMachine struct {
	Kind string `json:"kind"`
	*classify.Voters
}

func fitKNN(ctx context.Context, data classify.Samples, settings classify.Settings) (knnMachine, error) {
	if settings.Neighbors > len(data.Labels) {
		return knnMachine{}, fmt.Errorf("%d neighbors were asked for, but there are only %d training rows",
			settings.Neighbors, len(data.Labels))
	}
	voters, err := classify.FitVoters(ctx, data, settings)
	return knnMachine{classify.KNN, voters}, err
}

func (m knnMachine) Scores(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	return classify.ScoreChunks(ctx, x, m.Classes, func(scores, chunk *mat.Dense) error {
		return m.Shares(ctx, scores, chunk)
	})
}

func (m knnMachine) Report() Report { return Report{Neighbors: m.Neighbors} }

func (m knnMachine) validate() (features int, err error) {
	if m.Neighbors < 1 || m.Neighbors > len(m.Labels) {
		return 0, fmt.Errorf("it asks for %d neighbors among %d rows", m.Neighbors, len(m.Labels))
	}
	fit := func(weights []float64, count int) bool {
		return weights == nil || len(weights) == count && inRange(slices.Min(weights)) && inRange(slices.Max(weights))
	}
	if !fit(m.Votes, m.Classes) || !fit(m.Weights, len(m.Labels)) {
		return 0, fmt.Errorf("its votes must be %d positive numbers, and its weights %d", m.Classes, len(m.Labels))
	}
	return len(m.Center), m.Check(m.Classes)
}
