package report

import (
	"context"
	"fmt"
	"strconv"

	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/page"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

// fewAtoms trains short codes on the model's signals, and scores them before and after the update.
func (s *subject) fewAtoms(ctx context.Context, out *section) error {
	if s.Training == nil {
		return nil
	}
	out.Explanation = "The update matters most when few atoms are kept. Each point is another model of the same " +
		"signals: shared atoms, 30 steps on the objective nca, and nearest neighbours."
	trial := &train.Trial{Training: s.Training, Held: s.data.X}
	table := page.Table{{"Atoms", "Before the update", "After the update"}}
	before, after := figure.Series{Name: "before the update"}, figure.Series{Name: "after the update"}
	for _, atoms := range []int{2, 3, 5, 9} {
		answer, err := trial.Predict(ctx, train.Config{
			Features: s.config.Features, Scaling: s.config.Scaling, Mode: train.Shared, Atoms: 64, Sparsity: atoms,
			Update:     train.Update{Objective: objectives.NCA(), Iterations: 30},
			Classifier: train.Classifier{Kind: train.KNN}, Baselines: true,
		})
		if err != nil {
			return err
		}
		started, updated := s.shareRight(answer.BeforeUpdate), s.shareRight(answer.Predicted)
		before.X = append(before.X, float64(atoms))
		before.Y = append(before.Y, 100*started)
		after.Y = append(after.Y, 100*updated)
		table.Add(strconv.Itoa(atoms), page.Percent(started), page.Percent(updated))
	}
	after.X = before.X
	out.note(fmt.Sprintf("With %.0f atoms, the update gains %.1f points.", before.X[0], after.Y[0]-before.Y[0]))
	out.tabulate(table)
	return out.draw(figure.Lines{
		Title:  "Accuracy of short codes",
		XLabel: "atoms",
		YLabel: "accuracy, %",
		Series: []figure.Series{after, before},
	})
}

// shareRight is the accuracy of a class predicted for each of the report's samples.
func (s *subject) shareRight(predicted []string) float64 {
	right := 0
	for i, class := range s.truth {
		if predicted[i] == s.evaluation.Classes[class] {
			right++
		}
	}
	return float64(right) / float64(len(s.truth))
}
