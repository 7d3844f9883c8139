package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

const (
	maxSearched      = 5000 // images
	maxExcitingAtoms = 10   // of a shared set, each of which takes a row
)

// excitingImages shows atoms that are not images by the images that they respond to most, and least.
func (s *subject) excitingImages(ctx context.Context, out *section) error {
	images := s.searchedImages(out)
	signals, err := s.model.Signals(ctx, images.X)
	if err != nil {
		return err
	}
	drawn := maxExcitingAtoms
	if s.dedicated() {
		drawn = imageColumns
		out.Explanation += " Each row is a class, and has one image for each of its atoms."
	} else {
		out.Explanation += " Each row is an atom."
	}
	out.noteCap(drawn, s.dictionaries[0].Selected.RawMatrix().Rows, "atoms")

	highest, lowest := s.imageGallery("Highest response"), s.imageGallery("Lowest response")
	add := func(gallery *figure.Gallery, caption string, rows []int) {
		gallery.Rows = append(gallery.Rows, figure.GalleryRow{
			Caption: caption, Samples: linalg.Rows(images.X, rows), Labels: stratify.Pick(images.Labels, rows),
		})
	}
	for _, d := range s.dictionaries[:min(maxClasses, len(s.dictionaries))] {
		var firsts, lasts []int
		for atom := range min(drawn, d.Selected.RawMatrix().Rows, d.Atoms.RawMatrix().Rows) {
			high, low := extremes(signals, d.Atoms.RowView(atom), imageColumns)
			firsts = append(firsts, high[0])
			lasts = append(lasts, low[0])
			if !s.dedicated() {
				add(&highest, fmt.Sprint("atom ", atom+1), high)
				add(&lowest, fmt.Sprint("atom ", atom+1), low)
			}
		}
		if s.dedicated() {
			add(&highest, d.Class, firsts)
			add(&lowest, d.Class, lasts)
		}
	}
	return out.draw(highest, lowest)
}

// searchedImages returns the training images or else the report's own, and says which.
func (s *subject) searchedImages(out *section) *dataset.Set {
	images, source := s.Training, "the training images"
	if images == nil {
		images, source = s.data, "the images of this report"
	}
	out.Explanation += fmt.Sprintf("Each is shown by %s that excite it most, and by those that excite it least, "+
		"with their classes. A response is the inner product of an image's signal with the final atom.", source)
	return atMost(out, images, maxSearched)
}

// atMost returns the images or, with a note, a draw of so many.
func atMost(out *section, images *dataset.Set, most int) *dataset.Set {
	if len(images.Labels) <= most {
		return images
	}
	_, labels := images.Classes()
	rows := stratify.Sample(labels, most, 0)
	out.note(fmt.Sprintf("The search covers a stratified draw of %d from %d images.", len(rows), len(labels)))
	return images.Subset(rows)
}

// extremes returns the count rows whose inner products with the atom are highest, and the count whose are lowest.
// Each list starts with its most extreme row.
func extremes(signals *mat.Dense, atom mat.Vector, count int) (highest, lowest []int) {
	var responses mat.VecDense
	responses.MulVec(signals, atom)
	rows := make([]int, responses.Len())
	for i := range rows {
		rows[i] = i
	}
	count = min(count, len(rows))
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(responses.AtVec(a), responses.AtVec(b)) })
	lowest = slices.Clone(rows[:count])
	slices.Reverse(rows)
	return rows[:count], lowest
}
