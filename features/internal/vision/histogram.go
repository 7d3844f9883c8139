package vision

import (
	"math"

	"github.com/itdl-go/itdl/internal/simd"
)

// Grid divides an image evenly into cells, each with a histogram of gradient directions.
type Grid struct {
	Across, Down int
	Bins         int
	Signed       bool // bins span a whole turn, rather than half of one
}

// Size returns the number of values in all the histograms.
func (g Grid) Size() int { return g.Across * g.Down * g.Bins }

// accumulate adds to dst, by cell row, cell column and bin, the length of each pixel's gradient
// (central differences). It is shared linearly between the two nearest bins and the four nearest cell centres.
func (g Grid) accumulate(dst []float64, m Image) {
	cells, shares := make([]int, m.Width), make([]float64, m.Width)
	for x := range m.Width {
		cells[x], shares[x] = between(x, m.Width, g.Across)
	}
	binsPerTurn := float64(g.Bins)
	if !g.Signed {
		binsPerTurn *= 2
	}
	wrap := make([]int, 2*g.Bins+2)
	for bin := range wrap {
		wrap[bin] = bin % g.Bins
	}
	stride := g.Across * g.Bins
	line := make([]float64, stride+2*g.Bins) // one image row's sums, with a spare cell at each end
	isColor := m.planes() > 1
	for y := range m.Height {
		above, row, below := m.row(y-1), m.row(y), m.row(y+1)
		clear(line)
		for x := range row {
			dx, dy := row[min(x+1, len(row)-1)]-row[max(x-1, 0)], below[x]-above[x]
			if isColor {
				dx, dy = m.strongest(x, y, dx, dy)
			}
			length := math.Sqrt(dx*dx + dy*dy)
			if length == 0 {
				continue
			}
			position := turns(dx, dy) * binsPerTurn
			bin := int(position)
			upper := length * (position - float64(bin))
			lower, right := length-upper, shares[x]
			first, second := cells[x]*g.Bins+wrap[bin], cells[x]*g.Bins+wrap[bin+1]
			line[first] += lower * (1 - right)
			line[second] += upper * (1 - right)
			line[first+g.Bins] += lower * right
			line[second+g.Bins] += upper * right
		}
		cell, share := between(y, m.Height, g.Down)
		if cell > 0 {
			simd.Axpy(1-share, line[g.Bins:][:stride], dst[(cell-1)*stride:])
		}
		if cell < g.Down {
			simd.Axpy(share, line[g.Bins:][:stride], dst[cell*stride:])
		}
	}
}

// strongest returns the longest of a pixel's gradients in the three planes, given that in the first.
func (m Image) strongest(x, y int, dx, dy float64) (float64, float64) {
	left, right := y*m.Width+max(x-1, 0), y*m.Width+min(x+1, m.Width-1)
	above, below := max(y-1, 0)*m.Width+x, min(y+1, m.Height-1)*m.Width+x
	for index := 1; index < Colors; index++ {
		pixels := m.plane(index).Pixels
		across, down := pixels[right]-pixels[left], pixels[below]-pixels[above]
		if across*across+down*down > dx*dx+dy*dy {
			dx, dy = across, down
		}
	}
	return dx, dy
}

// between returns the first cell whose centre lies beyond a pixel's, and that cell's share of the pixel.
func between(pixel, pixels, cells int) (cell int, share float64) {
	position := (float64(pixel)+0.5)*float64(cells)/float64(pixels) + 0.5
	return int(position), position - math.Floor(position)
}

// A direction is looked up by where it crosses the diamond |x| + |y| = 1, each of whose sides has diamondSteps entries.
const diamondSteps = 512

var diamondTurns = func() (table [4*diamondSteps + 2]float64) {
	for i := range table {
		along := float64(i%diamondSteps) / diamondSteps
		table[i] = float64(i/diamondSteps)/4 + math.Atan2(along, 1-along)/(2*math.Pi)
	}
	return table
}()

// turns returns the direction of (x, y) ≠ 0 as a fraction of a turn, from 0 to 1.
// It is within 2e-7 of math.Atan2's answer, and has no branches to mispredict.
func turns(x, y float64) float64 {
	position := diamondSteps * (2 - math.Copysign(1+x/(math.Abs(x)+math.Abs(y)), y))
	i := int(position)
	return diamondTurns[i] + (position-float64(i))*(diamondTurns[i+1]-diamondTurns[i])
}
