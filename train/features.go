package train

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/memory"
)

const (
	warpsPerImage = 11
	// The warps' signals take at most 256 MB, in no more rows than a Gaussian SVM learns from quickly.
	maxWarpEntries = 1 << 25
	maxWarps       = 100_000
)

// extraction is the features of the samples and of their copies. No label has a part in it.
type extraction struct {
	*samples
	pipeline *features.Pipeline // nil if there are no steps
}

// fittedSteps is the part of an extraction that is worth a checkpoint.
type fittedSteps struct{ Pipeline *features.Pipeline }

func (fittedSteps) Bytes() int64 { return 0 }

func extractFeatures(ctx context.Context, j *job, raw *samples) (*extraction, error) {
	settings := features.Settings{
		Width:    raw.image.width,
		Height:   raw.image.height,
		Seed:     j.Seed,
		Progress: j.progress.set,
	}
	copied, rows, err := addCopies(j.Config, raw, settings)
	if err != nil {
		return nil, configError(err)
	}
	if j.Features.String() == "" {
		x, isStored := rows.(*mat.Dense)
		if !isStored { // Warps are computed as they are read.
			_, x, err = features.Fit(ctx, j.Features, rows, settings)
		}
		return &extraction{copied.with(x), nil}, err
	}

	var x *mat.Dense
	fitted, err := durablePart(j, "steps", func() (steps fittedSteps, err error) {
		steps.Pipeline, x, err = features.Fit(ctx, j.Features, rows, settings)
		return steps, err
	})
	if err == nil && x == nil { // The steps come from the checkpoint.
		x, err = fitted.Pipeline.Transform(ctx, rows)
	}
	extracted := copied.with(x)
	extracted.image = raw.image.after(j.Features, copied.count())
	return &extraction{extracted, fitted.Pipeline}, err
}

// addCopies follows the samples with their shifted copies, and those with their warps.
// It returns what is known of each row, and the rows.
func addCopies(c Config, s *samples, settings features.Settings) (*samples, mat.Matrix, error) {
	if c.Shifts > 0 {
		shifted, origins, err := features.Shifted(s.x, s.image.width, s.image.height, c.Shifts)
		if err != nil {
			return nil, nil, err
		}
		s = s.withCopies(origins)
		s.x = shifted
	}
	if !c.Augment {
		return s, s.x, nil
	}
	warps, err := countWarps(c, s.image, s.count())
	if err != nil {
		return nil, nil, err
	}
	warped, origins, err := features.Augmented(s.x, warps, settings)
	if err != nil {
		return nil, nil, err
	}
	return s.withCopies(origins), warped, nil
}

// countWarps returns how many warps are added to so many images.
func countWarps(c Config, image imageShape, images int) (int, error) {
	width, err := c.Features.Width(image.values(), image.width, image.height, (1+warpsPerImage)*images)
	if err != nil {
		return 0, err
	}
	return min(warpsPerImage*images, maxWarps, maxWarpEntries/width), nil
}

// sizeOfSignals says what extractFeatures will give for samples of this size, or why it will fail, without its work.
func sizeOfSignals(c Config, raw size, image imageShape) (size, error) {
	rows, err := countWithCopies(c, raw, image)
	if err != nil {
		return size{}, err
	}
	width, err := c.Features.Width(raw.features, image.width, image.height, rows)
	if err != nil {
		return size{}, configError(inFlag("--features", err))
	}
	return size{
		samples: rows, labeled: raw.labeled * rows / max(1, raw.samples), features: width, classes: raw.classes,
		image: image.after(c.Features, rows),
	}, nil
}

// after is the shape of so many images after these steps.
func (i imageShape) after(steps features.Spec, images int) (out imageShape) {
	out.width, out.height = steps.ImageSize(i.values(), i.width, i.height, images)
	return out
}

func countWithCopies(c Config, raw size, image imageShape) (int, error) {
	rows := raw.samples
	blank := mat.NewDense(1, raw.features, nil)
	if c.Shifts > 0 {
		if side := 2*c.Shifts + 1; c.Shifts < min(image.width, image.height) {
			what := fmt.Sprintf("making %d shifted copies of each image", side*side)
			if err := memory.Check(what, memory.Floats(side, side, rows, raw.features)); err != nil {
				return 0, fmt.Errorf("%w; leave out --shifts", err)
			}
		}
		_, copies, err := features.Shifted(blank, image.width, image.height, c.Shifts)
		if err != nil {
			return 0, configError(inFlag("--shifts", err))
		}
		rows *= len(copies)
	}
	if !c.Augment {
		return rows, nil
	}
	size := features.Settings{Width: image.width, Height: image.height}
	if _, _, err := features.Augmented(blank, 0, size); err != nil {
		return 0, configError(inFlag("--augment", err))
	}
	warps, err := countWarps(c, image, rows)
	return rows + warps, configError(inFlag("--features", err))
}
