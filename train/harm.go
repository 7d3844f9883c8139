package train

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// noteHarm speaks up if the update has left the codes far worse than it found them, as a loss with the wrong sign does.
func noteHarm(ctx context.Context, j *job, signals *samples, before, after atomSets) error {
	const judged, smallestFall = 300, 0.15
	if signals.classes == 0 {
		return nil
	}
	few := signals.pick(stratify.Among(signals.labeledOriginals(), signals.labels, judged, j.Seed))
	var accuracies [2]float64
	for i, sets := range []atomSets{before, after} {
		codes := few.x
		if sets != nil { // Without a start, the signals stand in.
			var err error
			codes, err = newCoder(j.Encoder, sets).inputs(ctx, few.x, false)
			if err != nil {
				return err
			}
		}
		accuracies[i] = neighborAccuracy(codes, few.labels)
	}
	chance := 3 * math.Sqrt(0.5/float64(few.count())) // three standard errors of the difference, at most
	if accuracies[0]-accuracies[1] > max(smallestFall, chance) {
		j.note(fmt.Sprintf("the update left the codes far worse than it found them: a code's nearest neighbour had "+
			"its class %.0f%% of the time, and now %.0f%%; the objective %q is maximised, "+
			"so a loss needs a minus sign",
			100*accuracies[0], 100*accuracies[1], j.Update.Objective.Name()))
	}
	return nil
}

// neighborAccuracy is the share of the codes whose nearest other code has the same label.
func neighborAccuracy(codes *mat.Dense, labels []int) float64 {
	centered := linalg.Centered(codes)
	products := linalg.Mul(centered, centered.T())
	right := 0
	for i, label := range labels {
		nearest, best := i, math.Inf(1)
		for k, product := range products.RawRowView(i) {
			if distance := products.At(k, k) - 2*product; k != i && distance < best {
				nearest = k
				best = distance
			}
		}
		if labels[nearest] == label {
			right++
		}
	}
	return float64(right) / float64(len(labels))
}
