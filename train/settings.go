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
		field: number[int]{at: func(c *Config) *int { return &c.Shifts }, takesZero: true},
	},
	{
		flag: "augment", stage: StageFeatures,
		help:  "add copies of the training images under random affine warps",
		field: toggle(func(c *Config) *bool { return &c.Augment }),
	},
	{
		flag: "scale", placeholder: "RULE", stage: stageScaling,
		help: "how to scale the columns: none, unit, range, standard, robust or relevance; the last four also with +unit",
		field: word[features.Scaling]{
			at:    func(c *Config) *features.Scaling { return &c.Scaling },
			valid: features.Scaling.Validate,
		},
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
		help:      "size of the initial dictionary",
		field:     number[int]{at: func(c *Config) *int { return &c.Atoms }, most: maxAtoms},
		byDefault: adaptive("by the data's size, at most 512", defaultAtoms),
	},
	{
		flag: "ksvd-iterations", placeholder: "N", stage: StageDictionary, ofDictionary: true,
		help:      "iterations of K-SVD",
		field:     number[int]{at: func(c *Config) *int { return &c.KSVDIterations }, most: maxIterations},
		byDefault: constant("10"),
	},
	{
		flag: "mode", placeholder: "MODE", stage: StageSelection,
		help:      "shared: one set of atoms; dedicated: one set a class",
		field:     word[Mode]{at: func(c *Config) *Mode { return &c.Mode }, known: []Mode{Shared, Dedicated}},
		byDefault: adaptive("dedicated, or shared with an encoder or without labels", defaultMode),
	},
	{
		flag: "sparsity", placeholder: "T", stage: StageDictionary, // K-SVD codes with as many.
		help:      "atoms to select for each set, and the width of an encoder's code",
		field:     number[int]{at: func(c *Config) *int { return &c.Sparsity }},
		byDefault: adaptive("by the data's size, at most 30; 64 for columns", defaultSparsity),
	},
	{
		flag: "selector", placeholder: "NAME", stage: StageSelection, ofDictionary: true,
		help:      "how to score the atoms",
		choices:   selection.Names,
		field:     selectorField,
		byDefault: adaptive("itds, or reconstruction without labels", defaultSelector),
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
		field:     number[int]{at: func(c *Config) *int { return &c.Probes }},
		byDefault: described("a few hundred"),
	},
	{
		flag: "encoder", placeholder: "NAME", stage: StageSelection,
		help:      "how a signal becomes a code, each with its own defaults for the update",
		choices:   encoders.Names,
		field:     encoderField,
		byDefault: described("linear"),
	},
}

// Package update has the defaults and the limits of these, since it can be used by itself.
var updateSettings = []declaration{
	{
		flag: "objective", placeholder: "FORMULA", stage: StageUpdate,
		help:      `what to maximise: one of 'itdl objectives', or a sum such as "qmi + 0.1*reconstruction"`,
		field:     objectiveField,
		byDefault: described("qmi"),
	},
	{
		flag: "iterations", placeholder: "N", stage: StageUpdate,
		help:      "most steps of the update; 0 skips it",
		field:     iterationsField,
		byDefault: described("30 dedicated, 100 shared, 150 for adam"),
	},
	{
		flag: "optimizer", placeholder: "NAME", stage: StageUpdate,
		help:      "fixed, line-search, lbfgs or adam",
		field:     word[Optimizer]{at: func(c *Config) *Optimizer { return &c.Update.Optimizer }},
		byDefault: described("line-search; adam with --batch or over 10,000 samples"),
	},
	{
		flag: "batch", placeholder: "N", stage: StageUpdate, belongsTo: "optimizer",
		help:      "samples in each of adam's stratified mini-batches",
		field:     number[int]{at: func(c *Config) *int { return &c.Update.Batch }},
		byDefault: described("1024"),
	},
	{
		flag: "step", placeholder: "SIZE", stage: StageUpdate, belongsTo: "optimizer",
		help:      "the fixed step ν, or adam's rate",
		field:     number[float64]{at: func(c *Config) *float64 { return &c.Update.Step }},
		byDefault: described("relative to Φ"),
	},
	{
		flag: "tolerance", placeholder: "SHARE", stage: StageUpdate,
		help:      "stop once steps gain less than this share of the gain so far",
		field:     number[float64]{at: func(c *Config) *float64 { return &c.Update.Tolerance }},
		byDefault: described("1e-5"),
	},
	{
		flag: "constraint", placeholder: "NAME", stage: StageUpdate,
		help:      "on Φ: orthonormal or free",
		field:     word[Constraint]{at: func(c *Config) *Constraint { return &c.Update.Constraint }},
		byDefault: described("orthonormal"),
	},
	{
		flag: "sigma", placeholder: "WIDTH", stage: StageUpdate, belongsTo: "objective",
		help:      "kernel width σ",
		field:     number[float64]{at: func(c *Config) *float64 { return &c.Update.Sigma }},
		byDefault: described("--bandwidth times the codes' spread"),
	},
	{
		flag: "bandwidth", placeholder: "RATIO", stage: StageUpdate, belongsTo: "objective",
		help:      "σ over the root of the codes' total variance",
		field:     number[float64]{at: func(c *Config) *float64 { return &c.Update.Bandwidth }},
		byDefault: described("0.4, and less for T below 6"),
	},
	{
		flag: "anneal", stage: StageUpdate,
		help:  "start with a wider kernel and narrow it to σ",
		field: toggle(func(c *Config) *bool { return &c.Update.Anneal }),
	},
	{
		flag: "early-stop", placeholder: "SHARE", stage: StageUpdate,
		help:  "hold this share of samples out of the update, and stop when their objective stops rising",
		field: number[float64]{at: func(c *Config) *float64 { return &c.Update.Validation }, takesZero: true},
	},
	{
		flag: "patience", placeholder: "N", stage: StageUpdate,
		help:      "steps that --early-stop waits for a better value",
		field:     number[int]{at: func(c *Config) *int { return &c.Update.Patience }},
		byDefault: described("10"),
	},
}

var classifierSettings = []declaration{
	{
		flag: "classifier", placeholder: "NAME", stage: StageClassifier,
		help:    "how a code becomes a class",
		choices: func() []string { return append(classifiers.Names(), "or none for a model that only encodes") },
		field: word[ClassifierKind]{
			at:    func(c *Config) *ClassifierKind { return &c.Classifier.Kind },
			valid: ClassifierKind.validate,
		},
		byDefault: constant(string(Linear)),
	},
	{
		flag: "c", placeholder: "COST", stage: StageClassifier, belongsTo: "classifier",
		help:      "an SVM's cost of error, or 1 over gp's noise",
		field:     number[float64]{at: func(c *Config) *float64 { return &c.Classifier.C }, least: 1e-100, most: 1e100},
		byDefault: described("by validation"),
	},
	{
		flag: "gamma", placeholder: "GAMMA", stage: StageClassifier, belongsTo: "classifier",
		help:      "γ in the kernel of rbf or gp",
		field:     number[float64]{at: func(c *Config) *float64 { return &c.Classifier.Gamma }, least: 1e-100, most: 1e100},
		byDefault: described("by validation"),
	},
	{
		flag: "relative-gamma", placeholder: "RATIO", stage: StageClassifier, belongsTo: "classifier",
		help:  "γ times the codes' total variance",
		field: number[float64]{at: func(c *Config) *float64 { return &c.Classifier.RelativeGamma }, least: 1e-100, most: 1e100},
	},
	{
		flag: "neighbors", placeholder: "K", stage: StageClassifier, belongsTo: "classifier",
		help:      "how many neighbours vote in knn",
		field:     number[int]{at: func(c *Config) *int { return &c.Classifier.Neighbors }},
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
		field: number[float64]{at: func(c *Config) *float64 { return &c.Classifier.Whiten }, takesZero: true},
	},
	{
		flag: "class-weight", placeholder: "RULE", stage: StageClassifier,
		help: "none, or balanced: each class counts the same, however small",
		field: word[ClassWeight]{
			at:    func(c *Config) *ClassWeight { return &c.Classifier.ClassWeight },
			known: []ClassWeight{Unweighted, Balanced},
		},
		byDefault: described("none"),
	},
	{
		flag: "unbounded", stage: StageClassifier,
		help:  "on large data, fit the classifier and the baselines exactly and on every sample, however long that takes",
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
		field: number[uint64]{at: func(c *Config) *uint64 { return &c.Seed }, takesZero: true},
	},
}
