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
	return Declare(newBare(classify.KNN, fitKNN), Properties{IgnoresRotations: true, ReadsNeighbors: true})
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
	if m.Votes != nil && (len(m.Votes) != m.Classes || !inRange(slices.Min(m.Votes)) || !inRange(slices.Max(m.Votes))) {
		return 0, fmt.Errorf("its votes must be %d positive numbers", m.Classes)
	}
	return len(m.Center), m.Check(m.Classes)
}
