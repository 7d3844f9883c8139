package train

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
)

// Config says how to train. The zero value works, and adapts to the data's size.
// Errors name a field by its command-line flag, given here in brackets.
type Config struct {
	// Features [--features] are extracted first. Default: none.
	Features features.Spec `json:"-"`
	// Shifts [--shifts] adds copies of each training image, moved by up to so many pixels. Default: 0.
	Shifts int `json:"shifts"`
	// Scaling [--scale] follows the features. Default: Unit after Features; otherwise
	// RangeUnit for 32 or more columns, and Standard for fewer.
	Scaling features.Scaling `json:"scaling"`

	// Init [--init] makes the dictionary to select from. Default: InitKSVD, or InitGiven if InitialAtoms is set.
	Init Init `json:"init"`
	// InitialAtoms [--init FILE] is the user's dictionary, as rows in the space of the scaled signals.
	InitialAtoms mat.Matrix `json:"-"`
	// Atoms [--atoms] is its size K. Default: four times the features, but at most half the samples and at most 512.
	Atoms int `json:"atoms"`
	// KSVDIterations [--ksvd-iterations] defaults to 10.
	KSVDIterations int `json:"ksvd_iterations"`

	// Mode [--mode] defaults to Dedicated.
	Mode Mode `json:"mode"`
	// Sparsity [--sparsity] is T, the atoms selected for each set. Default: at most 30, and fewer for few features or many classes.
	Sparsity int `json:"sparsity"`
	// Selector [--selector, --weights] scores the candidates. Default: "itds", with balanced weights.
	Selector selection.Selector `json:"-"`
	// Distinct [--distinct] keeps classes from selecting the same atoms. Default: they may.
	Distinct bool `json:"distinct"`
	// Probes [--probes] is the number of signals on which discrimination is estimated. Default: see [selection.Settings].
	Probes int `json:"probes"`

	// Update improves the selected atoms.
	Update Update `json:"update"`
	// Classifier works on the codes.
	Classifier Classifier `json:"classifier"`
	// Baselines [--baselines] also trains the classifier on the atoms before the update, and a
	// linear SVM on the signals themselves, for [Model.Evaluate] to compare. Default: false.
	Baselines bool `json:"baselines"`

	// Seed [--seed] fixes every random draw. Default: 0, a seed like any other.
	Seed uint64 `json:"seed"`
	// Progress, if not nil, is told of each step, one call at a time.
	Progress func(Progress) `json:"-"`
	// Checkpoint, if not empty, is a file in which Fit keeps finished stages. The caller removes it.
	Checkpoint string `json:"-"`
	// Resume [--resume] continues from Checkpoint, if it exists, to the same model as an unbroken run.
	Resume bool `json:"-"`
}

// Update configures ITDU, the gradient ascent on Φ.
type Update struct {
	// Skip [--iterations 0] keeps the atoms as selected. Default: false.
	Skip bool `json:"skip"`
	// Objective [--objective] is maximised. Default: objectives.QMI().
	Objective objectives.Objective `json:"-"`
	// Optimizer [--optimizer] defaults to LineSearch, or to Adam if Batch is set or there are over 10,000 samples.
	Optimizer Optimizer `json:"optimizer"`
	// Iterations [--iterations] is the most steps to take. Default: 30 in Dedicated mode, 100 in Shared, and 150 for Adam.
	Iterations int `json:"iterations"`
	// Batch [--batch] is the size of Adam's stratified mini-batches. Default: 1024.
	Batch int `json:"batch"`
	// Step [--step] is FixedStep's ν, or Adam's rate relative to a typical entry of Φ.
	// Default: the ν whose first step moves Φ by a twentieth, and a rate of 0.1.
	Step float64 `json:"step"`
	// Tolerance [--tolerance] ends a full-batch ascent once three steps in a row each gain
	// less than this share of the gain so far. Default: 1e-5.
	Tolerance float64 `json:"tolerance"`
	// Constraint [--constraint] limits Φ. Default: Orthonormal, or Free if the objective needs it (see [objectives.Needs]).
	Constraint Constraint `json:"constraint"`
	// Sigma [--sigma] fixes the kernel width. Default: Bandwidth times the root of the first codes' total variance.
	Sigma float64 `json:"sigma"`
	// Bandwidth [--bandwidth] defaults to 0.4, or for T below 6 to 0.25 + T/40.
	Bandwidth float64 `json:"bandwidth"`
	// Anneal [--anneal] starts at a wider kernel and narrows it to σ in four phases. Default: false.
	Anneal bool `json:"anneal"`
	// Validation [--early-stop] is the share of samples held out of the update. The ascent keeps the Φ
	// with the best objective on them, and stops after Patience steps without a better one. Default: 0, no early stop.
	Validation float64 `json:"validation"`
	// Patience [--patience] defaults to 10.
	Patience int `json:"patience"`
}

// Classifier configures what turns codes into classes. C, Gamma and Neighbors
// are chosen by validation on the training data if left at zero.
type Classifier struct {
	// Kind [--classifier] defaults to Linear.
	Kind ClassifierKind `json:"kind"`
	// C [--c] is an SVM's cost of error.
	C float64 `json:"c"`
	// Gamma [--gamma] is γ in RBF's kernel exp(−γ‖x − x′‖²).
	Gamma float64 `json:"gamma"`
	// Neighbors [--neighbors] is KNN's k.
	Neighbors int `json:"neighbors"`
	// Residuals [--residuals] appends to the codes each set of atoms' reconstruction error. Default: false.
	Residuals bool `json:"residuals"`
	// Whiten [--whiten], if positive, whitens the classifier's input with this ridge,
	// relative to the mean eigenvalue. Default: 0, no whitening.
	Whiten float64 `json:"whiten"`
}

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
	InitSamples Init = "samples"
	InitNoise   Init = "noise"
	InitGiven   Init = "given" // Config.InitialAtoms
)

// Optimizer is a way to climb the objective.
type Optimizer string

// The optimisers.
const (
	FixedStep  Optimizer = "fixed"       // the paper's Φ + ν·gradient
	LineSearch Optimizer = "line-search" // gradient steps, shortened until the objective rises
	LBFGS      Optimizer = "lbfgs"
	Adam       Optimizer = "adam" // on mini-batches
)

// Constraint limits Φ.
type Constraint string

// The constraints.
const (
	Orthonormal Constraint = "orthonormal" // ΦᵀΦ = I, so the atoms are Φ's columns
	Free        Constraint = "free"        // as in the paper
)

// ClassifierKind is a family of classifiers.
type ClassifierKind string

// The classifiers.
const (
	Linear ClassifierKind = classify.Linear // L2-loss SVM, one versus rest
	RBF    ClassifierKind = classify.RBF    // Gaussian SVM, one versus one
	KNN    ClassifierKind = classify.KNN    // nearest neighbours
)

// Paper returns the protocol of the paper's tables: dedicated atoms, K = 512, T = 30, selection by
// ITDS with the weights of eq. 13, 30 full-batch steps on I_Q, and a linear SVM. The paper
// gives no σ, step or scale of Φ; those are the defaults, so Φ is orthonormal.
func Paper() Config {
	return Config{
		Mode: Dedicated, Atoms: 512, Sparsity: 30,
		Selector:   selection.Selector{Name: "itds", Weighting: selection.Paper},
		Update:     Update{Objective: objectives.QMI(), Optimizer: LineSearch, Iterations: 30},
		Classifier: Classifier{Kind: Linear},
	}
}
