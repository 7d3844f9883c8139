package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	paper    = rgb(0xffffff)
	ink      = rgb(0x1f2933)
	muted    = rgb(0x5c6670)
	axisGrey = rgb(0xaab1b8)
	gridGrey = rgb(0xe7eaed)

	// okabeIto is the palette of Okabe and Ito, with its yellow darkened to show on white.
	okabeIto = []color.RGBA{
		rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7),
		rgb(0xe69f00), rgb(0x56b4e9), rgb(0x222222), rgb(0xd6c81e),
	}
	dashes = [][]vg.Length{nil, {6, 3}, {1.5, 2.5}, {7, 2.5, 1.5, 2.5}, {3, 3}}

	greys     = gradient(rgb(0x2f8fe0), 0x000000, 0xffffff)
	blues     = gradient(rgb(0xe69f00), 0xf7f9fb, 0xa9d4ee, 0x3f9ad1, 0x0b67a5, 0x08345c)
	diverging = gradient(rgb(0x000000), 0x08457e, 0x4a9fd3, 0xf4f4f4, 0xec8f4a, 0x9c3400)
)

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// A colorMap has levels colours from low to high, then one for missing values and one for gaps.
type colorMap color.Palette

const (
	levels       = 63 // odd, so that zero has a colour of its own
	missingIndex = levels
)

func gradient(missing color.RGBA, stops ...uint32) colorMap {
	var colors colorMap
	for level := range levels {
		position := float64(level*(len(stops)-1)) / (levels - 1)
		i := min(int(position), len(stops)-2)
		mix := func(a, b uint8) uint8 {
			return uint8(math.Round(float64(a) + (position-float64(i))*(float64(b)-float64(a))))
		}
		a, b := rgb(stops[i]), rgb(stops[i+1])
		colors = append(colors, color.RGBA{R: mix(a.R, b.R), G: mix(a.G, b.G), B: mix(a.B, b.B), A: 255})
	}
	return append(colors, missing, paper)
}

// level returns the index in a colorMap of v's colour.
func level(v float64, within span) uint8 {
	if !drawable(v) {
		return missingIndex
	}
	return uint8(math.Round((levels - 1) * max(0, min(1, within.fraction(v)))))
}

// A mark is the look of the nth series or class. Colours, shapes and dashes come round
// at different rates, so the first 104 marks differ in colour or shape.
type mark int

// shapes are outlines of about equal weight, with nil for a circle. All but the last also come hollow.
var shapes = [][]vg.Point{
	nil,
	{{X: -.85, Y: -.85}, {X: .85, Y: -.85}, {X: .85, Y: .85}, {X: -.85, Y: .85}},
	{{X: -1.15, Y: -.8}, {X: 1.15, Y: -.8}, {Y: 1.2}},
	{{X: -1.2}, {Y: -1.2}, {X: 1.2}, {Y: 1.2}},
	{{X: -1.15, Y: .8}, {Y: -1.2}, {X: 1.15, Y: .8}},
	{{X: -1, Y: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {X: 1, Y: -1}},
	{{X: -.8, Y: -1.15}, {X: 1.2}, {X: -.8, Y: 1.15}},
}

func (m mark) color() color.RGBA { return okabeIto[int(m)%len(okabeIto)] }

func (m mark) line() draw.LineStyle {
	return draw.LineStyle{Color: m.color(), Width: 1.6, Dashes: dashes[int(m)%len(dashes)]}
}

// stamp draws the mark's glyph at each point, all in one path.
func (m mark) stamp(c draw.Canvas, radius vg.Length, opacity float64, points ...vg.Point) {
	if len(points) == 0 {
		return
	}
	variant := int(m) % (2*len(shapes) - 1)
	shape := shapes[variant%len(shapes)]
	var path vg.Path
	for _, p := range points {
		p = roundPoint(p)
		if shape == nil {
			path.Move(p.Add(vg.Point{X: radius}))
			path.Arc(p, radius, 0, 2*math.Pi)
		} else {
			path.Move(p.Add(shape[0].Scale(radius)))
			for _, corner := range shape[1:] {
				path.Line(p.Add(corner.Scale(radius)))
			}
		}
		path.Close()
	}
	tint := color.NRGBA(m.color())
	tint.A = uint8(255 * opacity)
	c.SetLineStyle(draw.LineStyle{Color: tint, Width: 0.9})
	if variant < len(shapes) {
		c.Fill(path)
	} else {
		c.Stroke(path)
	}
}

func fill(c draw.Canvas, with color.Color, r vg.Rectangle) {
	c.SetColor(with)
	c.Fill(r.Path())
}

func hairline(with color.Color) draw.LineStyle { return draw.LineStyle{Color: with, Width: 0.7} }
