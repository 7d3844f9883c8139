package dataset

import (
	"image"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestRecordsAreReadAsRows(t *testing.T) {
	training := mustRead(t, "id,height,soil,v,label\nt1,1.5,clay,\"[1, 2]\",a\nt2,3.5,sand,\"[3, 4]\",b\nt3,2,clay,\"[5, 6]\",a\n", Options{})
	model := savedOptions(t, training)
	set, err := FromRecords(t.Context(), model,
		map[string]string{"soil": "sand", "Height": " 7 ", "v": "[8, 9]", "extra": "#1"},
		map[string]string{"Height": "2e1", "v": "[0, 1]"})
	if err != nil {
		t.Fatal(err)
	}
	wantSet(t, set, 2, []float64{7, 0, 1, 8, 9, 20, 0, 0, 0, 1}, "")

	for want, record := range map[string]map[string]string{
		`lacks "height"`:         {"soil": "sand", "v": "[8, 9]"},
		`"tall" is not a number`: {"soil": "sand", "height": "tall", "v": "[8, 9]"},
		"a name that the model":  {"a": "1", "b": "sand", "c": "2", "d": "3"},
		"there are no values":    {},
	} {
		_, err := FromRecords(t.Context(), model, record)
		wantError(t, err, want)
	}
	_, err = FromRecords(t.Context(), Options{Features: 1}, map[string]string{"a": "1"})
	wantError(t, err, "no names")
}

func TestDecodedImagesAreReadAsTheirFiles(t *testing.T) {
	part := noisyImage(rand.New(rand.NewPCG(1, 1)), 20, 20).SubImage(image.Rect(3, 5, 14, 12))
	for _, options := range []Options{{}, {Width: 4, Height: 5, Color: true}} {
		got, err := FromImages(t.Context(), options, part)
		if err != nil {
			t.Fatal(err)
		}
		if want := mustRead(t, encodeImage(t, "png", part), options); !mat.Equal(got.X, want.X) {
			t.Errorf("with %+v, the image is %v, and its file %v", options, got.X, want.X)
		}
	}
	for _, bad := range []image.Image{nil, &image.Gray{}, image.White} {
		if _, err := FromImages(t.Context(), Options{}, bad); err == nil {
			t.Errorf("%v is accepted", bad)
		}
	}
}
