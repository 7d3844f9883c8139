package features

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var colorSettings = Settings{Width: 14, Height: 12}

const colorPlane = 14 * 12

// tinted returns fixed random images, with a plane for each of the gains.
func tinted(gains ...float64) *mat.Dense {
	const images = 8
	x := mat.NewDense(images, len(gains)*colorPlane, nil)
	x.Apply(func(i, j int, _ float64) float64 {
		return gains[j/colorPlane] * rand.New(rand.NewPCG(uint64(i), uint64(j%colorPlane))).Float64()
	}, x)
	return x
}

func fitColor(t *testing.T, steps string, x mat.Matrix) (*Pipeline, *mat.Dense) {
	t.Helper()
	spec, err := Parse(steps)
	if err != nil {
		t.Fatal(err)
	}
	pipeline, result, err := Fit(t.Context(), spec, x, colorSettings)
	if err != nil {
		t.Fatal(err)
	}
	return pipeline, result
}

var gradientSteps = []string{"hog:cells=3:blur=0.7", "sift:words=4:patch=6:scales=1"}

func TestGradientsComeFromTheStrongestChannel(t *testing.T) {
	for _, steps := range gradientSteps {
		_, grey := fitColor(t, steps, tinted(1))
		rows, width := grey.Dims()
		for _, gains := range [][]float64{{1, 1, 1}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}} {
			x := tinted(gains...)
			_, color := fitColor(t, steps, x)
			if !mat.EqualApprox(color.Slice(0, rows, 0, width), grey, 1e-6) {
				t.Errorf("%s: the gradients under the tint %v are not those of the grey image", steps, gains)
			}
			if isGrey := floats.Norm(color.RawRowView(0)[width:], 2) == 0; isGrey != (floats.Sum(gains) == 3) {
				t.Errorf("%s: the tint %v has the colours %v", steps, gains, color.RawRowView(0)[width:])
			}
		}
	}
}

func TestHOGTellsRedFromGreenByPlace(t *testing.T) {
	x := mat.NewDense(1, 3*colorPlane, nil)
	for i := range colorPlane { // The top half is red, and the bottom half green.
		x.Set(0, i+i/(colorPlane/2)*colorPlane, 200)
	}
	_, result := fitColor(t, "hog:cells=2", x)
	red, green := []float64{1 / math.Sqrt2, 1 / math.Sqrt(6)}, []float64{-1 / math.Sqrt2, 1 / math.Sqrt(6)}
	got := result.RawRowView(0)[2*2*12:]
	if want := slices.Concat(red, red, green, green); !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("the colours are %v, want %v", got, want)
	}
}

func TestAColorPipelineIsSaved(t *testing.T) {
	for _, steps := range gradientSteps {
		x := tinted(1, 0.5, 0.2)
		pipeline, want := fitColor(t, "deslant,"+steps, x)
		var loaded Pipeline
		text, err := json.Marshal(pipeline)
		if err == nil {
			err = json.Unmarshal(text, &loaded)
		}
		if err != nil {
			t.Fatal(err)
		}
		if got, err := loaded.Transform(t.Context(), x); err != nil || !mat.Equal(got, want) {
			t.Errorf("%s gives other features once it is loaded; the error is %v", steps, err)
		}
	}
}

func TestEachChannelMovesAsAGreyImageDoes(t *testing.T) {
	gains := []float64{0.25, 1, 0.5}
	for name, move := range map[string]func(x *mat.Dense) (mat.Matrix, []int, error){
		"warps":  func(x *mat.Dense) (mat.Matrix, []int, error) { return Augmented(x, 10, colorSettings) },
		"shifts": func(x *mat.Dense) (mat.Matrix, []int, error) { return Shifted(x, 14, 12, 1) },
		"deslant": func(x *mat.Dense) (mat.Matrix, []int, error) {
			for j := 0; j < x.RawMatrix().Cols; j += colorPlane { // Every plane has the same darkest value.
				x.SetCol(j, make([]float64, x.RawMatrix().Rows))
			}
			_, upright := fitColor(t, "deslant", x)
			return upright, nil, nil
		},
	} {
		grey, _, greyErr := move(tinted(1))
		color, _, err := move(tinted(gains...))
		if err != nil || greyErr != nil {
			t.Fatal(greyErr, err)
		}
		rows, _ := grey.Dims()
		for channel, gain := range gains {
			var want mat.Dense
			want.Scale(gain, grey)
			got := mat.DenseCopyOf(color).Slice(0, rows, channel*colorPlane, (channel+1)*colorPlane)
			if !mat.EqualApprox(got, &want, 1e-9) {
				t.Errorf("%s: channel %d is not the grey result times %v", name, channel, gain)
			}
		}
	}
}

func TestAnImageHasOneChannelOrThree(t *testing.T) {
	for features, isImage := range map[int]bool{6: true, 18: true, 12: false, 19: false, 24: false, 5: false} {
		if _, err := (Spec{}).Width(features, 3, 2, 10); (err == nil) != isImage {
			t.Errorf("%d features as an image of 3x2 give the error %v", features, err)
		}
	}
}
