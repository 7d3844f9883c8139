package train

import (
	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/selection"
)

const (
	// maxAtoms bounds the K×K matrices of coding and selection.
	maxAtoms = 16_384
	// maxIterations bounds a trace.
	maxIterations = 10_000_000
)

// groups declares each setting of Config, once. The command line's flags and help, --vary, the range checks,
// the defaults, the stages' keys and the flags that repeat a model all follow from it.
// Defaults are filled in from top to bottom.
var groups = []group{
	{"Signals", signalSettings},
	{"Dictionary and selection", atomSettings},
	{"Update", updateSettings},
	{"Classifier", classifierSettings},
	{"Baselines and seed", runSettings},
}

var signalSettings = []declaration{
	{
		flag: "missing", stage: StageFeatures,
		help:  "fill NaN and empty cells with the training samples' medians, now and whenever the model is used",
		field: toggle(func(c *Config) *bool { return &c.Missing }),
	},
	{
		flag: "features", placeholder: "STEPS", stage: StageFeatures,
		help:      "features to extract first, as in hog or random:504,whiten, from the steps",
		choices:   features.Names,
		field:     featuresField,
		byDefault: described("none"),
	},
	{
		flag: "shifts", placeholder: "PIXELS", stage: StageFeatures,
		help:  "add copies of the training images, moved by up to this many pixels",
		field: optional(func(c *Config) *int { return &c.Shifts }),
	},
	{
		flag: "augment", stage: StageFeatures,
		help:  "add copies of the training images under random affine warps",
		field: toggle(func(c *Config) *bool { return &c.Augment }),
	},
	{
		flag: "scale", placeholder: "RULE", stage: stageScaling,
		help: "how to scale the columns: none, unit, range, standard, bounded, robust or relevance; " +
			"the last five also with +unit",
		field:     judged(func(c *Config) *features.Scaling { return &c.Scaling }, features.Scaling.Validate),
		byDefault: adaptive("by the data's width", defaultScaling),
	},
}

var atomSettings = []declaration{
	{
		flag: "init", placeholder: "SOURCE", stage: StageDictionary, ofDictionary: true,
		help:      "initial dictionary: ksvd, dksvd, lcksvd, fddl, samples, noise, or a file of atoms",
		field:     initField,
		byDefault: constant(string(InitKSVD)),
	},
	{
		flag: "atoms", placeholder: "K", stage: StageDictionary, ofDictionary: true,
		help:      "size of the initial dictionary; for patches, the first layer's candidates",
		field:     between(1, maxAtoms, func(c *Config) *int { return &c.Atoms }),
		byDefault: adaptive("by the data's size, at most 512", defaultAtoms),
	},
	{
		flag: "ksvd-iterations", placeholder: "N", stage: StageDictionary, ofDictionary: true,
		help:      "iterations of K-SVD",
		field:     between(1, maxIterations, func(c *Config) *int { return &c.KSVDIterations }),
		byDefault: constant("10"),
	},
	{
		flag: "mode", placeholder: "MODE", stage: StageSelection,
		help:      "shared: one set of atoms; dedicated: one set a class",
		field:     word(func(c *Config) *Mode { return &c.Mode }, Shared, Dedicated),
		byDefault: adaptive("dedicated, or shared with an encoder or without labels", defaultMode),
	},
	{
		flag: "sparsity", placeholder: "T", stage: StageDictionary, // K-SVD codes with as many.
		help:      "atoms to select for each set, and the width of an encoder's code",
		field:     positive(func(c *Config) *int { return &c.Sparsity }),
		byDefault: adaptive("by the data's size, at most 30; 64 for columns, 256 for patches", defaultSparsity),
	},
	{
		flag: "selector", placeholder: "NAME", stage: StageSelection, ofDictionary: true,
		help:      "how to score the atoms",
		choices:   selection.Names,
		field:     selectorField,
		byDefault: adaptive("itds; discrimination for patches; reconstruction without labels", defaultSelector),
	},
	{
		flag: "weights", placeholder: "RULE", stage: StageSelection, belongsTo: "selector", ofDictionary: true,
		help:      "weights of the selector's terms: paper, balanced, or numbers such as 1,2,0.5",
		field:     weightsField,
		byDefault: described("balanced"),
	},
	{
		flag: "distinct", stage: StageSelection, ofDictionary: true,
		help:  "keep classes from selecting the same atoms",
		field: toggle(func(c *Config) *bool { return &c.Distinct }),
	},
	{
		flag: "probes", placeholder: "N", stage: StageSelection, ofDictionary: true,
		help:      "signals on which selection estimates discrimination",
		field:     positive(func(c *Config) *int { return &c.Probes }),
		byDefault: described("a few hundred"),
	},
	{
		flag: "encoder", placeholder: "NAME", stage: StageDictionary,
		help:      "how a signal becomes a code, each with its own defaults for the update",
		choices:   encoders.Names,
		field:     encoderField,
		byDefault: described("linear"),
	},
	{
		flag: "mirror", placeholder: "ANSWER", stage: StageSelection, belongsTo: "encoder",
		help:      "yes or no: whether an encoder of images also learns from them mirrored",
		field:     word(func(c *Config) *Mirroring { return &c.Mirror }, Mirrored, Unmirrored),
		byDefault: described("by validation"),
	},
}

var classifierSettings = []declaration{
	{
		flag: "classifier", placeholder: "NAME", stage: StageClassifier,
		help:      "how a code becomes a class",
		choices:   func() []string { return append(classifiers.Names(), "or none for a model that only encodes") },
		field:     judged(func(c *Config) *ClassifierKind { return &c.Classifier.Kind }, ClassifierKind.validate),
		byDefault: constant(string(Linear)),
	},
	{
		flag: "c", placeholder: "COST", stage: StageClassifier, belongsTo: "classifier",
		help:      "an SVM's cost of error, or 1 over gp's noise",
		field:     between(1e-100, 1e100, func(c *Config) *float64 { return &c.Classifier.C }),
		byDefault: described("by validation"),
	},
	{
		flag: "gamma", placeholder: "GAMMA", stage: StageClassifier, belongsTo: "classifier",
		help:      "γ in the kernel of rbf or gp",
		field:     between(1e-100, 1e100, func(c *Config) *float64 { return &c.Classifier.Gamma }),
		byDefault: described("by validation"),
	},
	{
		flag: "relative-gamma", placeholder: "RATIO", stage: StageClassifier, belongsTo: "classifier",
		help:  "γ times the codes' total variance",
		field: between(1e-100, 1e100, func(c *Config) *float64 { return &c.Classifier.RelativeGamma }),
	},
	{
		flag: "neighbors", placeholder: "K", stage: StageClassifier, belongsTo: "classifier",
		help:      "how many neighbours vote in knn",
		field:     positive(func(c *Config) *int { return &c.Classifier.Neighbors }),
		byDefault: described("by validation"),
	},
	{
		flag: "residuals", stage: StageClassifier,
		help:  "also give the classifier each set of atoms' reconstruction error",
		field: toggle(func(c *Config) *bool { return &c.Classifier.Residuals }),
	},
	{
		flag: "whiten", placeholder: "RIDGE", stage: StageClassifier,
		help:  "whiten the classifier's input, with this relative ridge",
		field: optional(func(c *Config) *float64 { return &c.Classifier.Whiten }),
	},
	{
		flag: "class-weight", placeholder: "RULE", stage: StageFeatures, // Every later stage may weigh the samples.
		help:      "none, or balanced: each class counts the same, however small",
		field:     word(func(c *Config) *ClassWeight { return &c.Classifier.ClassWeight }, Unweighted, Balanced),
		byDefault: described("none"),
	},
	{
		flag: "unbounded", stage: StageClassifier,
		help: "fit the classifier and the baselines exactly, on every sample and any number of classes, " +
			"however long that takes",
		field: toggle(func(c *Config) *bool { return &c.Classifier.Unbounded }),
	},
}

var runSettings = []declaration{
	{
		flag: "baselines", stage: StageBaselines,
		help:  "also train on the atoms before the update, and a plain linear SVM, to compare with",
		field: toggle(func(c *Config) *bool { return &c.Baselines }),
	},
	{
		flag: "gaussian-baseline", stage: StageBaselines,
		help:      "add a plain Gaussian SVM to the baselines",
		field:     toggle(func(c *Config) *bool { return &c.GaussianBaseline }),
		byDefault: described("with --preset auto"),
	},
	{
		flag: "seed", placeholder: "N", stage: StageFeatures,
		help:  "seed of every random draw",
		field: optional(func(c *Config) *uint64 { return &c.Seed }),
	},
}
