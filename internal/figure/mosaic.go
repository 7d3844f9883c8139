package figure

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"slices"
)

// channels is the number of planes in a colour image.
const channels = 3

var missingInColor = rgb(0xff00ff)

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
	bounds := image.Rect(0, 0, len(line.tiles)*(width+gap), height)
	var mosaic draw.Image = image.NewPaletted(bounds, color.Palette(colors))
	if g.inColor(len(line.tiles[0])) {
		mosaic = image.NewRGBA(bounds)
	}
	draw.Draw(mosaic, bounds, image.NewUniform(paper), image.Point{}, draw.Src)
	for i, tile := range line.tiles {
		scale := line.scale(tile, shared)
		for y := range height {
			for x := range width {
				block := image.Rect(x*g.Width/width, y*g.Height/height, (x+1)*g.Width/width, (y+1)*g.Height/height)
				mosaic.Set(i*(width+gap)+x, y, g.blockColor(tile, block, scale, colors))
			}
		}
	}
	return mosaic
}

// blockColor takes a block's colour from the map or, if the tile is in colour, from its three planes.
func (g Gallery) blockColor(tile []float64, block image.Rectangle, scale span, colors colorMap) color.Color {
	if !g.inColor(len(tile)) {
		return colors[level(blockMean(tile, g.Width, block), scale)]
	}
	var light [channels]uint8
	for channel := range light {
		mean := blockMean(tile[channel*g.Width*g.Height:], g.Width, block)
		if !drawable(mean) {
			return missingInColor
		}
		light[channel] = uint8(math.Round(255 * max(0, min(1, scale.fraction(mean)))))
	}
	return color.RGBA{R: light[0], G: light[1], B: light[2], A: 255}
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
