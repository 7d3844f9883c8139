package classify

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// Weighting a class by three is the same as giving each of its rows three times.
func TestBalancingEqualsRepeatingTheRareClass(t *testing.T) {
	for _, features := range []int{3, 60, 200} { // each of the linear solver's ways
		x, labels := blobs(160, features, 4, 1/math.Sqrt(float64(features)))
		rows := stratify.Complement(nil, len(labels))
		for i := range labels {
			if labels[i] = min(labels[i], 1); labels[i] == 0 {
				rows = append(rows, i, i)
			}
		}
		for _, kind := range []string{Linear, RBF} {
			settings := Settings{Kind: kind, C: 2, Gamma: 0.5 / float64(features)}
			want, err := mustFit(t, linalg.Rows(x, rows), stratify.Pick(labels, rows), settings).Scores(t.Context(), x)
			check(t, err)
			settings.C, settings.Balanced = 3, true // The common class has the weight 2/3.
			got, err := mustFit(t, x, labels, settings).Scores(t.Context(), x)
			check(t, err)
			if !mat.EqualApprox(got, want, 5e-3) {
				t.Errorf("%s on %d features: scores %.3f, want %.3f", kind, features, got.RawRowView(0), want.RawRowView(0))
			}
		}
	}
	x, labels := mat.NewDense(5, 1, []float64{0, 1, 2, 8, 9}), []int{1, 0, 1, 1, 1}
	scores, err := mustFit(t, x, labels, Settings{Kind: KNN, Neighbors: 3, Balanced: true}).Scores(t.Context(), x)
	if check(t, err); math.Abs(scores.At(0, 0)-4.0/6) > 1e-12 {
		t.Errorf("one rare neighbour against two common ones has the share %v", scores.At(0, 0))
	}
}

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
	if got := Temperature(scores, labels, false); math.Abs(got-0.4) > 0.03 {
		t.Errorf("got %v", got)
	}
	sure := mat.NewDense(4, 2, []float64{1, -1, 1, -1, -1, 1, -1, 1})
	if Softmax(sure, Temperature(sure, []int{0, 0, 1, 1}, false)); sure.At(0, 0) > 0.95 || sure.At(0, 0) < 0.8 {
		t.Errorf("four right answers give the probability %v", sure.At(0, 0))
	}
}
