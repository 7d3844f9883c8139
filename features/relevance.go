package features

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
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
		return Scaler{}, fmt.Errorf("%d samples need as many class numbers from 0, and there are %d",
			samples, len(labels))
	}
	for j, share := range s.correlationRatios(rows, labels) {
		// A floor keeps the spread finite, and the data whole where every class has the same means.
		if weighed := s.Spread[j] / max(math.Sqrt(share), 1e-6); linalg.IsFinite(weighed) {
			s.Spread[j] = weighed
		}
	}
	return s, nil
}

// correlationRatios is η² of each standardised column, over the labelled samples.
func (s Scaler) correlationRatios(x *mat.Dense, labels []int) []float64 {
	variances := slices.Repeat([]float64{1}, len(s.Spread))
	ratios, means := linalg.CorrelationRatios(labels, variances, func(dst []float64, row int) {
		s.scaleColumns(dst, x.RawRowView(row))
	})
	if slices.Min(labels) < 0 { // The columns are centred on all the samples, and not on the labelled ones.
		for j, mean := range means {
			ratios[j] = max(0, ratios[j]-mean*mean)
		}
	}
	return ratios
}
