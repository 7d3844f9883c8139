package figure

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"image"
	"image/color"
	"image/png"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	xdraw "golang.org/x/image/draw"
	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// pixelsPerPoint makes a PNG half as large again as its SVG, to stay sharp on dense screens.
const pixelsPerPoint = 2

// Size returns the figure's natural size in CSS pixels.
func (f *Figure) Size() (width, height int) {
	return int(math.Ceil(f.width.Dots(96))), int(math.Ceil(f.height.Dots(96)))
}

// SVG returns an svg element, which serves as a file or inside HTML. It has no ids and no style sheet.
func (f *Figure) SVG() []byte {
	canvas := svgCanvas{vgsvg.New(f.width, f.height)}
	f.render(canvas)
	var document strings.Builder
	_, _ = canvas.WriteTo(&document) // a Builder cannot fail
	var titles []string
	for _, p := range f.panels {
		if p.title != "" {
			titles = append(titles, plain(p.title))
		}
	}
	width, height := f.Size()
	root := fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" `+
		`width="%d" height="%d" `+
		`viewBox="0 0 %.1f %.1f" role="img" aria-label="%s" font-family="Liberation Sans,Arial,Helvetica,sans-serif" `+
		`stroke-linejoin="round" style="image-rendering:pixelated">`,
		width, height, f.width, f.height, html.EscapeString(cmp.Or(strings.Join(titles, "; "), "Chart")))
	_, body, _ := strings.Cut(document.String(), "<g ") // drops vgsvg's own root
	body = textLength.ReplaceAllString(body, ` textLength="$1" lengthAdjust="spacingAndGlyphs">`)
	return []byte(root + "<g " + svgTidier.Replace(body))
}

// svgTidier lets text inherit the root's fonts, stretches images over their boxes, and calls PNG by its name.
// Each pattern has a quotation mark, which is escaped in labels.
var svgTidier = strings.NewReplacer(
	"\n\tstyle=\"font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;", ` style="`,
	"\n\tstyle=\"font-family:Liberation Sans;font-variant:normal;font-weight:bold;font-style:normal;",
	` style="font-weight:bold;`,
	`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`,
)

// svgCanvas rounds coordinates to a tenth of a point, which keeps files small.
type svgCanvas struct{ *vgsvg.Canvas }

func (c svgCanvas) Fill(path vg.Path)   { c.Canvas.Fill(roundPath(path)) }
func (c svgCanvas) Stroke(path vg.Path) { c.Canvas.Stroke(roundPath(path)) }
func (c svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	const longLabel = 8
	if utf8.RuneCountInString(text) > longLabel {
		// A browser may have a wider font, in which it would overrun its room.
		width := pen{size: face.Font.Size, bold: face.Font.Weight == xfont.WeightBold}.width(text)
		text = fmt.Sprintf("\x00%.1f\x00%s", width, text)
	}
	c.Canvas.FillString(face, roundPoint(at), text)
}

// textLength fits the width that FillString puts before a label, as vgsvg takes no attributes. No label has a NUL.
var textLength = regexp.MustCompile(">\x00([0-9.]+)\x00")

func roundPoint(p vg.Point) vg.Point {
	return vg.Point{X: vg.Length(math.Round(10*float64(p.X)) / 10), Y: vg.Length(math.Round(10*float64(p.Y)) / 10)}
}

func roundPath(path vg.Path) vg.Path {
	path = slices.Clone(path)
	for i := range path {
		path[i].Pos = roundPoint(path[i].Pos)
	}
	return path
}

// PNG returns the figure at 144 dots an inch. Its font has Latin, Greek and Cyrillic letters;
// other scripts need the SVG.
func (f *Figure) PNG() []byte {
	canvas := &pngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(f.width, f.height), vgimg.UseDPI(72*pixelsPerPoint))}
	f.render(canvas)
	var picture image.Image = canvas.Image()
	if !canvas.needsAllColors {
		picture = quantize(picture)
	}
	var file bytes.Buffer
	_ = png.Encode(&file, picture) // the image has an area, and a Buffer cannot fail
	return file.Bytes()
}

// pngCanvas enlarges images without blurring their pixels.
type pngCanvas struct {
	*vgimg.Canvas
	needsAllColors bool // It holds a colour image, which a palette would spoil.
}

// FillString shows a box for a letter that the font lacks, which would otherwise vanish.
func (c *pngCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.Canvas.FillString(face, at, strings.Map(func(r rune) rune {
		if glyph, err := face.Face.GlyphIndex(nil, r); err != nil || glyph == 0 {
			return '□'
		}
		return r
	}, text))
}

func (c *pngCanvas) DrawImage(r vg.Rectangle, source image.Image) {
	if _, hasPalette := source.(*image.Paletted); !hasPalette {
		c.needsAllColors = true
	}
	pixel := func(l vg.Length) int { return int(math.Round(pixelsPerPoint * float64(l))) }
	height := c.Image().Bounds().Dy()
	target := image.Rect(pixel(r.Min.X), height-pixel(r.Max.Y), pixel(r.Max.X), height-pixel(r.Min.Y))
	xdraw.NearestNeighbor.Scale(c.Image(), target, source, source.Bounds(), xdraw.Over, nil)
}

// quantize keeps the commonest colour in each of the 256 fullest cells of the colour cube,
// so that flat areas stay exact and the file shrinks to about a third.
func quantize(source image.Image) *image.Paletted {
	bounds, counts := source.Bounds(), map[color.RGBA]int{}
	pixels := image.NewRGBA(bounds)
	xdraw.Copy(pixels, bounds.Min, source, bounds, xdraw.Src, nil)
	at := func(i int) color.RGBA { return pixels.RGBAAt(i%bounds.Dx(), i/bounds.Dx()) }
	result := image.NewPaletted(bounds, nil)
	for i := range result.Pix {
		counts[at(i)]++
	}
	colors := slices.SortedFunc(maps.Keys(counts), func(a, b color.RGBA) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a.R, b.R), cmp.Compare(a.G, b.G), cmp.Compare(a.B, b.B))
	})
	taken := map[[3]uint8]bool{}
	for _, c := range colors {
		if cell := [3]uint8{c.R / 4, c.G / 4, c.B / 4}; !taken[cell] && len(result.Palette) < 256 {
			taken[cell], result.Palette = true, append(result.Palette, c)
		}
	}
	index := make(map[color.RGBA]uint8, len(colors))
	for _, c := range colors {
		index[c] = uint8(result.Palette.Index(c))
	}
	for i := range result.Pix {
		result.Pix[i] = index[at(i)]
	}
	return result
}
