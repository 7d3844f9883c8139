package classify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/stratify"
)

const (
	// Scoring compares chunkRows rows with blockVectors kept vectors at a time.
	chunkRows    = 384
	blockVectors = 1024
	// tieBreak is the lead of a class that wins by a rule for ties.
	tieBreak = 1e-6
	// maxSquaredNorm keeps sums of products of rows far from overflow.
	maxSquaredNorm = 1e200
)

// Winners returns the first column with each row's largest score.
func Winners(scores *mat.Dense) []int {
	winners := make([]int, scores.RawMatrix().Rows)
	for i := range winners {
		winners[i] = floats.MaxIdx(scores.RawRowView(i))
	}
	return winners
}

// CheckLengths refuses a row that is not finite, or so long that a solver's sums could overflow.
func CheckLengths(x *mat.Dense) error {
	for i, norm := range linalg.SquaredNorms(x) {
		if !(norm <= maxSquaredNorm) {
			return fmt.Errorf("row %d is longer than 1e100 or not a number, so scale the data", i+1)
		}
	}
	return nil
}

// ScoreChunks has fill write the scores of x, a chunk of rows at a time and on every thread.
func ScoreChunks(
	ctx context.Context, x *mat.Dense, classes int, fill func(scores, chunk *mat.Dense) error,
) (*mat.Dense, error) {
	x = linalg.Dense(x)
	if err := CheckLengths(x); err != nil {
		return nil, err
	}
	rows, _ := x.Dims()
	scores := mat.NewDense(rows, classes, nil)
	return scores, parallel.Chunks(ctx, rows, chunkRows, func(start, end int) error {
		return fill(linalg.Slice(scores, start, end), linalg.Slice(x, start, end))
	})
}

// scorePairs puts ahead the first class that wins the most pairs.
func scorePairs(scores, decisions []float64) {
	votes, pair := make([]int, len(scores)), 0
	floats.AddConst(math.Inf(1), scores)
	for a := range scores {
		for b := a + 1; b < len(scores); b++ {
			if decisions[pair] > 0 {
				votes[a]++
			} else {
				votes[b]++
			}
			scores[a], scores[b] = min(scores[a], decisions[pair]), min(scores[b], -decisions[pair])
			pair++
		}
	}
	putAhead(scores, slices.Index(votes, slices.Max(votes)))
}

func putAhead(scores []float64, winner int) {
	for class, score := range scores {
		if class != winner && score >= scores[winner] {
			scores[winner] = score + tieBreak*max(1, math.Abs(score))
		}
	}
}

// Softmax replaces each row of scores s by the probabilities exp(s/temperature)/Σ exp(s/temperature).
func Softmax(scores *mat.Dense, temperature float64) {
	for i := range scores.RawMatrix().Rows {
		row := scores.RawRowView(i)
		largest := slices.Max(row)
		for class, score := range row {
			row[class] = math.Exp((score - largest) / temperature)
		}
		floats.Scale(1/floats.Sum(row), row)
	}
}

// Temperature returns that which makes Softmax of held-out scores fit their labels best, by weighted cross-entropy.
// As in Platt's scaling, the labels are doubted by about 1/N, so that a run without errors does not claim certainty.
func Temperature(scores *mat.Dense, labels []int, weights []float64) float64 {
	rows, classes := scores.Dims()
	doubt := 1 / float64(rows+2)
	scaled := make([]float64, classes)
	loss := func(logTemperature float64) (sum float64) {
		for i, class := range labels {
			floats.ScaleTo(scaled, math.Exp(-logTemperature), scores.RawRowView(i))
			miss := floats.LogSumExp(scaled) - (1-doubt)*scaled[class] - doubt*floats.Sum(scaled)/float64(classes)
			sum += weights[i] * miss
		}
		return sum
	}
	low, high := math.Log(1e-6), math.Log(1e3) // The loss has one minimum, so thirds close in on it.
	for third := (high - low) / 3; third > 1e-4; third = (high - low) / 3 {
		if loss(low+third) < loss(high-third) {
			high -= third
		} else {
			low += third
		}
	}
	return math.Exp((low + high) / 2)
}

// Accuracy is the share of rows whose class was predicted or, if balanced,
// the mean of that share over the classes present.
func Accuracy(predicted, truth []int, balanced bool) float64 {
	parts := [][]int{stratify.Complement(nil, len(truth))}
	if balanced {
		parts = slices.DeleteFunc(stratify.Members(truth), func(rows []int) bool { return rows == nil })
	}
	sum := 0.0
	for _, rows := range parts {
		right := 0
		for _, row := range rows {
			if predicted[row] == truth[row] {
				right++
			}
		}
		sum += float64(right) / float64(len(rows))
	}
	return sum / float64(len(parts))
}

// Tempered raises a temperature that rests on few independent groups,
// whose scores may agree with their labels by chance.
// With G their likelihood-ratio statistic against guessing, it keeps the share 1 − 2/G of 1/temperature.
func Tempered(temperature float64, scores *mat.Dense, labels []int, weights []float64, groups int) float64 {
	const leastShare = 1e-3
	probabilities := mat.DenseCopyOf(scores)
	Softmax(probabilities, temperature)
	_, classes := scores.Dims()
	gain := 0.0
	for i, class := range labels {
		gain += weights[i] * math.Log(max(probabilities.At(i, class), 1e-300)*float64(classes))
	}
	statistic := 2 * float64(groups) * gain / floats.Sum(weights)
	return temperature / max(leastShare, 1-2/max(statistic, 2))
}
