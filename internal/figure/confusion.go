package figure

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/vg"
)

const maxCells = 600 // along a side; more are pooled

// pooledImage has a pixel for each entry or, in a large matrix, for the largest in size of a block of entries.
func pooledImage(values *mat.Dense, extent span, colors colorMap) *image.Paletted {
	rows, columns := values.Dims()
	height, width := min(rows, maxCells), min(columns, maxCells)
	pooled := make([]float64, width*height)
	for i := range rows {
		for j, v := range values.RawRowView(i) {
			if at := i*height/rows*width + j*width/columns; math.IsNaN(v) || math.Abs(v) > math.Abs(pooled[at]) {
				pooled[at] = v
			}
		}
	}
	cells := image.NewPaletted(image.Rect(0, 0, width, height), color.Palette(colors))
	for i, v := range pooled {
		cells.Pix[i] = level(v, extent)
	}
	return cells
}

// Confusion is a confusion matrix. Colour shows each count's share of its true class, on
// a square-root scale so that rare errors show. Up to 20 classes, the counts are written too.
type Confusion struct {
	Title   string
	Counts  [][]int // by true class, then predicted class
	Classes []string
}

func (m Confusion) layout() (panel, error) {
	p, n := panel{title: m.Title}, len(m.Classes)
	if n == 0 || len(m.Counts) != n {
		return p, fmt.Errorf("there are %d classes and %d rows of counts", n, len(m.Counts))
	}
	shades, side := mat.NewDense(n, n, nil), min(max(27*vg.Length(n), min(50*vg.Length(n), 200)), 460)
	grid := cellGrid{
		xLabel: "predicted class",
		yLabel: "true class",
		colors: blues,
		width:  side,
		height: side,
		scale:  []string{"0%", "25%", "100%"},
	}
	for i, row := range m.Counts {
		if len(row) != n {
			return p, fmt.Errorf("row %d has %d counts for %d classes", i+1, len(row), n)
		}
		total := 0.0
		for _, count := range row {
			total += float64(count)
			if count < 0 {
				return p, fmt.Errorf("row %d has the count %d", i+1, count)
			}
		}
		for j, count := range row {
			if count == 0 {
				continue
			}
			shades.Set(i, j, max(0.04, math.Sqrt(float64(count)/total)))
			if n <= 20 {
				grid.texts = append(grid.texts, cellText{i, j, strconv.Itoa(count)})
			}
		}
	}
	grid.cells = pooledImage(shades, span{0, 1}, blues)
	return grid.panel(p, m.Classes, m.Classes), nil
}
