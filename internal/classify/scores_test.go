package classify

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestTheVotesWinnerHasTheLargestScore(t *testing.T) {
	scores := make([]float64, 3)
	scorePairs(scores, []float64{0.1, -3, 0.2}) // a circle: 0 beats 1, 2 beats 0, 1 beats 2
	if slices.Index(scores, slices.Max(scores)) != 0 || scores[1] != -0.1 || scores[2] != -0.2 {
		t.Errorf("got %v", scores)
	}
}

func TestTemperatureIsRecovered(t *testing.T) {
	random, scores, labels := rand.New(rand.NewPCG(1, 1)), mat.NewDense(4000, 3, nil), make([]int, 4000)
	scores.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, scores)
	probabilities := mat.DenseCopyOf(scores)
	Softmax(probabilities, 0.4)
	for i := range labels {
		for left := random.Float64() - probabilities.At(i, 0); left > 0; left -= probabilities.At(i, labels[i]) {
			labels[i]++
		}
	}
	if got := Temperature(scores, labels, RowWeights(labels, nil, false)); math.Abs(got-0.4) > 0.03 {
		t.Errorf("got %v", got)
	}
	sure := mat.NewDense(4, 2, []float64{1, -1, 1, -1, -1, 1, -1, 1})
	if Softmax(sure, Temperature(sure, []int{0, 0, 1, 1}, []float64{1, 1, 1, 1})); sure.At(0, 0) > 0.95 || sure.At(0, 0) < 0.8 {
		t.Errorf("four right answers give the probability %v", sure.At(0, 0))
	}
}
