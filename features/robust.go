package features

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/parallel"
)

const (
	// quantileRows is about the most rows behind a column's quantiles.
	quantileRows = 4096
	// normalDeciles is the distance between a standard normal's first and last decile.
	normalDeciles = 2.5631
)

// centerRobustly sets each varying column's offset to its median, and its spread from its outer deciles.
// Where those coincide, as in sparse counts, the spread is the median distance of the values that differ.
func (s *Scaler) centerRobustly(x *mat.Dense) {
	samples, width := x.Dims()
	count := min(samples, quantileRows)
	parallel.For(width, func(j int) {
		if s.Spread[j] == 0 {
			return
		}
		values := make([]float64, count)
		for i := range values {
			values[i] = x.At(i*samples/count, j)
		}
		slices.Sort(values)
		s.Offset[j] = values[count/2]
		if spread := (values[count-1-count/10] - values[count/10]) / normalDeciles; spread > 0 {
			s.Spread[j] = spread
			return
		}
		for i, v := range values {
			values[i] = math.Abs(v - s.Offset[j])
		}
		values = slices.DeleteFunc(values, func(v float64) bool { return v == 0 })
		if len(values) > 0 {
			slices.Sort(values)
			s.Spread[j] = values[len(values)/2]
		}
	})
}

// bound takes the standard offset and spread, as far as they lie within two robust spreads.
func (s *Scaler) bound(x *mat.Dense) {
	const leeway, limit = 2, 30
	robust := Scaler{Offset: slices.Clone(s.Offset), Spread: slices.Clone(s.Spread)}
	robust.centerRobustly(x)
	s.standardize(x)
	s.Limit = limit
	for j, median := range robust.Offset {
		most := leeway * robust.Spread[j]
		s.Offset[j] = max(median-most, min(s.Offset[j], median+most))
		s.Spread[j] = min(s.Spread[j], most)
	}
}

// soften is nearly z up to 2, and logarithmic beyond.
func soften(z float64) float64 {
	if half := math.Abs(z) / 2; half > 0x1p-10 && half < 1e100 {
		// Here the plain formula is accurate, and three times as fast.
		return math.Copysign(2*math.Log(half+math.Sqrt(half*half+1)), z)
	}
	return 2 * math.Asinh(z/2)
}

func unsoften(y float64) float64 { return 2 * math.Sinh(max(-700, min(y/2, 700))) }
