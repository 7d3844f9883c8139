package overlap

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func numbered(from, to int) *mat.Dense {
	x := mat.NewDense(to-from, 2, nil)
	x.Apply(func(i, j int, _ float64) float64 { return float64((from+i)>>(7*j)%128 + j*128*((from+i)>>14)) }, x)
	return x
}

func TestCountsAreExactOrNearlySo(t *testing.T) {
	if count := Between(numbered(0, 300), numbered(280, 400)); count != 20 {
		t.Errorf("20 rows are shared, and %d were counted", count)
	}
	few := Of(numbered(0, 20_000), 1000)
	if count, isExact := few.Count(numbered(10_000, 40_000)); isExact || count < 9000 || count > 11_000 || len(few.Hashes) != 6000 {
		t.Errorf("10,000 rows are shared, and %d bytes count %d", len(few.Hashes), count)
	}
	if count, _ := few.Count(numbered(20_000, 90_000)); count != 0 {
		t.Errorf("no rows are shared, and %d were counted", count)
	}
	gaps := mat.NewDense(1, 2, []float64{0, math.NaN()})
	if Between(gaps, mat.NewDense(2, 2, []float64{math.Copysign(0, -1), -math.NaN(), math.NaN(), 0})) != 1 {
		t.Error("the signs of 0 and NaN count, or the order of the columns does not")
	}
}

func TestSavedHashesKeepTheirMeaning(t *testing.T) {
	if got := hash([]float64{1, 2.5}); got != 0x693bc7ae211b {
		t.Errorf("the hash is %#x", got)
	}
}
