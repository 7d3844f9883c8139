package images

import (
	"bytes"
	"image"
	"image/png"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestDecode(t *testing.T) {
	var redAndClear bytes.Buffer
	if err := png.Encode(&redAndClear, &image.NRGBA{Pix: []byte{255, 0, 0, 255, 0, 0, 0, 0}, Stride: 8, Rect: image.Rect(0, 0, 2, 1)}); err != nil {
		t.Fatal(err)
	}
	for content, want := range map[string][]float64{
		"P1 2 1\n10":                        {0, 1},
		"P4 2 2\n\x80\x40":                  {0, 1, 1, 0},
		"P3 1 1 10\n0 10 0":                 {0.587},
		"P5 2 1 255\n\n\x33":                {10.0 / 255, 0.2},
		"P5\r\n2 1\r\n255\r\n\x00\x33":      {0, 0.2},
		"P5 2 1 1000\n\x01\xf4\x03\xe8":     {0.5, 1},
		"P6 1 1 255\n\x00\x00\xff and more": {0.114},
		redAndClear.String():                {0.299, 1},
	} {
		if gray, err := Decode([]byte(content)); err != nil || !floats.EqualApprox(gray.Pixels, want, 1e-12) {
			t.Errorf("%q is %v, %v; want %v", content, gray.Pixels, err, want)
		}
	}
	for _, content := range []string{"P2 1 1 9 10", "P2 2 1 9 1  ", "P5 2 1 255\na", "P5 0 1 255\n", "P5 1 1 0\na"} {
		if gray, err := Decode([]byte(content)); err == nil {
			t.Errorf("%q is read as %v", content, gray)
		}
	}
}

func TestResizeDoesNotAlias(t *testing.T) {
	stripes := Gray{90, 2, slices.Repeat([]float64{0, 1}, 90)}
	if got := stripes.Resize(10, 1).Pixels; !floats.EqualApprox(got, slices.Repeat([]float64{0.5}, 10), 0.025) {
		t.Errorf("fine stripes shrink to %v, want an even grey", got)
	}
	white := Gray{7, 11, slices.Repeat([]float64{1}, 77)}
	if got := white.Resize(3, 13).Pixels; !slices.Equal(got, slices.Repeat([]float64{1}, 39)) {
		t.Errorf("white becomes %v", got)
	}
}
