package linalg

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// MoveImage writes an image to dst, moved so many pixels down and to the right with its edges repeated,
// and mirrored first if asked. Both hold one channel after another, each of that width and height and by rows.
func MoveImage(dst, image []float64, width, height, down, right int, mirrored bool) {
	for row := range len(image) / width {
		y := min(max(row%height-down, 0), height-1)
		from, to := image[(row-row%height+y)*width:][:width], dst[row*width:][:width]
		first, end := max(0, right), width+min(0, right)
		if mirrored {
			for x := first; x < end; x++ {
				to[x] = from[width-1-x+right]
			}
		} else {
			copy(to[first:end], from[first-right:])
		}
		for x := range first {
			to[x] = to[first]
		}
		for x := end; x < width; x++ {
			to[x] = to[end-1]
		}
	}
}

// MiddleOfImages cuts each row's image down to at most that side, and returns the rows with their new size.
func MiddleOfImages(x *mat.Dense, width, height, side int) (middles *mat.Dense, newWidth, newHeight int) {
	rows, columns := x.Dims()
	newWidth, newHeight = min(width, side), min(height, side)
	corner := (height-newHeight)/2*width + (width-newWidth)/2
	var entries []float64
	for i := range rows {
		for plane := range slices.Chunk(x.RawRowView(i), width*height) {
			for y := range newHeight {
				entries = append(entries, plane[corner+y*width:][:newWidth]...)
			}
		}
	}
	return mat.NewDense(rows, columns/(width*height)*newWidth*newHeight, entries), newWidth, newHeight
}
