package train

import (
	"errors"
	"fmt"
	"runtime"

	"github.com/itdl-go/itdl/internal/memory"
)

// copiesToTrain is a generous multiple of the samples' bytes for all that training holds.
const copiesToTrain = 8

// checkMemory refuses a step that needs more than there is. All of training needs factor times as much.
func checkMemory(what string, bytes, factor int64) error {
	short, ok := errors.AsType[*memory.Shortage](memory.Check(what, bytes))
	if !ok {
		return nil
	}
	return fmt.Errorf("%w; %s", short, short.FewerSamples(factor))
}

func (f *fit) checkShiftMemory() error {
	rows, width, height, radius := len(f.labels), f.model.Input.Width, f.model.Input.Height, f.config.Shifts
	if radius == 0 || radius >= min(width, height) { // Then features.Shifted says what is wrong.
		return nil
	}
	side := 2*radius + 1
	if err := memory.Check(fmt.Sprintf("making %d shifted copies of each image", side*side), memory.Floats(side, side, rows, width, height)); err != nil {
		return fmt.Errorf("%w; leave out --shifts", err)
	}
	return nil
}

// checkMemory refuses, before any work, a fit whose large matrices will not fit. A folder's images can be read at any size.
// The stages are added up, since a later one cannot count on the addresses that an earlier one has freed.
func (f *fit) checkMemory(isFolder bool) error {
	c, rows, width, sets := f.config, len(f.labels), f.width, 1
	if c.Mode == Dedicated {
		sets = len(f.model.Classes)
	}
	subset, threads := min(rows, f.dictionarySamples()), min(runtime.GOMAXPROCS(0), sets)
	bySamples := 2*rows + subset // The signals, the classifiers' and the update's copy, and K-SVD's residuals.
	if subset < rows || c.Init == InitDKSVD || c.Init == InitLCKSVD {
		bySamples += subset
	}
	var extraction int64 // Each thread keeps a few images as large as a sample.
	if c.Features.String() != "" {
		bySamples, extraction = bySamples+rows, memory.Floats(8, runtime.GOMAXPROCS(0), f.model.Input.Features)
	}
	// Selection works on copies of the dictionary and of some signals; a model's atoms are kept thrice, and saving them as text takes ten times that.
	byAtoms := (4+2*threads)*c.Atoms + 2*threads*min(rows, 512) + 32*sets*c.Sparsity
	bytes := memory.Floats(bySamples+byAtoms, width) + memory.Floats(3, rows, sets, c.Sparsity) + extraction
	if step := rows; !c.Encoder.IsLinear() { // The responses of a step, and the optimiser's copies of the atoms.
		if c.Update.Optimizer == Adam {
			step = min(rows, c.Update.Batch)
		}
		bytes += memory.Floats(12, c.Atoms, step+4*width)
	}
	short, ok := errors.AsType[*memory.Shortage](memory.Check(fmt.Sprintf("training on %d samples of %d features", rows, width), bytes))
	if !ok {
		return nil
	}
	const wide, fewest = 4096, 32
	projected := min(512, short.Available/memory.Floats(4, width+2*rows)) / fewest * fewest
	switch isPlain := c.Features.String() == ""; {
	case c.Shifts > 0:
		return fmt.Errorf("%w; leave out --shifts", short)
	case isFolder && f.model.Input.Features > wide:
		return fmt.Errorf("%w; shrink the images, as with --image-size 32x32", short)
	case isPlain && width > wide && projected > 0:
		return fmt.Errorf("%w; project them on fewer features, as with --features random:%d", short, projected)
	}
	return fmt.Errorf("%w; %s", short, short.FewerSamples(2))
}
