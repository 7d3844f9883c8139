// Package classifiers holds the ways in which a code becomes a class.
//
// A classifier is a function from labelled codes to a [Machine], which gives each class a score. [New] names
// such a function, [Check] tests it, and [Register] brings it to package train, the command line and saved models.
// Training turns the scores into probabilities, so a classifier need not.
package classifiers

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/guard"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parameter"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/objectives"
)

// Problem is what a classifier learns from. It must not be changed.
type Problem struct {
	// X has the code of one sample a row.
	X *mat.Dense
	// Labels gives each row's class, from 0 to Classes−1.
	Labels []int
	// Classes is the number of classes. Default: the largest label plus 1.
	Classes int
	// Weights says how much each row counts, for a classifier that declares ReadsWeights. All are positive.
	// With [Settings.Balanced] they already give each class the same total. Default: the rows count alike.
	Weights []float64
	// Groups gives the same number to rows that validation must hold out together, such as copies of one image.
	// Default: each row stands alone.
	Groups []int
	// Unseen lists rows, in whole groups, whose labels the earlier stages never read. Only their codes are like those
	// of new samples. Default: nothing is known.
	Unseen []int
	// Learned is what the update learned beside shared atoms, by name. Default: nothing.
	Learned graph.Learned
}

// Settings are the user's choices. A number that is 0 is left to the classifier.
type Settings struct {
	// C, Gamma, RelativeGamma and Neighbors are the flags of those names. See [Properties] for who gets them.
	C, Gamma, RelativeGamma float64
	Neighbors               int
	// Balanced asks that every class count the same, however small.
	Balanced bool
	// Unbounded asks for the exact solution, however long that takes.
	Unbounded bool
	// Seed must fix every random draw.
	Seed uint64
	// Progress may be called, one call at a time. A classifier never finds it nil.
	Progress func(done, total int)
	// Value gives the classifier each of its own parameters by name. [Classifier.Fit] sets it.
	Value objectives.Values
}

// Machine is a trained classifier. A model file holds it as JSON, so its state must be in exported fields;
// [Matrix] saves a matrix. It may also be a [Reporter].
type Machine interface {
	// Scores has a row for each row of x and a column for each class, and is largest at the predicted class.
	// It may be called from several goroutines at once, and must not change x.
	Scores(ctx context.Context, x *mat.Dense) (*mat.Dense, error)
}

// Matrix is a [mat.Dense] that survives JSON bit for bit: Matrix{Dense: m}.
type Matrix = store.Matrix

// Reporter is a machine that has something to say about its training.
type Reporter interface {
	Report() Report
}

// Report is what a machine found in training. Any field may be left zero.
type Report struct {
	// C, Gamma and Neighbors are the values in use, so that calibration need not search for them again.
	C, Gamma  float64
	Neighbors int
	// Notes are for the user.
	Notes []string
	// Temperature makes the softmax of the scores probabilities, for a machine that has held rows out to find it.
	// Default: training finds it by cross-validation.
	Temperature float64
}

// Properties are what training may rely on. The zero value claims nothing, and is always safe.
type Properties struct {
	// IgnoresRotations says that the scores stay the same if all the codes are rotated. A search can then judge
	// it on the signals, without learning a dictionary.
	IgnoresRotations bool
	// AnySize says that its time is in proportion to the rows, and its size independent of them.
	// Any other classifier learns from at most 200,000 rows, unless --unbounded is given.
	AnySize bool
	// ExactRows is the most rows that it solves exactly, unless --unbounded is given.
	// It is 0 if there is no such limit.
	ExactRows int
	// CalibratesOnUnseen says that the Temperature of its [Report] comes from [Problem.Unseen], if there are any.
	CalibratesOnUnseen bool
	// ReadsWeights says that it heeds [Problem.Weights]. Otherwise a note tells a user who gives any.
	ReadsWeights bool
	// ReadsC, ReadsGamma and ReadsNeighbors admit the flags --c, --gamma or --relative-gamma, and --neighbors.
	ReadsC, ReadsGamma, ReadsNeighbors bool
}

// Classifier is a named way to train a [Machine].
type Classifier struct {
	tuning     parameter.Tuning
	properties Properties
	fit        func(context.Context, Problem, Settings) (Machine, error)
	decode     func(text []byte) (Machine, error)
}

// New names a function that trains a machine. It reads its parameters, if it has any, from [Settings.Value],
// and the user sets them after its name, as in "mine:power=2".
func New[M Machine](
	name string, fit func(context.Context, Problem, Settings) (M, error), parameters ...objectives.Parameter,
) Classifier {
	c := Classifier{tuning: parameter.Tuning{Base: name, Declared: slices.Clone(parameters)}, decode: decodeMachine[M]}
	c.fit = func(ctx context.Context, problem Problem, settings Settings) (Machine, error) {
		return fit(ctx, problem, settings)
	}
	return c
}

// Declare returns the classifier with these properties. [Check] tests them.
func Declare(classifier Classifier, properties Properties) Classifier {
	classifier.properties = properties
	return classifier
}

// Name identifies the classifier in messages and saved models, with the parameters that are not at their defaults.
func (c Classifier) Name() string { return c.tuning.Name() }

// Properties returns what [Declare] gave.
func (c Classifier) Properties() Properties { return c.properties }

// Fit trains a machine. A panic in the classifier becomes an error.
func (c Classifier) Fit(ctx context.Context, problem Problem, settings Settings) (*Model, error) {
	model, err := c.train(ctx, problem, settings)
	if err != nil {
		return nil, fmt.Errorf("classifier %q: %w", c.Name(), err)
	}
	return model, nil
}

func (c Classifier) train(ctx context.Context, problem Problem, settings Settings) (*Model, error) {
	if c.fit == nil {
		return nil, errEmpty
	}
	problem, err := problem.checked()
	if err != nil {
		return nil, err
	}
	if settings.Progress == nil {
		settings.Progress = func(int, int) {}
	}
	var unknownParameter error
	settings.Value = c.tuning.Values(&unknownParameter)
	machine, err := guard.Call(func() (Machine, error) { return c.fit(ctx, problem, settings) })
	if err != nil {
		return nil, err
	}
	if unknownParameter != nil {
		return nil, unknownParameter
	}
	return newModel(ctx, c.Name(), machine, problem)
}

func (p Problem) checked() (Problem, error) {
	x, err := linalg.Checked("the codes", p.X)
	if err != nil {
		return p, err
	}
	p.X = x
	rows, _ := x.Dims()
	if len(p.Labels) != rows || p.Groups != nil && len(p.Groups) != rows {
		return p, fmt.Errorf("%d rows have %d labels and %d group numbers", rows, len(p.Labels), len(p.Groups))
	}
	isUnfit := func(weight float64) bool { return !inRange(weight) }
	if p.Weights != nil && (len(p.Weights) != rows || slices.ContainsFunc(p.Weights, isUnfit)) {
		return p, fmt.Errorf("the weights must be %d positive numbers", rows)
	}
	if len(p.Unseen) > 0 && (!slices.IsSorted(p.Unseen) || p.Unseen[0] < 0 || slices.Max(p.Unseen) >= rows) {
		return p, fmt.Errorf("the unseen rows must ascend from 0 to %d", rows-1)
	}
	if len(p.Unseen) == 0 {
		p.Unseen = nil
	}
	lowest, highest := slices.Min(p.Labels), slices.Max(p.Labels)
	if p.Classes == 0 {
		p.Classes = highest + 1
	}
	if lowest < 0 || highest >= p.Classes || lowest == highest {
		return p, fmt.Errorf("the labels run from %d to %d, and must be two or more of 0 to %d",
			lowest, highest, p.Classes-1)
	}
	return p, nil
}
