package train

import (
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
)

// size is what defaults adapt to: the training signals, after copies and features.
type size struct {
	samples, labeled, features, classes int
	image                               imageShape
}

func defaultScaling(c Config, data size) features.Scaling {
	const wide = 32
	switch {
	case c.learnsFromPatches(): // A patch must mean the same wherever it lies.
		return features.Unscaled
	case c.Features.String() != "":
		return features.Unit
	case c.Encoder.LearnsFrom() == encoders.FromNothing:
		// Nothing else would make up for a column that an outlier has crushed.
		return features.Bounded
	case data.features >= wide:
		return features.RangeUnit
	default: // With few features, a row's length says too much to discard.
		return features.Standard
	}
}

func defaultAtoms(c Config, data size) int {
	if c.InitialAtoms != nil {
		atoms, _ := c.InitialAtoms.Dims()
		return atoms
	}
	if c.learnsFromPatches() { // It stays open, for validation.
		return 0
	}
	most := min(512, 4*data.features)
	if c.Encoder.Formula() != nil {
		// Every step pays for every atom, and even a few features need many to bend a boundary.
		most = min(256, max(64, most))
	}
	sources := data.samples
	if c.Init.readsLabels() {
		sources = data.labeled
	}
	return max(c.Sparsity, min(most, max(2, sources/2)))
}

func defaultSelector(c Config, data size) string {
	if data.classes == 0 {
		return "reconstruction"
	}
	if c.learnsFromPatches() { // The other two terms favour the patches that are common, whatever their class.
		return "discrimination"
	}
	return "itds"
}

func defaultMode(c Config, data size) Mode {
	if c.Encoder.IsLinear() && data.classes > 0 {
		return Dedicated
	}
	return Shared
}

func defaultSparsity(c Config, data size) int {
	switch c.Encoder.LearnsFrom() { // These two have codes of principal directions.
	case encoders.FromNothing:
		return 64
	case encoders.FromPatches:
		return 256
	}
	sparsity := min(30, data.features, c.Atoms)
	// Each class's atoms should span a small part of the space, and all the codes stay near 1200.
	if c.Mode == Dedicated && data.classes > 0 {
		sparsity = min(sparsity, max(4, min(data.features/4, 1200/data.classes)))
	}
	return sparsity
}

func (c Config) learnsFromPatches() bool { return c.Encoder.LearnsFrom() == encoders.FromPatches }
