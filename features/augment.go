package features

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features/internal/vision"
	"github.com/itdl-go/itdl/internal/linalg"
)

// Augmented returns the images in the rows of x, followed by so many copies under random affine maps:
// each entry of the identity moves by up to 0.2, and the image by up to 9% of its shorter side.
// The images take turns, in a seeded order. Row i was made from row originals[i] of x.
//
// A copy is computed whenever it is read, so the result takes no memory, and x must not change.
func Augmented(x mat.Matrix, copies int, settings Settings) (augmented RowReader, originals []int, err error) {
	images, err := linalg.Checked("features", x)
	if err != nil {
		return nil, nil, err
	}
	rows, columns := images.Dims()
	in := shape{columns, settings.Width, settings.Height}
	switch err := in.check(); {
	case err != nil:
		return nil, nil, fmt.Errorf("features: %w", err)
	case !in.isImage():
		return nil, nil, errors.New("features: warps need images: give their shape with --image-size WxH")
	case copies < 0 || copies > maxEntries:
		return nil, nil, fmt.Errorf("features: cannot make %d copies", copies)
	}
	w := &warps{images, in, rand.New(rand.NewPCG(settings.Seed, 0x3a49)).Perm(rows), copies, settings.Seed}
	for i := range rows + copies {
		originals = append(originals, w.original(i))
	}
	return w, originals, nil
}

type warps struct {
	images *mat.Dense
	in     shape
	order  []int
	copies int
	seed   uint64
}

func (w *warps) original(i int) int {
	if i < len(w.order) {
		return i
	}
	return w.order[i%len(w.order)]
}

func (w *warps) ReadRow(dst []float64, i int) {
	if pixels := w.images.RawRowView(w.original(i)); i < len(w.order) {
		copy(dst, pixels)
	} else {
		vision.Warp(dst, w.in.image(pixels), rand.New(rand.NewPCG(w.seed, uint64(i))))
	}
}

func (w *warps) Dims() (rows, columns int) { return len(w.order) + w.copies, w.in.features }
func (w *warps) T() mat.Matrix             { return mat.Transpose{Matrix: w} }

func (w *warps) At(i, j int) float64 {
	row := make([]float64, w.in.features)
	w.ReadRow(row, i)
	return row[j]
}
