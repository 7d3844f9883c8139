package figure

import (
	"image/color"
	"math"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"golang.org/x/text/width"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const maxRunes = 200

// A pen writes one line of text.
type pen struct {
	size    vg.Length
	color   color.Color
	bold    bool
	upright bool // reads from bottom to top
}

var (
	titleFont = pen{size: 11, color: ink, bold: true}
	labelFont = pen{size: 9.5, color: ink}
	tickFont  = pen{size: 9, color: muted}
	smallFont = pen{size: 8, color: muted}
)

func (p pen) turned() pen {
	p.upright = true
	return p
}

func (p pen) style() text.Style {
	style := text.Style{
		Color: p.color, Handler: plot.DefaultTextHandler,
		Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: p.size},
	}
	if p.bold {
		style.Font.Weight = xfont.WeightBold
	}
	if p.upright {
		style.Rotation = math.Pi / 2
	}
	return style
}

// width allows a full em for East Asian letters, which a browser takes from another font.
func (p pen) width(s string) vg.Length {
	wide := 0
	narrow := strings.Map(func(r rune) rune {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			wide++
			return -1
		}
		return r
	}, s)
	return p.style().Width(narrow) + vg.Length(wide)*p.size
}

func (p pen) widest(labels []string) (widest vg.Length) {
	for _, label := range labels {
		widest = max(widest, p.width(label))
	}
	return widest
}

// fit makes s plain and, if it is wider than room, drops its middle: names often differ only at one end.
func (p pen) fit(s string, room vg.Length) string {
	s = plain(s)
	runes := []rune(s)
	for keep := len(runes) - 1; keep >= 0 && p.width(s) > room; keep -= 1 + keep/16 {
		s = string(runes[:keep-keep/3]) + "…" + string(runes[len(runes)-keep/3:])
	}
	return s
}

// write sets s, which must be plain, with the middle of its height at (x, y).
func (p pen) write(c draw.Canvas, x, y vg.Length, align draw.XAlignment, s string) {
	if s == "" {
		return
	}
	style := p.style()
	face := style.Handler.Cache().Lookup(style.Font, p.size)
	c.Push()
	defer c.Pop()
	c.SetColor(p.color)
	if p.upright {
		c.Rotate(style.Rotation)
		x, y = y, -x
	}
	c.FillString(face, vg.Point{X: x + vg.Length(align)*p.width(s), Y: y - 0.35*p.size}, s)
}

// plain returns s as one line of bounded length that XML can hold.
func plain(s string) string {
	runes := []rune(s)
	if len(runes) > maxRunes {
		s = string(runes[:maxRunes/2]) + "…" + string(runes[len(runes)-maxRunes/2:])
	}
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r) || r == 0xfffe || r == 0xffff:
			return unicode.ReplacementChar
		}
		return r
	}, s)
}
