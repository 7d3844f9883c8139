package train

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/selection"
)

// Config says how to train. The zero value works, and adapts to the data's size.
// Errors name a field by its command-line flag, given here in brackets. [Settings] lists the fields as flags.
type Config struct {
	// Missing [--missing] fills each NaN with the median of its column in the training samples.
	// The model keeps those medians, and fills later samples alike. Default: NaN is an error.
	Missing bool `json:"missing,omitzero"`
	// Features [--features] are extracted first. Default: none.
	Features features.Spec `json:"-"`
	// Shifts [--shifts] adds copies of each training image, moved by up to so many pixels. Default: 0.
	Shifts int `json:"shifts"`
	// Augment [--augment] adds 11 copies of each training image under random affine maps,
	// or fewer if they would pass 100,000 rows or 256 MB. Default: false.
	Augment bool `json:"augment,omitzero"`
	// Scaling [--scale] follows the features. Default: Unit after Features; otherwise
	// RangeUnit for 32 or more columns, and Standard for fewer.
	Scaling features.Scaling `json:"scaling"`

	// Init [--init] makes the dictionary to select from. Default: InitKSVD, or InitGiven if InitialAtoms is set.
	Init Init `json:"init"`
	// InitialAtoms [--init FILE] is the user's dictionary, as rows in the space of the scaled signals.
	InitialAtoms mat.Matrix `json:"-"`
	// Atoms [--atoms] is its size K. Default: four times the features, but at most half the samples and at most 512.
	// With an Encoder, four times the features is kept between 64 and 256. With one of images, these are the candidates
	// for its first dictionary; by default there are eight for each atom,
	// and validation decides whether to select among them.
	Atoms int `json:"atoms"`
	// KSVDIterations [--ksvd-iterations] defaults to 10.
	KSVDIterations int `json:"ksvd_iterations"`

	// Mode [--mode] defaults to Dedicated, or to Shared with an Encoder.
	Mode Mode `json:"mode"`
	// Sparsity [--sparsity] is T, the atoms selected for each set. Default: at most 30, and fewer for few features
	// or many classes.
	Sparsity int `json:"sparsity"`
	// Selector [--selector, --weights] scores the candidates. Default: "itds", with balanced weights.
	Selector selection.Selector `json:"-"`
	// Distinct [--distinct] keeps classes from selecting the same atoms. Default: they may.
	Distinct bool `json:"distinct"`
	// Probes [--probes] is the number of signals on which discrimination is estimated.
	// Default: see [selection.Settings].
	Probes int `json:"probes"`

	// Encoder [--encoder] turns signals into codes. Any but the linear one works on the whole dictionary, in Shared
	// mode, gives codes of Sparsity values, which may exceed the features, and has its own defaults for the Update.
	// Default: encoders.Linear().
	Encoder encoders.Encoder `json:"-"`
	// Mirror [--mirror] says whether an image keeps its class in a mirror, for an Encoder of images. If it does, the
	// update and the classifier also learn from mirrored images. Default: validation decides.
	Mirror Mirroring `json:"mirror,omitzero"`

	// Update improves the selected atoms.
	Update Update `json:"update"`
	// Classifier works on the codes.
	Classifier Classifier `json:"classifier"`
	// Baselines [--baselines] also trains the classifier on the atoms before the update, and a
	// linear SVM on the signals themselves, for [Model.Evaluate] to compare. Default: false.
	Baselines bool `json:"baselines"`
	// GaussianBaseline [--gaussian-baseline] adds a Gaussian SVM on the signals to the Baselines. Default: false.
	GaussianBaseline bool `json:"gaussian_baseline,omitzero"`

	// Seed [--seed] fixes every random draw. Default: 0, a seed like any other.
	Seed uint64 `json:"seed"`
	// DataFlags are the command line's flags that read and split the data, each as --name=value. They change nothing
	// here; the model keeps them, so that it can say how to repeat it. Default: none.
	DataFlags []string `json:"data_flags,omitempty"`
	// InPlace lets [Fit] overwrite the data's X with the scaled signals, which saves a copy. The model is the same.
	// A Fit that fails restores X, up to rounding. Default: false.
	InPlace bool `json:"-"`
	// Progress, if not nil, is told of each step, one call at a time.
	Progress func(Progress) `json:"-"`
	// Checkpoint, if not empty, is a file in which Fit keeps finished stages. The caller removes it.
	Checkpoint string `json:"-"`
	// Resume [--resume] continues from Checkpoint, if it exists, to the same model as an unbroken run.
	Resume bool `json:"-"`
}

// Classifier configures what turns codes into classes. C, Gamma and Neighbors
// are chosen by validation on the training data if left at zero.
type Classifier struct {
	// Kind [--classifier] is what [classifiers.Parse] reads, so it may name a registered one. Default: Linear.
	Kind ClassifierKind `json:"kind"`
	// C [--c] is an SVM's cost of error.
	C float64 `json:"c"`
	// Gamma [--gamma] is γ in RBF's kernel exp(−γ‖x − x′‖²).
	Gamma float64 `json:"gamma"`
	// RelativeGamma [--relative-gamma] gives γ as a multiple of 1 over the codes' total variance,
	// so it suits any scale.
	RelativeGamma float64 `json:"relative_gamma,omitzero"`
	// Neighbors [--neighbors] is KNN's k.
	Neighbors int `json:"neighbors"`
	// Residuals [--residuals] appends to the codes each set of atoms' reconstruction error. Default: false.
	Residuals bool `json:"residuals"`
	// Whiten [--whiten], if positive, whitens the classifier's input with this ridge,
	// relative to the mean eigenvalue. Default: 0, no whitening.
	Whiten float64 `json:"whiten"`
	// ClassWeight [--class-weight] says what an error in each class costs. Default: Unweighted.
	ClassWeight ClassWeight `json:"class_weight,omitzero"`
	// Unbounded [--unbounded] gives every classifier all the samples, and every SVM its exact solution.
	// Default: all but a model's Linear one learn from at most 200,000 samples, and a kernel SVM whose samples
	// times support vectors would pass 2³¹ has a kernel of low rank.
	Unbounded bool `json:"unbounded,omitzero"`
}

// ClassWeight is a rule for the cost of an error in each class.
type ClassWeight string

// The rules.
const (
	Unweighted ClassWeight = "none"     // every sample counts the same
	Balanced   ClassWeight = "balanced" // every class counts the same
)

// Mirroring is an answer to whether images are mirrored.
type Mirroring string

// The answers.
const (
	Mirrored   Mirroring = "yes"
	Unmirrored Mirroring = "no"
)

// Mode says which signals a set of atoms serves.
type Mode string

// The modes.
const (
	Shared    Mode = "shared"    // one set for all classes (Algorithm 1)
	Dedicated Mode = "dedicated" // one set a class, whose codes are concatenated (Algorithm 2)
)

// Init is a source of the initial dictionary.
type Init string

// The sources.
const (
	InitKSVD    Init = "ksvd"
	InitDKSVD   Init = "dksvd"  // discriminative K-SVD
	InitLCKSVD  Init = "lcksvd" // label-consistent K-SVD
	InitFDDL    Init = "fddl"   // Fisher discrimination dictionary learning
	InitSamples Init = "samples"
	InitNoise   Init = "noise"
	InitGiven   Init = "given" // Config.InitialAtoms
)

// ClassifierKind names a classifier of package classifiers.
type ClassifierKind string

// The built-in classifiers.
const (
	Linear ClassifierKind = classify.Linear // L2-loss SVM, one versus rest
	RBF    ClassifierKind = classify.RBF    // Gaussian SVM, one versus one
	KNN    ClassifierKind = classify.KNN    // nearest neighbours
	// Intersection is an SVM with the histogram-intersection kernel Σ min(xⱼ, x′ⱼ), one versus one.
	Intersection ClassifierKind = classify.Intersection
	// GP is a Gaussian process, the machine that goes with the objective evidence.
	GP ClassifierKind = "gp"
	// NoClassifier gives a model that only encodes, and has no baselines.
	NoClassifier ClassifierKind = "none"
)
