package features_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/features"
)

func TestWarpsAreSeededAndSuitAnyRangeOrGround(t *testing.T) {
	light := mat.DenseCopyOf(dataset.Digits().X.Slice(0, 20, 0, 64))
	invert := func(_, _ int, v float64) float64 { return 900 - 50*v }
	var dark mat.Dense
	dark.Apply(invert, light)
	augment := func(x mat.Matrix, seed uint64) (*mat.Dense, []int) {
		augmented, originals, err := features.Augmented(x, 50, features.Settings{Width: 8, Height: 8, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		return mat.DenseCopyOf(augmented), originals
	}
	warped, originals := augment(light, 1)
	distance := 0.0
	for i, original := range originals {
		moved := floats.Distance(warped.RawRowView(i), light.RawRowView(original), 2) / floats.Norm(light.RawRowView(original), 2)
		if distance += moved / 50; (moved == 0) != (i < 20) {
			t.Errorf("row %d is %v from its original", i, moved)
		}
	}
	if distance > 0.55 || len(slices.Compact(slices.Sorted(slices.Values(originals[20:40])))) != 20 {
		t.Errorf("copies moved by %v of their length, and come from %v", distance, originals)
	}
	if other, _ := augment(light, 2); mat.Equal(other, warped) {
		t.Error("the seed changes nothing")
	}
	warped.Apply(invert, warped)
	if inverted, _ := augment(&dark, 1); !mat.EqualApprox(inverted, warped, 1e-9) {
		t.Error("dark on light is warped differently")
	}
	if _, _, err := features.Augmented(light, 5, features.Settings{}); err == nil {
		t.Error("a table was warped")
	}
}

func TestRobustScalingResistsOutliersAndCanBeUndone(t *testing.T) {
	random, x := rand.New(rand.NewPCG(1, 1)), mat.NewDense(500, 3, nil)
	for i := range 500 {
		x.SetRow(i, []float64{7 + 3*random.NormFloat64(), 5 * float64(i/490), 4})
	}
	x.Set(0, 0, 1e9)
	scaler, err := features.FitScaler(x, features.Robust)
	if err != nil || math.Abs(scaler.Offset[0]-7) > 0.5 || math.Abs(scaler.Spread[0]-3) > 0.4 || scaler.Spread[1] != 5 || scaler.Spread[2] != 0 {
		t.Fatalf("got %+v, %v", scaler, err)
	}
	row := make([]float64, 3)
	length := scaler.Scale(row, x.RawRowView(0))
	if row[0] > 50 {
		t.Errorf("the outlier became %v", row[0])
	}
	if scaler.Unscale(row, length); !floats.EqualApprox(row, x.RawRowView(0), 1e-9) {
		t.Errorf("undone to %v", row)
	}
}
