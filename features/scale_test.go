package features_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features"
)

func TestScalingsWorkedByHand(t *testing.T) {
	training := mat.NewDense(2, 3, []float64{1, 5, -1e200, 3, 5, 1e200})
	for scaling, want := range map[features.Scaling][]float64{
		features.Unscaled:     {7, 9, 7e200},
		features.Unit:         {0, 0, 1},
		features.Range:        {3, 0, 4},
		features.RangeUnit:    {0.6, 0, 0.8},
		features.Standard:     {5, 0, 7},
		features.StandardUnit: {5 / math.Sqrt(74), 0, 7 / math.Sqrt(74)},
	} {
		scaler, err := features.FitScaler(training, scaling)
		if err != nil {
			t.Fatal(err)
		}
		got := make([]float64, 3)
		if scaler.Scale(got, []float64{7, 9, 7e200}); !floats.EqualApprox(got, want, 1e-14) {
			t.Errorf("%s: got %v, want %v", scaling, got, want)
		}
	}
	if _, err := features.FitScaler(mat.NewDense(2, 1, []float64{-1e308, 1e308}), features.Range); err == nil {
		t.Error("a range beyond float64 was accepted")
	}
}

func TestALengthIsEstimatedFromTheObservedValues(t *testing.T) {
	scaler, _ := features.FitScaler(mat.NewDense(1, 4, nil), features.Unit)
	row := []float64{3, math.NaN(), math.NaN(), math.NaN()}
	if length := scaler.Scale(row, row); length != 6 || row[0] != 0.5 || !math.IsNaN(row[1]) {
		t.Errorf("got %v of length %v", row, length)
	}
}
