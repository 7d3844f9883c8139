package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
)

// negligible is the part of one error below which two entries count as equal.
const negligible = 0.1

// score gives each entry a value from 0 to 1 for each of its predictions: whether it is right or, if all
// the entries have class scores, 1 − ½‖p − truth‖² of their calibrated probabilities p. That Brier score
// also counts near misses, so it ranks with less noise, and still does where errors are few.
func (e *engine) score(entries []*entry) {
	byBrier := !slices.ContainsFunc(entries, func(entry *entry) bool {
		return slices.ContainsFunc(entry.outcomes, func(o outcome) bool { return o.Scores == nil })
	})
	for _, entry := range entries {
		var predicted []int
		var classScores []float64
		entry.rows = nil
		for _, o := range entry.outcomes {
			entry.rows = append(entry.rows, o.split.Test...)
			predicted = append(predicted, o.Predicted...)
			for _, score := range o.Scores {
				classScores = append(classScores, float64(score))
			}
		}
		truth := stratify.Pick(e.truth, entry.rows)
		if byBrier {
			entry.scores = brierScores(mat.NewDense(len(truth), len(e.numbers), classScores), truth,
				e.weigh(entry.rows))
		} else {
			entry.scores = hits(predicted, truth)
		}
	}
}

func hits(predicted, truth []int) []float64 {
	scores := make([]float64, len(truth))
	for i, class := range truth {
		if predicted[i] == class {
			scores[i] = 1
		}
	}
	return scores
}

// brierScores overwrites the class scores.
func brierScores(classScores *mat.Dense, truth []int, weights []float64) []float64 {
	classify.Softmax(classScores, classify.Temperature(classScores, truth, weights))
	scores := make([]float64, len(truth))
	for i, class := range truth {
		miss := classScores.RawRowView(i)
		miss[class]--
		scores[i] = 1 - simd.Dot(miss, miss)/2
	}
	return scores
}

// within keeps the entries that trail the leader by at most so many standard errors.
func (e *engine) within(margin float64, entries []*entry) []*entry {
	leader := entries[0]
	for _, entry := range entries {
		if gap, _ := e.lead(entry, leader); gap > 0 {
			leader = entry
		}
	}
	return slices.DeleteFunc(entries, func(entry *entry) bool {
		gap, standardError := e.lead(leader, entry)
		return gap > margin*standardError
	})
}

// lead returns how far a's scores are ahead of b's, or 0 if that is negligible, and its standard error.
// A sample that was held out several times counts once, with its mean, since repeats bring no new samples.
func (e *engine) lead(a, b *entry) (gap, standardError float64) {
	places := stratify.Number(a.rows)
	rows := make([]int, slices.Max(places)+1)
	sums, times := make([]float64, len(rows)), make([]float64, len(rows))
	for i, place := range places {
		rows[place] = a.rows[i]
		sums[place] += a.scores[i] - b.scores[i]
		times[place]++
	}

	var squares, totalWeight float64
	for place, weight := range e.weigh(rows) {
		difference := weight * sums[place] / times[place]
		gap += difference
		squares += difference * difference
		totalWeight += weight
	}
	gap /= totalWeight
	if math.Abs(gap)*float64(len(rows)) < negligible {
		gap = 0
	}
	return gap, math.Sqrt(squares) / totalWeight
}

// weigh says how much each of the held rows counts in a race.
func (e *engine) weigh(rows []int) []float64 {
	return classify.RowWeights(stratify.Pick(e.truth, rows), stratify.Pick(e.data.Weights, rows), e.Balanced)
}
