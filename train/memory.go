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

// checkMemory refuses, before any work, a fit whose large matrices will not fit.
// A folder's images can be read at any size.
func (p *plan) checkMemory(isFolder bool) error {
	rows, width := p.size.samples, p.size.features
	what := fmt.Sprintf("training on %d samples of %d features", rows, width)
	short, ok := errors.AsType[*memory.Shortage](memory.Check(what, p.bytesToTrain()))
	if !ok {
		return nil
	}
	const wide, fewest = 4096, 32
	projected := min(512, short.Available/memory.Floats(4, width+2*rows)) / fewest * fewest
	switch {
	case p.config.Shifts > 0:
		return fmt.Errorf("%w; leave out --shifts", short)
	case isFolder && p.samples.features() > wide:
		return fmt.Errorf("%w; shrink the images, as with --image-size 32x32", short)
	case p.config.Features.String() == "" && width > wide && projected > 0:
		return fmt.Errorf("%w; project them on fewer features, as with --features random:%d", short, projected)
	}
	return fmt.Errorf("%w; %s", short, short.FewerSamples(2))
}

// bytesToTrain adds the stages up, since a later one cannot count on the addresses that an earlier one has freed.
func (p *plan) bytesToTrain() int64 {
	c := p.config
	rows, width := p.size.samples, p.size.features
	if c.learnsFromPatches() {
		return p.bytesForImages()
	}
	sets := 1
	if c.Mode == Dedicated {
		sets = p.size.classes
	}

	// The signals, the classifiers' and the update's copy, K-SVD's residuals, and the rows kept for calibration.
	subset := min(rows, c.dictionarySamples())
	bySamples := 2*rows + subset + min(rows, calibrationKept+calibrationHeld)
	if subset < rows || c.Init == InitDKSVD || c.Init == InitLCKSVD {
		bySamples += subset
	}
	var bytes int64
	if c.Features.String() != "" { // Each thread also keeps a few images as large as a sample.
		bySamples += rows
		bytes += memory.Floats(8, runtime.GOMAXPROCS(0), p.samples.features())
	}

	// Selection works on copies of the dictionary and of some signals. A model's atoms are kept thrice,
	// and saving them as text takes ten times that.
	threads := min(runtime.GOMAXPROCS(0), sets)
	byAtoms := (4+2*threads)*c.Atoms + 2*threads*min(rows, 512) + 32*sets*c.Sparsity
	bytes += memory.Floats(bySamples+byAtoms, width) + memory.Floats(3, rows, sets, c.Sparsity)

	if !c.Encoder.TrainsPhi() { // A step's temporaries.
		bytes += memory.Floats(8, min(rows, max(2048, c.Update.samplesPerStep(rows))), width)
	} else if c.Encoder.Formula() != nil { // The responses of a step, and the optimiser's copies of the atoms.
		bytes += memory.Floats(12, c.Atoms, c.Update.samplesPerStep(rows)+4*width)
	}
	return bytes
}

// bytesForImages counts a draw of the images, the layers' values in a step, and the classifier's copies of the codes.
func (p *plan) bytesForImages() int64 {
	const drawn, valuesPerImage, samplesOfPatches = 2048, 50_000, 256 << 20
	c := p.config
	rows, width := p.size.samples, p.size.features
	copies := 0
	if !c.InPlace || p.size.samples > p.samples.count() || c.Features.String() != "" {
		copies = rows
	}
	step := c.Update.samplesPerStep(rows)
	return samplesOfPatches + memory.Floats(copies+min(rows, drawn), width) +
		memory.Floats(step, width+valuesPerImage) + memory.Floats(4, rows, c.Sparsity)
}
