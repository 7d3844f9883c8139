package images

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"slices"
	"strings"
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

func TestAGIFHasTheSizeOfItsCanvas(t *testing.T) {
	colours := color.Palette{color.Black, color.White}
	var content bytes.Buffer
	frame := image.NewPaletted(image.Rect(1, 1, 2, 2), colours)
	if err := gif.EncodeAll(&content, &gif.GIF{Image: []*image.Paletted{frame}, Delay: []int{0}, Config: image.Config{ColorModel: colours, Width: 3, Height: 2}}); err != nil {
		t.Fatal(err)
	}
	if gray, err := Decode(content.Bytes()); err != nil || !slices.Equal(gray.Pixels, []float64{1, 1, 1, 1, 0, 1}) {
		t.Errorf("got %v, %v", gray, err)
	}
}

func TestATIFFWithPlanesIsRefused(t *testing.T) {
	for planes, isRefused := range map[uint32]bool{1: false, 2: true} {
		content := []byte("II*\x00\x12\x00\x00\x00\x08\x00\x08\x00\x08\x00\xff\x00\x00\x00\x08\x00")
		for _, tag := range [][3]uint32{{256, 1, 1}, {257, 1, 1}, {258, 3, 8}, {262, 1, 2}, {273, 1, 14}, {277, 1, 3}, {279, 1, 3}, {284, 1, planes}} {
			content, _ = binary.Append(content, binary.LittleEndian, []uint32{3<<16 | tag[0], tag[1], tag[2]})
		}
		if _, err := Decode(content); (err != nil) != isRefused || isRefused && !strings.Contains(err.Error(), "planes") {
			t.Errorf("with the configuration %d: %v", planes, err)
		}
	}
}
