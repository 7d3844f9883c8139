package figure

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/vg"

	"github.com/itdl-go/itdl/internal/linalg"
)

const maxCells = 600 // along a side; more are pooled

// HeatMap shows a matrix as colours: diverging about zero if any entry is negative, and otherwise in blues.
// Entries that are not finite are marked as missing.
type HeatMap struct {
	Title, XLabel, YLabel string
	Values                mat.Matrix
	RowNames, ColumnNames []string // nil: numbers from 1
}

func (h HeatMap) layout() (panel, error) {
	p := panel{title: h.Title}
	if linalg.IsEmpty(h.Values) {
		return p, errNoData
	}
	values := linalg.Dense(h.Values)
	rows, columns := values.Dims()
	if h.RowNames != nil && len(h.RowNames) != rows || h.ColumnNames != nil && len(h.ColumnNames) != columns {
		return p, fmt.Errorf("a %d×%d matrix has %d row names and %d column names",
			rows, columns, len(h.RowNames), len(h.ColumnNames))
	}
	extent, colors, missing := spanOf(linalg.Entries(values)...), blues, "Amber"
	switch {
	case extent.empty():
		return p, errNoData
	case extent.low < 0:
		extent, colors, missing = extent.centered(), diverging, "Black"
	default:
		extent = span{0, extent.centered().high}
	}
	grid := cellGrid{
		xLabel: h.XLabel, yLabel: h.YLabel, colors: colors, cells: pooledImage(values, extent, colors),
		width: min(400, 26*vg.Length(columns)), height: min(260, 18*vg.Length(rows)),
		scale: []string{number(extent.low, 2), number((extent.low+extent.high)/2, 2), number(extent.high, 2)},
	}
	if hasMissing(linalg.Entries(values)) {
		p.note = missing + " marks missing values"
	}
	return grid.panel(p, h.RowNames, h.ColumnNames, rows, columns), nil
}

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
	grid := cellGrid{xLabel: "predicted class", yLabel: "true class", colors: blues, width: side, height: side, scale: []string{"0%", "25%", "100%"}}
	for i, row := range m.Counts {
		if len(row) != n {
			return p, fmt.Errorf("row %d has %d counts for %d classes", i+1, len(row), n)
		}
		total := 0.0
		for _, count := range row {
			if total += float64(count); count < 0 {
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
	return grid.panel(p, m.Classes, m.Classes, n, n), nil
}
