package linalg

import (
	"slices"

	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
)

// CorrelationRatios returns each column's η² = Σ N_c·mean_c²/(N·variance), the share of its variance that lies between
// the classes, or 0 if it has none. Center fills dst with one centred row. A row with a negative label is left out,
// so it also returns the means of the rest.
func CorrelationRatios(
	labels []int, variances []float64, center func(dst []float64, row int),
) (ratios, means []float64) {
	classes := max(0, slices.Max(labels)+1)
	members := stratify.Members(stratify.UnlabeledLast(labels, classes))[:classes]
	labeled, _ := stratify.ByLabel(labels)
	total := float64(len(labeled))

	ratios = make([]float64, len(variances))
	means = make([]float64, len(variances))
	centered := make([]float64, len(variances))
	for _, rows := range members {
		sums := make([]float64, len(variances))
		for _, row := range rows {
			center(centered, row)
			simd.Axpy(1, centered, sums)
		}
		for j, sum := range sums {
			if len(rows) > 0 && variances[j] > 0 {
				ratios[j] += sum * sum / (float64(len(rows)) * total * variances[j])
			}
			means[j] += sum / total
		}
	}
	return ratios, means
}
