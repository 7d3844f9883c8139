package layer

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/train"
)

func TestSearchFindsAPlantedAtom(t *testing.T) {
	const width, height, atoms = 22, 18, 4
	random := rand.New(rand.NewPCG(1, 1))
	data := &dataset.Set{X: mat.NewDense(20, width*height, nil), Width: width, Height: height}
	data.X.Apply(func(_, _ int, _ float64) float64 { return random.Float64() }, data.X)
	data.Labels = slices.Repeat([]string{"a", "b"}, 10)
	encoder, err := encoders.Parse("patches:first=4:second=0:grid=2")
	if err != nil {
		t.Fatal(err)
	}
	model, err := train.Fit(t.Context(), data, train.Config{Encoder: encoder, Atoms: atoms, Update: train.Update{Skip: true}})
	if err != nil {
		t.Fatal(err)
	}
	first, isDrawable := First(model)
	if !isDrawable || !first.IsSearchable() || first.Side != 5 {
		t.Fatalf("the layer is %+v", first)
	}

	// Image 7 gets atom 2 with its corner at (11, 4), and image 12 its negative at (3, 9).
	plant := func(row, left, top int, sign float64) {
		for at, value := range first.After.RawRowView(2) {
			data.X.Set(row, (top+at/5)*width+left+at%5, 0.5+10*sign*value)
		}
	}
	plant(7, 11, 4, 1)
	plant(12, 3, 9, -1)
	found, err := first.Search(t.Context(), data.X, []int{2}, 3)
	if err != nil {
		t.Fatal(err)
	}
	for sign, place := range [][3]int{{7, 11, 4}, {12, 3, 9}} {
		patches := found[0][sign]
		corner := data.X.At(place[0], place[2]*width+place[1])
		if patches.Rows[0] != place[0] || patches.Crops.At(0, 5*patches.Side+5) != corner {
			t.Errorf("sign %d is found in the images %v, or not in the middle of its crop", sign, patches.Rows)
		}
	}

	// The code now ignores the responses of atom 1.
	for j := 1; j < first.dictionary.Phi.RawMatrix().Rows; j += atoms {
		clear(first.dictionary.Phi.RawRowView(j))
	}
	weights, err := first.Weights(t.Context(), data.X, atoms)
	if err != nil || weights[1] != 0 || weights[0] == 0 || floats.Max(weights) != 1 {
		t.Errorf("the weights are %v, with the error %v", weights, err)
	}
}
