package features

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
)

func (s Scaling) isRelevance() bool { return s == Relevance || s == RelevanceUnit }

// FitLabelledScaler is [FitScaler] for samples whose classes are numbered from 0. Only [Relevance] reads those.
// A sample without a class has −1, and counts towards the means and the deviations alone.
func FitLabelledScaler(x mat.Matrix, labels []int, scaling Scaling) (Scaler, error) {
	if !scaling.isRelevance() {
		return FitScaler(x, scaling)
	}
	s, err := FitScaler(x, Standard)
	if err != nil {
		return Scaler{}, err
	}
	s.Unit = scaling == RelevanceUnit
	rows := linalg.Dense(x)
	samples, _ := rows.Dims()
	if len(labels) != samples || slices.Min(labels) < -1 || slices.Max(labels) < 0 {
		return Scaler{}, fmt.Errorf("%d samples need as many class numbers from 0, and there are %d", samples, len(labels))
	}
	between := s.varianceBetween(rows, labels)
	for j, share := range between {
		// A floor keeps the spread finite, and the data whole where every class has the same means.
		if weighed := s.Spread[j] / max(math.Sqrt(share), 1e-6); linalg.IsFinite(weighed) {
			s.Spread[j] = weighed
		}
	}
	return s, nil
}

// varianceBetween is η² = Σ N_c·(mean_c − mean)²/N of each standardised column, over the labelled samples.
func (s Scaler) varianceBetween(x *mat.Dense, labels []int) []float64 {
	_, width := x.Dims()
	shifted := slices.Clone(labels)
	for i := range shifted {
		shifted[i]++
	}
	members := stratify.Members(shifted)
	labeled := len(labels) - len(members[0])

	between, total, row := make([]float64, width), make([]float64, width), make([]float64, width)
	for _, rows := range members[1:] {
		sums := make([]float64, width)
		for _, i := range rows {
			s.scaleColumns(row, x.RawRowView(i))
			simd.Axpy(1, row, sums)
		}
		for j, sum := range sums {
			between[j] += sum * sum / float64(max(1, len(rows))*labeled)
			total[j] += sum / float64(labeled)
		}
	}
	if labeled < len(labels) { // Otherwise the mean is 0.
		for j, mean := range total {
			between[j] = max(0, between[j]-mean*mean)
		}
	}
	return between
}
