package figure

import (
	"bytes"
	"image"
	"image/draw"
	"image/png"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Tiles are images of one size, in grey or in colour as in a [Gallery], for a page to lay out by itself.
type Tiles struct {
	Width, Height int
	// Signed gives each its own scale, on which middle grey is zero. Otherwise they share one.
	Signed bool
}

// PNGs returns a file for each row of the samples. A large image is averaged down.
func (t Tiles) PNGs(samples *mat.Dense) (files [][]byte) {
	g := Gallery{Width: t.Width, Height: t.Height}
	width, height, _ := g.tilePixels()
	scale := withoutTails(linalg.Entries(samples))
	for i := range samples.RawMatrix().Rows {
		values := samples.RawRowView(i)
		if t.Signed {
			scale = spanOf(values...).centered()
		}
		tile := image.NewRGBA(image.Rect(0, 0, width, height))
		draw.Draw(tile, tile.Rect, g.mosaic(tileLine{tiles: [][]float64{values}}, scale), image.Point{}, draw.Src)
		var file bytes.Buffer
		_ = png.Encode(&file, tile) // the image has an area, and a Buffer cannot fail
		files = append(files, file.Bytes())
	}
	return files
}
