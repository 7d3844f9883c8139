package figure

import (
	"image"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	colorBarWidth = 20
	axisLabelRoom = 17
)

// cellGrid is an image of cells with named rows and columns, and a colour bar.
type cellGrid struct {
	xLabel, yLabel string
	width, height  vg.Length
	cells          *image.Paletted
	texts          []cellText
	colors         colorMap
	scale          []string // the colour bar's bottom, middle and top
}

type cellText struct {
	row, column int
	text        string
}

// cellNames are the names that have room along one side of a grid.
type cellNames struct {
	font   pen
	names  []string
	places []vg.Length // from the side's start
}

// nameCells names every cell if it can, and otherwise every second, fifth, tenth, …
func nameCells(names []string, side vg.Length) cellNames {
	const room = 8.5
	result, cell := cellNames{font: tickFont}, side/vg.Length(len(names))
	if cell < 11 {
		result.font.size = 7.5
	}
	every := max(1, int(roundStep(float64(room/cell))))
	for i := 0; i < len(names); i += every {
		result.names = append(result.names, result.font.fit(names[i], 90))
		result.places = append(result.places, cell*(vg.Length(i)+0.5))
	}
	return result
}

func (g cellGrid) panel(p panel, rowNames, columnNames []string) panel {
	g.height = max(g.height, 40) // for the colour bar
	down, across := nameCells(rowNames, g.height), nameCells(columnNames, g.width)
	left, bottom := down.font.widest(down.names)+5, vg.Length(15)
	widest := across.font.widest(across.names)
	if len(across.names) > 0 && widest+3 > g.width/vg.Length(len(across.names)) {
		across.font, bottom = across.font.turned(), widest+5
	}
	if g.yLabel != "" {
		left += axisLabelRoom
	}
	if g.xLabel != "" {
		bottom += axisLabelRoom
	}
	p.width, p.height = left+g.width+colorBarWidth+4+smallFont.widest(g.scale), bottom+g.height
	p.width = max(p.width, min(260, titleFont.width(plain(p.title))), smallFont.width(p.note))
	p.draw = func(c draw.Canvas) {
		area := box(c.Min.X+left, c.Min.Y+bottom, g.width, g.height)
		c.DrawImage(area, g.cells)
		for i, name := range down.names {
			down.font.write(c, area.Min.X-5, area.Max.Y-down.places[i], draw.XRight, name)
		}
		for i, name := range across.names {
			if x := area.Min.X + across.places[i]; across.font.upright {
				across.font.write(c, x, area.Min.Y-5, draw.XRight, name)
			} else {
				across.font.write(c, x, area.Min.Y-9, draw.XCenter, name)
			}
		}
		labelFont.write(c, area.Min.X+g.width/2, c.Min.Y+5, draw.XCenter, labelFont.fit(g.xLabel, g.width+2*left))
		labelFont.turned().write(c, c.Min.X+5, area.Min.Y+g.height/2, draw.XCenter,
			labelFont.fit(g.yLabel, g.height+2*margin))
		g.drawTexts(c, area)
		g.drawColorBar(c, area.Max.X+colorBarWidth-8, area.Max.Y)
	}
	return p
}

func (g cellGrid) drawTexts(c draw.Canvas, area vg.Rectangle) {
	cell, font := g.width/vg.Length(g.cells.Rect.Dx()), pen{size: 9}
	for _, t := range g.texts {
		for font.width(t.text) > cell-3 && font.size > 3 {
			font.size -= 0.5
		}
	}
	for _, t := range g.texts {
		font.color = ink
		if g.cells.ColorIndexAt(t.column, t.row) > levels*3/5 {
			font.color = paper
		}
		font.write(c, area.Min.X+cell*(vg.Length(t.column)+0.5), area.Max.Y-cell*(vg.Length(t.row)+0.5),
			draw.XCenter, t.text)
	}
}

func (g cellGrid) drawColorBar(c draw.Canvas, x, top vg.Length) {
	bar, height := image.NewPaletted(image.Rect(0, 0, 1, levels), color.Palette(g.colors)), min(g.height, 120)
	for i := range bar.Pix {
		bar.Pix[i] = uint8(levels - 1 - i)
	}
	c.DrawImage(box(x, top-height, 8, height), bar)
	for i, label := range g.scale {
		smallFont.write(c, x+12, top-height+3+(height-6)*vg.Length(i)/2, draw.XLeft, label)
	}
}
