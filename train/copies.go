package train

import (
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/stratify"
)

const (
	warpsPerImage = 11
	// The warps' signals take at most 256 MB, in no more rows than a Gaussian SVM learns from quickly.
	maxWarpEntries = 1 << 25
	maxWarps       = 100_000
)

// addCopies follows the samples with their shifted and warped copies, each in its original's group.
func (f *fit) addCopies() (err error) {
	c, in := f.config, f.model.Input
	var originals []int
	if c.Shifts > 0 {
		if f.samples, originals, err = features.Shifted(f.samples, in.Width, in.Height, c.Shifts); err != nil {
			return err
		}
		f.follow(originals)
	}
	if !c.Augment {
		return nil
	}
	width, err := c.Features.Width(in.Features, in.Width, in.Height, (1+warpsPerImage)*len(f.labels))
	if err != nil {
		return err
	}
	warps := min(warpsPerImage*len(f.labels), maxWarps, maxWarpEntries/width)
	if f.augmented, originals, err = features.Augmented(f.samples, warps, f.featureSettings()); err == nil {
		f.follow(originals)
	}
	return err
}

// follow gives each row the label, the group and the side data of its original.
func (f *fit) follow(originals []int) {
	if f.groups == nil {
		f.groups = stratify.Complement(nil, len(f.labels))
	}
	f.labels, f.groups = stratify.Pick(f.labels, originals), stratify.Pick(f.groups, originals)
	f.side = stratify.PickEach(f.side, originals)
}
