package figure

import (
	"image"
	"image/color"
	"slices"
)

// withoutTails spans all but the outer hundredths, so that a reconstruction's overshoot does not grey every image.
func withoutTails(values []float64) span {
	sorted := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !drawable(v) })
	slices.Sort(sorted)
	tail := len(sorted) / 100
	if inner := spanOf(sorted[tail : len(sorted)-tail]...); inner.low < inner.high {
		return inner
	}
	return spanOf(sorted...).open()
}

// mosaic joins a line's tiles into one image.
func (g Gallery) mosaic(line tileLine, shared span) image.Image {
	width, height, gap := g.tilePixels()
	colors := greys
	if line.signed {
		colors = diverging
	}
	mosaic := image.NewPaletted(image.Rect(0, 0, len(line.tiles)*(width+gap), height), color.Palette(colors))
	for i := range mosaic.Pix {
		mosaic.Pix[i] = gapIndex
	}
	for i, tile := range line.tiles {
		scale := line.scale(tile, shared)
		for y := range height {
			for x := range width {
				block := image.Rect(x*g.Width/width, y*g.Height/height, (x+1)*g.Width/width, (y+1)*g.Height/height)
				mosaic.SetColorIndex(i*(width+gap)+x, y, level(blockMean(tile, g.Width, block), scale))
			}
		}
	}
	return mosaic
}

// blockMean averages a block's known pixels. The first alone decides
// whether the block is missing, so that shrinking keeps the share that is.
func blockMean(pixels []float64, stride int, block image.Rectangle) float64 {
	first := pixels[block.Min.Y*stride+block.Min.X]
	if block.Empty() || !drawable(first) {
		return first
	}
	sum, count := 0.0, 0.0
	for y := block.Min.Y; y < block.Max.Y; y++ {
		for _, v := range pixels[y*stride:][block.Min.X:block.Max.X] {
			if drawable(v) {
				sum, count = sum+v, count+1
			}
		}
	}
	return sum / count
}
