package figure

import (
	"fmt"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendGap      = 12
	legendMaxWidth = 260
	legendMaxLabel = 130
)

// keyKind is what stands for an entry.
type keyKind int

const (
	glyphKey keyKind = iota
	lineKey
	markedLineKey
	swatchKey
)

type legendEntry struct {
	name string
	mark mark
	kind keyKind
}

// A legend stands to the right of the data, in as many columns as it needs and has room for.
type legend []legendEntry

type legendLayout struct {
	font           pen
	labels         []string // of the entries that have room
	more           string   // counts the others
	rows           int
	key, step, row vg.Length // the widths of a key and a column, and a row's height
}

func (l legend) arrange(height vg.Length) legendLayout {
	a, room := legendLayout{font: labelFont, key: 13, row: 15}, vg.Length(legendMaxLabel)
	if l[0].kind == lineKey || l[0].kind == markedLineKey {
		a.key = 29
	}
	if vg.Length(len(l))*a.row > height {
		a.font.size, a.row, room = 8, 11.5, 64
	}
	for _, entry := range l[:min(len(l), 200)] {
		a.labels = append(a.labels, a.font.fit(entry.name, room))
	}
	a.rows, a.step = max(2, int(height/a.row)), a.key+a.font.widest(a.labels)+8
	if places := min(len(a.labels), a.rows*int(legendMaxWidth/a.step)); places < len(l) {
		a.labels, a.more = a.labels[:places-1], fmt.Sprintf("+%d more", len(l)-places+1)
	}
	return a
}

func (l legend) width(height vg.Length) vg.Length {
	if len(l) == 0 {
		return 0
	}
	a := l.arrange(height)
	last := len(a.labels) - 1
	if a.more != "" {
		last++
	}
	return legendGap + vg.Length(last/a.rows)*a.step + max(a.step-8, a.font.width(a.more))
}

func (l legend) draw(c draw.Canvas, left, top, height vg.Length) {
	if len(l) == 0 {
		return
	}
	a := l.arrange(height)
	place := func(i int) (x, y vg.Length) {
		return left + legendGap + vg.Length(i/a.rows)*a.step, top - (vg.Length(i%a.rows)+0.5)*a.row
	}
	for i, label := range a.labels {
		x, y := place(i)
		entry, middle := l[i], vg.Point{X: x + (a.key-5)/2, Y: y}
		switch entry.kind {
		case swatchKey:
			fill(c, entry.mark.color(), box(x, y-4, 8, 8))
		case glyphKey:
			entry.mark.stamp(c, 3, 1, middle)
		case markedLineKey:
			entry.mark.stamp(c, markerRadius, 1, middle)
			fallthrough
		case lineKey:
			c.StrokeLine2(entry.mark.line(), x, y, x+a.key-5, y)
		}
		a.font.write(c, x+a.key, y, draw.XLeft, label)
	}
	x, y := place(len(a.labels))
	a.font.write(c, x, y, draw.XLeft, a.more)
}
