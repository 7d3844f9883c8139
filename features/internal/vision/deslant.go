package vision

import "math"

// maxSlant limits the shear to 45°: a flat stroke has no meaningful slant.
const maxSlant = 1

// Deslant writes to dst, within [0, 1], the image sheared along its rows so that
// x and y are uncorrelated under its ink, with the ink's centre in the middle column.
// Ink is brightness above the darkest pixel, in all planes together. It overwrites m.
func Deslant(dst []float64, m Image) {
	m.stretch()
	var mass, sumX, sumY, sumXY, sumYY float64
	for j := range m.planes() * m.Height {
		for i, ink := range m.Pixels[j*m.Width:][:m.Width] {
			x, y := float64(i), float64(j%m.Height)
			mass, sumX, sumY = mass+ink, sumX+ink*x, sumY+ink*y
			sumXY, sumYY = sumXY+ink*x*y, sumYY+ink*y*y
		}
	}
	if mass == 0 {
		clear(dst)
		return
	}
	meanX, meanY, slant := sumX/mass, sumY/mass, 0.0
	if variance := sumYY/mass - meanY*meanY; variance > 1e-6 {
		slant = min(max((sumXY/mass-meanX*meanY)/variance, -maxSlant), maxSlant)
	}
	for j := range m.planes() * m.Height {
		shift := meanX - float64(m.Width-1)/2 + slant*(float64(j%m.Height)-meanY)
		whole, row := math.Floor(shift), m.Pixels[j*m.Width:][:m.Width]
		for x := range row {
			left := x + int(whole)
			dst[j*m.Width+x] = (1-(shift-whole))*inkAt(row, left) + (shift-whole)*inkAt(row, left+1)
		}
	}
}

func inkAt(row []float64, x int) float64 {
	if x < 0 || x >= len(row) {
		return 0
	}
	return row[x]
}
