package dataset

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/format/images"
	"github.com/itdl-go/itdl/internal/format/limit"
	"github.com/itdl-go/itdl/internal/format/output"
	"github.com/itdl-go/itdl/internal/parallel"
)

// grayCopy holds the grey levels of a matrix of colour images. They are kept and not derived, since a JPEG
// file stores its own, and since resizing and taking the luma give other roundings in another order.
type grayCopy struct {
	of     *mat.Dense
	levels *mat.Dense
}

// Gray returns a set of colour images in grey levels, exactly as [Read] gives it without [Options.Color].
// If X is not the one that was read, the levels are its luma, 0.299 R + 0.587 G + 0.114 B.
// Any other set is returned as it is. The result shares the labels and all else with s.
func (s *Set) Gray() *Set {
	if s == nil || s.Channels != images.Channels {
		return s
	}
	gray := *s
	gray.X = s.grayLevels()
	gray.Channels = 0
	gray.Columns = nil
	gray.gray = grayCopy{}
	gray.Layout.record.Color = false
	gray.Layout.record.FromPlanes = s.Layout.record.Width > 0
	gray.Layout.record.Width = 0
	gray.Unlabeled = s.Unlabeled.Gray()
	return &gray
}

func (s *Set) grayLevels() *mat.Dense {
	if s.gray.of == s.X {
		return s.gray.levels
	}
	rows, width := s.X.Dims()
	if rows == 0 {
		return &mat.Dense{}
	}
	levels := mat.NewDense(rows, width/images.Channels, nil)
	for i := range rows {
		images.LumaOfPlanes(levels.RawRowView(i), s.X.RawRowView(i))
	}
	return levels
}

// setColor makes the set one of colour images, whose grey levels are known.
func (s *Set) setColor(planes, levels *mat.Dense) {
	s.X = planes
	s.Channels = images.Channels
	s.gray = grayCopy{of: planes, levels: levels}
}

// wantsColor reports whether the flag or a model asks for colour.
func (o Options) wantsColor() bool { return o.Color || o.Layout.record.Color }

// channels is the number of values that a pixel should have.
func (o Options) channels() int {
	if o.wantsColor() {
		return images.Channels
	}
	return 1
}

// holdsPlanesForGray reports whether the table has colour images for a model of grey ones.
func (r *reader) holdsPlanesForGray(t *table) bool {
	isWide := r.Width > 0 && r.Features > 0 && t.width >= images.Channels*r.Features
	firstRed := output.PixelNames(1, 1, images.Channels)[0]
	return isWide && !r.wantsColor() && (r.Layout.record.FromPlanes || t.hasName(firstRed))
}

// shape applies --image-size and --color: it resizes images, and declares the shape of anything else.
func (r *reader) shape(ctx context.Context, set *Set) error {
	rows, width := set.X.Dims()
	if set.Width == 0 && r.Width > 0 {
		if err := r.declareShape(set); err != nil {
			return err
		}
	}
	if set.Channels > 0 && set.gray.of == nil { // A table, or what Write stored.
		for i := 0; i < rows && !set.HasColor; i++ {
			set.HasColor = images.PlanesDiffer(set.X.RawRowView(i))
		}
		set.setColor(set.X, set.grayLevels())
	}
	if set.Channels > 0 && !r.wantsColor() && r.Features > 0 && r.Features != width {
		*set = *set.Gray()
		set.note("colour turned to grey, as in the model's training data")
	}
	wantedWidth, wantedHeight := r.Width, r.Height
	if r.Width == 0 && r.Shrink && set.Width*set.Height > largeImage {
		wantedWidth, wantedHeight = shrunk([][2]int{{set.Width, set.Height}})
	}
	if wantedWidth > 0 && (set.Width != wantedWidth || set.Height != wantedHeight) {
		if err := set.resize(ctx, wantedWidth, wantedHeight); err != nil {
			return err
		}
	}
	if r.wantsColor() && set.Channels == 0 {
		if err := set.repeatGray(); err != nil {
			return err
		}
	}
	if r.Color && r.Features == 0 && !set.HasColor {
		set.note("the images have no colour, so their three channels are equal")
	}
	return nil
}

// declareShape takes flat rows for images of the size that is asked for.
func (r *reader) declareShape(set *Set) error {
	rows, width := set.X.Dims()
	record, pixels := r.Layout.record, r.Width*r.Height
	set.Width, set.Height = r.Width, r.Height
	switch {
	case (r.wantsColor() || record.FromPlanes) && width == images.Channels*pixels:
		set.Channels = images.Channels
	case width != r.channels()*pixels:
		return r.wrongWidth(rows, width, r.channels()*pixels)
	}
	if set.Channels > 0 && record.Width == 0 && !record.FromPlanes { // No training has seen such rows.
		set.note("the order of the channels in a row is taken to be all red, all green, all blue; " +
			"NumPy's reshape of H×W×3 gives another, so pass such images unflattened")
	}
	return nil
}

func (s *Set) resize(ctx context.Context, width, height int) error {
	resize := func(from *mat.Dense) (*mat.Dense, error) {
		rows, values := from.Dims()
		columns := values / (s.Width * s.Height) * width * height
		if err := limit.Matrix(rows, columns); err != nil {
			return nil, err
		}
		to := mat.NewDense(rows, columns, nil)
		return to, parallel.Try(ctx, rows, func(i int) error {
			images.ResizePlanes(to.RawRowView(i), width, height, from.RawRowView(i), s.Width, s.Height)
			return nil
		})
	}
	resized, err := resize(s.X)
	if err != nil {
		return err
	}
	s.X = resized
	if s.Channels > 0 {
		levels, err := resize(s.gray.levels)
		if err != nil {
			return err
		}
		s.setColor(resized, levels)
	}
	s.note("resized from %dx%d to %dx%d", s.Width, s.Height, width, height)
	s.Columns = nil
	s.Width, s.Height = width, height
	return nil
}

// repeatGray gives grey images three equal channels.
func (s *Set) repeatGray() error {
	if s.Width == 0 {
		return errors.New("it holds no images, so leave out --color; " +
			"or, if each row is three planes of pixels, add --image-size")
	}
	rows, pixels := s.X.Dims()
	if err := limit.Matrix(rows, images.Channels*pixels); err != nil {
		return err
	}
	planes := mat.NewDense(rows, images.Channels*pixels, nil)
	for i := range rows {
		planes.SetRow(i, slices.Repeat(s.X.RawRowView(i), images.Channels))
	}
	s.Columns = nil
	s.setColor(planes, s.X)
	return nil
}
