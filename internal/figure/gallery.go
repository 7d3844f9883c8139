package figure

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/itdl-go/itdl/internal/linalg"
)

const (
	galleryWidth   = 600
	maxTilePixels  = 96 // along a side; larger images are averaged down
	tileLabelRoom  = 12
	galleryRowsGap = 5
)

// Gallery shows rows of samples as small images or, if they are not images, as line profiles.
// A sample of three times Width×Height values is in colour: a plane of red, one of green and one of blue.
// Values that are not finite are marked as missing.
type Gallery struct {
	Title         string
	Width, Height int // of an image, whose pixels run by rows; both 0: line profiles
	Columns       int // tiles on a line, after which a row wraps; 0: as many as fit a page
	Rows          []GalleryRow
}

// A GalleryRow is a captioned run of tiles.
type GalleryRow struct {
	Caption string
	Samples mat.Matrix // a row a tile
	Labels  []string   // optional, one under each tile
	// Signed is for atoms: each tile has its own scale about zero, from blue to orange. In colour,
	// zero is a middle grey, and each channel is brighter where it is positive and darker where it is negative.
	// Other rows share one scale, from black to white, so that they can be compared.
	Signed bool
}

// A tileLine is one line of a gallery.
type tileLine struct {
	caption string
	tiles   [][]float64
	labels  []string
	signed  bool
}

// tiling is a gallery's geometry, in points.
type tiling struct {
	width, height, step vg.Length
}

func (g Gallery) layout() (panel, error) {
	p := panel{title: g.Title}
	tiles := g.tiling()
	lines, err := g.lines(cmp.Or(max(0, g.Columns), int(galleryWidth/tiles.step)))
	if err != nil {
		return p, err
	}
	var left vg.Length
	var unsigned []float64
	for _, line := range lines {
		if line.caption != "" {
			left = max(left, labelFont.width(line.caption)+8)
		}
		values := slices.Concat(line.tiles...)
		if !line.signed {
			unsigned = append(unsigned, values...)
		}
		if note := g.missingNote(line); hasMissing(values) && !strings.Contains(p.note, note) {
			p.note += note
		}
		p.width, p.height = max(p.width, tiles.step*vg.Length(len(line.tiles))), p.height+tiles.lineHeight(line)
	}
	p.width = max(left+p.width, min(galleryWidth, titleFont.width(plain(p.title))), smallFont.width(p.note))
	shared := spanOf(unsigned...).open()
	if g.Width > 0 {
		shared = withoutTails(unsigned)
	}
	p.draw = func(c draw.Canvas) {
		x, top := c.Min.X+left, c.Max.Y
		for _, line := range lines {
			y := top - tiles.height
			labelFont.write(c, x-8, y+tiles.height/2, draw.XRight, line.caption)
			if g.Width > 0 {
				c.DrawImage(box(x, y, tiles.step*vg.Length(len(line.tiles)), tiles.height), g.mosaic(line, shared))
			} else {
				for i, values := range line.tiles {
					tile := box(x+tiles.step*vg.Length(i), y, tiles.width, tiles.height)
					drawProfile(c, tile, values, line.scale(values, shared))
				}
			}
			for i, label := range line.labels {
				middle := x + tiles.step*vg.Length(i) + tiles.width/2
				smallFont.write(c, middle, y-7, draw.XCenter, smallFont.fit(label, tiles.step-2))
			}
			top -= tiles.lineHeight(line)
		}
	}
	return p, nil
}

func (t tiling) lineHeight(line tileLine) vg.Length {
	if line.labels != nil {
		return t.height + tileLabelRoom + galleryRowsGap
	}
	return t.height + galleryRowsGap
}

func (g Gallery) tiling() tiling {
	if g.Width <= 0 || g.Height <= 0 {
		return tiling{92, 40, 98}
	}
	width, height, gap := g.tilePixels()
	// Whole device pixels for each image pixel keep them all the same size in a PNG.
	pixel := vg.Length(max(1, (36*pixelsPerPoint+max(width, height)-1)/max(width, height))) / pixelsPerPoint
	return tiling{pixel * vg.Length(width), max(10, pixel*vg.Length(height)), pixel * vg.Length(width+gap)}
}

// tilePixels returns a tile's size in a mosaic, and the gap after it.
func (g Gallery) tilePixels() (width, height, gap int) {
	side := max(g.Width, g.Height)
	shrink, grow := (side+maxTilePixels-1)/maxTilePixels, (8+side-1)/side
	return (g.Width + shrink - 1) / shrink * grow, (g.Height + shrink - 1) / shrink * grow, max(1, side*grow/shrink/8)
}

// lines checks and copies the rows, and wraps them.
func (g Gallery) lines(columns int) ([]tileLine, error) {
	if len(g.Rows) == 0 {
		return nil, errNoData
	}
	var lines []tileLine
	for i, row := range g.Rows {
		if linalg.IsEmpty(row.Samples) {
			return nil, fmt.Errorf("row %d has no samples", i+1)
		}
		count, length := row.Samples.Dims()
		fits := g.Width > 0 && (length == g.Width*g.Height || g.inColor(length))
		if (g.Width != 0 || g.Height != 0) && !fits {
			return nil, fmt.Errorf("row %d: %d values are not a %d×%d image", i+1, length, g.Width, g.Height)
		}
		if row.Labels != nil && len(row.Labels) != count {
			return nil, fmt.Errorf("row %d has %d samples but %d labels", i+1, count, len(row.Labels))
		}
		caption := labelFont.fit(row.Caption, 120)
		for start := 0; start < count; start += columns {
			line, end := tileLine{caption: caption, signed: row.Signed}, start+min(columns, count-start)
			for j := start; j < end; j++ {
				line.tiles = append(line.tiles, mat.Row(nil, j, row.Samples))
			}
			if row.Labels != nil {
				line.labels = slices.Clone(row.Labels[start:end])
			}
			lines, caption = append(lines, line), ""
		}
	}
	return lines, nil
}

func (g Gallery) inColor(length int) bool { return length == channels*g.Width*g.Height }

func (l tileLine) scale(tile []float64, shared span) span {
	if l.signed {
		return spanOf(tile...).centered()
	}
	return shared
}

func (g Gallery) missingNote(line tileLine) string {
	switch {
	case g.Width == 0:
		return "Ticks mark missing values. "
	case g.inColor(len(line.tiles[0])):
		return "Magenta marks missing values in colour images. "
	case line.signed:
		return "Black marks missing values in signed images. "
	}
	return "Blue marks missing values in grey images. "
}

func hasMissing(values []float64) bool {
	return slices.ContainsFunc(values, func(v float64) bool { return !drawable(v) })
}
