package report

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/linalg"
)

// patchAtoms draws the first dictionary of an encoder of images.
func (s *subject) patchAtoms(out *section) error {
	const columns, mostAtoms = 8, 64
	d := s.dictionaries[0]
	atoms, entries := d.Atoms.Dims()
	side := int(math.Sqrt(float64(entries)))
	if side*side != entries {
		side = int(math.Sqrt(float64(entries / images.Channels)))
	}
	if side*side != entries && images.Channels*side*side != entries {
		out.Explanation = "The encoder's atoms are no patches of an image, so they are not drawn."
		return nil
	}
	out.Explanation = "The patterns that the first layer looks for in every patch of an image, and for their negatives too."
	out.noteCap(mostAtoms, atoms, "atoms")
	gallery := func(title string, m *mat.Dense) figure.Gallery {
		row := figure.GalleryRow{Samples: linalg.Slice(m, 0, min(atoms, mostAtoms)), Signed: true}
		return figure.Gallery{Title: title, Width: side, Height: side, Columns: columns, Rows: []figure.GalleryRow{row}}
	}
	if !s.updated() {
		return out.draw(gallery("As learned by K-SVD", d.Atoms))
	}
	return out.draw(gallery("Before the update", d.Selected), gallery("After the update", d.Atoms))
}
