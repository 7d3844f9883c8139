package paper

import (
	"context"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/train"
)

// study is the experiments on one data set.
type study struct {
	name, title string
	read        reader
	source      string // where to obtain the data
	images      int    // in the published set
	splits      int
	perClass    int // training images, unless the set has a standard split
	quoted      Quoted

	paperFeatures featureSet
	gaussianRow   bool // also give the paper's protocol a Gaussian SVM
	variants      []variant
	// searchFeatures are what --preset auto starts from.
	searchFeatures featureSet

	// rivals adds a split's rows for the methods that the paper quotes, under Options.Rivals.
	rivals func(context.Context, *split) error

	figures illustration
}

// variant is another reading of the paper's features. Its name ends those of its rows.
type variant struct {
	name string
	featureSet
}

func studies() []study { return []study{usps(), yaleB(), scenes()} }

func usps() study {
	return study{
		name: "usps", title: "USPS digits", read: readUSPS, images: 9298, splits: 1,
		source: "Download zip.train.gz and zip.test.gz from https://hastie.su.domains/ElemStatLearn/datasets/",
		quoted: Quoted{"Quoted from the paper's Table I, not measured here", []QuotedRow{
			{"ITDL", 0.9828}, {"SDL-D", 0.9644}, {"SRSC", 0.9395}, {"FDDL", 0.9631}, {"k-NN", 0.9480},
			{"SVM-Gauss", 0.9580},
		}},
		paperFeatures:  featureSet{steps: "none", scaling: features.RangeUnit},
		gaussianRow:    true,
		searchFeatures: pixelsAsRead,
		rivals:         digitRivals,
		figures: illustration{featureSet{steps: "none", scaling: features.Range}, 64, []drawing{
			{3, drawUpdate(train.Shared)}, {4, drawUpdate(train.Dedicated)}, {5, drawReconstructions},
		}},
	}
}

func yaleB() study {
	return study{
		name: "yaleb", title: "Extended Yale B faces", read: readYaleB, images: 2414, splits: 5, perClass: 32,
		source: "Unpack http://vision.ucsd.edu/extyaleb/CroppedYaleBZip/CroppedYale.zip, or a mirror of it, " +
			"to CroppedYale/",
		quoted: Quoted{"Quoted from the paper's Table III, not measured here", []QuotedRow{
			{"ITDL", 0.9539}, {"D-KSVD", 0.9410}, {"LC-KSVD", 0.9500}, {"K-SVD", 0.931}, {"SRC", 0.805}, {"LLC", 0.907},
		}},
		paperFeatures: featureSet{steps: "random:504,whiten", scaling: features.Unit},
		variants: []variant{
			{"raw", featureSet{steps: "random:504", scaling: features.Unit}},
			// takes each face's brightness out first
			{"unit", featureSet{steps: "random:504,unit,whiten", scaling: features.Unit}},
		},
		searchFeatures: featureSet{steps: "hog", components: 504, scaling: features.Unit},
		rivals:         faceRivals,
		figures: illustration{featureSet{steps: "random:504", scaling: features.Unit}, 128, []drawing{
			{1, drawCodes}, {2, drawSelectors}, {3, drawUpdate(train.Shared)},
		}},
	}
}

func scenes() study {
	// All the components keep every inner product with the training rows. A test row loses its
	// part outside their span, so scaling rows to unit length afterwards would inflate the rest.
	sift := featureSet{steps: "sift", components: 1499, scaling: features.Unscaled}
	return study{
		name: "scenes15", title: "15-Scenes", read: readScenes, images: 4485, splits: 3, perClass: 100,
		source: "Unpack http://www-cvr.ai.uiuc.edu/ponce_grp/data/scene_categories/scene_categories.zip, " +
			"or a mirror of it, into scenes15/",
		quoted: Quoted{"Quoted from the paper's Table II, not measured here", []QuotedRow{
			{"ITDL", 0.8113}, {"ScSPM", 0.8028}, {"KSPM", 0.7673}, {"KC", 0.7667}, {"LSPM", 0.6532},
		}},
		paperFeatures:  sift,
		rivals:         scenePyramids().measure,
		searchFeatures: sift,
	}
}
