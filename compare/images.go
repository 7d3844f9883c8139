package compare

import (
	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/train"
)

// This file is what Auto knows about train.Images.

// onPatches says that the settings so far have an encoder of images. That makes its own choices, so none is left open.
func onPatches(s searchState) bool { return s.merged.Encoder.LearnsFrom() == encoders.FromPatches }

func imagesPreset(s searchState) []train.Config {
	return []train.Config{train.Images(&dataset.Set{Labels: make([]string, s.samples)})}
}

// allowsImages says that the images are large enough, and that the user's settings suit any kind of model.
func allowsImages(s searchState) bool {
	const smallestSide = 8
	if s.side() < smallestSide || s.keepEncoder || s.keepFeatures {
		return false
	}
	g := s.given
	general := train.Config{
		Missing: g.Missing, Seed: g.Seed,
		Classifier: train.Classifier{ClassWeight: g.Classifier.ClassWeight, Unbounded: g.Classifier.Unbounded},
	}
	stages := stagesUpTo(train.StageClassifier)
	isOpen := keyOf(g, stages) == keyOf(general, stages)
	saved, err := encoders.Parse(encoders.Patches().Name()) // A program's own encoder may have taken that name.
	return isOpen && err == nil && saved.LearnsFrom() == encoders.FromPatches
}

// rough is an encoder of images without its long stages, each of which would only add to its accuracy.
func rough(c train.Config) train.Config {
	c.Atoms = 16
	c.Mirror = train.Unmirrored
	c.Update = train.Update{Skip: true}
	return c
}

// manyImages are those for which train.Images changes its recipe.
func manyImages(s searchState) bool { return s.samples > classifiers.GP().Properties().ExactRows }
