package vision

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A random warp moves each entry of the identity by up to warpStrain,
// and shifts by up to warpShift of the shorter side.
const (
	warpStrain = 0.2
	warpShift  = 0.09
)

// Warp writes to dst the image under a random affine map about its centre, interpolated bilinearly.
// All planes move alike. What comes in from outside is the ground, if each plane has one, and otherwise its edge.
func Warp(dst []float64, m Image, random *rand.Rand) {
	draw := func(limit float64) float64 { return limit * (2*random.Float64() - 1) }
	a := affineMap{xx: 1 + draw(warpStrain), xy: draw(warpStrain), yx: draw(warpStrain), yy: 1 + draw(warpStrain)}
	reach := warpShift * float64(min(m.Width, m.Height))
	a.shiftX, a.shiftY = draw(reach), draw(reach)
	var grounds [Colors]float64
	hasGround := true
	for index := 0; index < m.planes() && hasGround; index++ {
		grounds[index], hasGround = m.plane(index).ground()
	}
	warped := Image{dst, m.Width, m.Height}
	for index := range m.planes() {
		a.apply(warped.plane(index).Pixels, m.plane(index), grounds[index], hasGround)
	}
}

// affineMap leads from a place in the result to one in the source, both counted from the centre.
type affineMap struct{ xx, xy, yx, yy, shiftX, shiftY float64 }

func (a affineMap) apply(dst []float64, m Image, ground float64, hasGround bool) {
	at := func(x, y int) float64 {
		if hasGround && (x < 0 || x >= m.Width || y < 0 || y >= m.Height) {
			return ground
		}
		return m.row(y)[min(max(x, 0), m.Width-1)]
	}
	middleX, middleY := float64(m.Width-1)/2, float64(m.Height-1)/2
	for i := range dst {
		u, v := float64(i%m.Width)-middleX, float64(i/m.Width)-middleY
		fromX, fromY := middleX+a.shiftX+a.xx*u+a.xy*v, middleY+a.shiftY+a.yx*u+a.yy*v
		left, top := math.Floor(fromX), math.Floor(fromY)
		x, y, right, down := int(left), int(top), fromX-left, fromY-top
		upper, lower := at(x, y), at(x, y+1)
		upper, lower = upper+right*(at(x+1, y)-upper), lower+right*(at(x+1, y+1)-lower)
		dst[i] = upper + down*(lower-upper)
	}
}

// ground returns the value that a third or more of the border has, light or dark, if there is one.
func (m Image) ground() (value float64, found bool) {
	border := slices.Concat(m.row(0), m.row(m.Height-1))
	for y := range m.Height {
		border = append(border, m.row(y)[0], m.row(y)[m.Width-1])
	}
	slices.Sort(border)
	for i, run := 0, len(border)/3; i+run < len(border); i++ {
		if border[i] == border[i+run] {
			return border[i], true
		}
	}
	return 0, false
}
