package features

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
)

// Shifted returns the images in the rows of x, followed by their copies at every
// other shift of up to radius pixels across and down: (2·radius + 1)² times as many
// rows in all. Edge pixels fill the gaps. Row i was made from row originals[i] of x.
// The images may be grey or in colour, as [Settings] describes.
func Shifted(x mat.Matrix, width, height, radius int) (shifted *mat.Dense, originals []int, err error) {
	if linalg.IsEmpty(x) {
		return nil, nil, errEmpty
	}
	rows, columns := x.Dims()
	if err := checkShifts(shape{columns, width, height}, rows, radius); err != nil {
		return nil, nil, fmt.Errorf("features: %w", err)
	}
	side := 2*radius + 1
	shifted, originals = mat.NewDense(side*side*rows, columns, nil), make([]int, 0, side*side*rows)
	for i := range rows {
		if err := readRow(shifted.RawRowView(i), x, i); err != nil {
			return nil, nil, fmt.Errorf("features: %w", err)
		}
		originals = append(originals, i)
	}
	for offset := range side * side {
		right, down := offset%side-radius, offset/side-radius
		if right == 0 && down == 0 {
			continue
		}
		for i := range rows {
			dst, src := shifted.RawRowView(len(originals)), shifted.RawRowView(i)
			for start := 0; start < columns; start += width * height {
				shiftPlane(dst[start:], src[start:], width, height, right, down)
			}
			originals = append(originals, i)
		}
	}
	return shifted, originals, nil
}

func shiftPlane(dst, src []float64, width, height, right, down int) {
	for y := range height {
		line := src[min(max(y-down, 0), height-1)*width:]
		for x := range width {
			dst[y*width+x] = line[min(max(x-right, 0), width-1)]
		}
	}
}

func checkShifts(in shape, rows, radius int) error {
	if err := in.check(); err != nil {
		return err
	}
	if !in.isImage() {
		return errors.New("shifts need images: give their shape with --image-size WxH")
	}
	if limit := min(in.width, in.height) - 1; radius < 0 || radius > limit {
		return fmt.Errorf("the shift is %d pixels: for images of %dx%d it must be from 0 to %d",
			radius, in.width, in.height, limit)
	}
	if copies := (2*radius + 1) * (2*radius + 1); radius > 0 && copies > maxEntries/rows/in.features {
		return fmt.Errorf("%d copies of %d images of %dx%d need over 4 GiB", copies, rows, in.width, in.height)
	}
	return nil
}
