package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/internal/figure"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/train"
)

const (
	maxClasses     = 10 // in a gallery, a scatter or a line chart
	maxSharedLines = 5  // of atoms
	imageColumns   = 7  // in half a page
)

// signalsAreImages reports whether the samples are images, and still are after the model's feature steps.
func (s *subject) signalsAreImages() bool {
	in := s.model.ReadOptions()
	width, _ := s.config.Features.ImageSize(in.Features, s.data.Width, s.data.Height, sum(s.model.Counts()))
	return width > 0
}

// isTableOfWeights reports whether the model weighs a table's columns. Its atoms and reconstructions then say little.
func (s *subject) isTableOfWeights() bool { return s.model.ColumnWeights() != nil && s.data.Width == 0 }

// gallery is an empty half-page gallery for signals.
func (s *subject) gallery(title string) figure.Gallery {
	if s.signalsAreImages() {
		return s.imageGallery(title)
	}
	return figure.Gallery{Title: title, Columns: 3}
}

func (s *subject) imageGallery(title string) figure.Gallery {
	return figure.Gallery{Title: title, Width: s.data.Width, Height: s.data.Height, Columns: imageColumns}
}

func (s *subject) atoms(ctx context.Context, out *section) error {
	if s.config.Encoder.LearnsFrom() == encoders.FromPatches {
		return s.patchAtoms(ctx, out)
	}
	if s.isTableOfWeights() {
		return nil
	}
	out.Explanation = "The directions that a signal is measured along. "
	if s.selected() {
		out.Explanation = "The directions that a signal is measured along, in the order of their selection. "
	}
	if s.dedicated() {
		out.noteCap(maxClasses, len(s.dictionaries), "classes")
	}
	if all := s.dictionaries[0].Atoms.RawMatrix().Rows; !s.linear() && s.selected() {
		out.note(fmt.Sprintf("The encoder uses all %d atoms of the dictionary. "+
			"These are the ones from which its codes start; their signs may turn.", all))
	}
	if distinct, picks := s.distinctAtoms(); distinct < picks {
		out.note(fmt.Sprintf("Classes may select the same atom: their %d picks hold %s.",
			picks, counted(distinct, "different atom")))
	}
	width := s.model.ReadOptions().Features
	switch side := int(math.Sqrt(float64(width))); {
	case s.extractsFeatures() && !s.signalsAreImages():
		out.note(fmt.Sprintf("The atoms live among the extracted features (%s), so they are not images.",
			s.config.Features))
		if s.data.Width > 0 {
			return s.excitingImages(ctx, out)
		}
	case s.data.Width == 0 && side >= 3 && side*side == width:
		out.note(fmt.Sprintf("If the rows are square images, add --image-size %dx%[1]d to see them as such.", side))
	}
	return s.drawAtoms(out)
}

func (s *subject) drawAtoms(out *section) error {
	before, after := s.gallery("As selected"), s.gallery("After the update")
	if !s.selected() {
		before.Title = "Along the code's principal directions"
	}
	atoms, width := s.dictionaries[0].Selected.Dims()
	switch {
	case before.Width == 0:
		out.Explanation += "Each is drawn as its weights on the features, from first to last."
	case width > before.Width*before.Height:
		out.Explanation += "Grey is zero. A pixel has more red, green or blue where that weight is positive, " +
			"and less where it is negative, so an atom responds to the colours that it shows."
	default:
		out.Explanation += "Orange is positive, and blue negative."
	}
	drawn := before.Columns * maxSharedLines
	if s.dedicated() {
		drawn = before.Columns
		out.Explanation += " Each row is a class."
	}
	out.noteCap(drawn, atoms, "atoms")
	for _, d := range s.dictionaries[:min(maxClasses, len(s.dictionaries))] {
		count := min(drawn, d.Selected.RawMatrix().Rows, d.Atoms.RawMatrix().Rows)
		row := figure.GalleryRow{Caption: d.Class, Samples: linalg.Slice(d.Selected, 0, count), Signed: true}
		before.Rows = append(before.Rows, row)
		row.Samples = linalg.Slice(d.Atoms, 0, count)
		after.Rows = append(after.Rows, row)
	}
	if !s.updated() || !s.selected() {
		return out.draw(before)
	}
	return out.draw(before, after)
}

func (s *subject) distinctAtoms() (distinct, picks int) {
	var atoms []int
	for _, d := range s.dictionaries {
		atoms = append(atoms, d.Selection.Atoms...)
	}
	slices.Sort(atoms)
	return len(slices.Compact(atoms)), len(atoms)
}

func (s *subject) reconstructions(ctx context.Context, out *section) error {
	if !s.config.Encoder.Rebuilds() || !s.linear() && s.extractsFeatures() || s.isTableOfWeights() {
		return nil
	}
	gallery := s.gallery("Samples and their reconstructions")
	gallery.Columns *= 2
	rows := inTurns(stratify.Members(s.truth), gallery.Columns)
	samples := linalg.Rows(s.data.X, rows)
	predicted, err := s.model.Predict(ctx, samples)
	if err != nil {
		return err
	}
	atoms, caption := "the shared atoms", "sample"
	if s.dedicated() {
		atoms = "the atoms of its predicted class"
	}
	var rebuilt *mat.Dense
	if s.extractsFeatures() {
		caption = "features"
		samples, rebuilt, err = s.rebuildSignals(ctx, samples, predicted)
		out.note("The model extracts features, so it rebuilds those and not the samples.")
	} else {
		rebuilt, err = s.model.Reconstruct(ctx, samples)
	}
	if err != nil {
		return err
	}
	out.Explanation = fmt.Sprintf("The first samples of the classes, each above its projection on %s. "+
		"Under them are the true and the predicted class.", atoms)
	if s.updated() && s.linear() && !strings.Contains(s.config.Update.Objective.Name(), "reconstruction") {
		out.note("An update that only separates the classes may give up reconstruction. " +
			"To keep it, add the term “reconstruction” to the objective.")
	}
	gallery.Rows = []figure.GalleryRow{
		{Caption: caption, Samples: samples, Labels: stratify.Pick(s.data.Labels, rows)},
		{Caption: "rebuilt", Samples: rebuilt, Labels: predicted},
	}
	return out.draw(gallery)
}

// rebuildSignals returns the samples' signals, and their projections on the atoms that serve their classes.
func (s *subject) rebuildSignals(
	ctx context.Context, samples *mat.Dense, classes []string,
) (signals, rebuilt *mat.Dense, err error) {
	signals, err = s.model.Signals(ctx, samples)
	if err != nil {
		return nil, nil, err
	}
	rebuilt = mat.DenseCopyOf(signals)
	for i, class := range classes {
		serves := func(d train.Dictionary) bool { return !s.dedicated() || d.Class == class }
		d := s.dictionaries[slices.IndexFunc(s.dictionaries, serves)]
		rebuilt.SetRow(i, linalg.Mul(linalg.Mul(linalg.Slice(signals, i, i+1), d.Phi), d.Atoms).RawRowView(0))
	}
	return signals, rebuilt, nil
}

// inTurns takes the first row of each class, then the second, and so on, up to count rows.
func inTurns(members [][]int, count int) (rows []int) {
	for turn := range count {
		for _, own := range members {
			if turn < len(own) && len(rows) < count {
				rows = append(rows, own[turn])
			}
		}
	}
	return rows
}
