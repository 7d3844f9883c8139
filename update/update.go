// Package update improves a set of atoms by gradient ascent on an objective of their codes.
//
// This is the information-theoretic dictionary update (ITDU), Algorithm 3 of Qiu, Patel and
// Chellappa, "Information-theoretic Dictionary Learning for Image Classification". The atoms may
// come from anywhere. The variable is their pseudo-inverse Φ, and a signal y has the code y·Φ.
// With an encoder, Φ multiplies its responses instead, and its atoms are trained beside Φ.
//
// Signals and atoms are rows. Inputs are never changed, and results do not
// depend on the number of threads.
package update

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
)

// Problem is a set of atoms to improve, and the data to judge it on.
type Problem struct {
	// Signals is N×n. Atoms is T×n, and for linear codes its rows must be linearly independent.
	// With an encoder they may be any T rows, so that T may exceed n, up to the number of its responses.
	Signals, Atoms mat.Matrix
	// Length takes the place of Atoms for an encoder that trains no Φ. Its code has so many principal directions,
	// or fewer if its responses have a lower rank. Default: the number of Atoms.
	Length int
	// Labels gives each signal's class, numbered from 0 without gaps, or [graph.Unlabeled]. It may be nil if no
	// signal has a class. However few the labelled signals are, they get half of a mini-batch if they can fill it.
	Labels []int
	// Groups gives the same number to signals that early stopping must hold out together or not at all, such as a
	// subject's. A group may hold several classes. Mini-batches keep groups together if the objective asks for them;
	// one too large for that gives a random part of itself. Default: those of Copies.
	Groups []int
	// Copies gives the same number to an original and its copies, such as an image and its warps, which must be in
	// one group. Mini-batches keep them together if the objective asks for them. Default: no copies.
	Copies []int
	// Side holds named columns with a value for each signal, for [graph.Graph.Side]. Default: none.
	Side map[string][]float64
	// Dictionary is K×n, and is what an encoder's atoms start from. Atoms then only says where its codes start.
	// Default: Atoms.
	Dictionary mat.Matrix
	// Width and Height are those of the signals as images, for an encoder that reads them. Default: they are no images.
	Width, Height int
	// Mirrored says that an image keeps its class in a mirror, so that mini-batches mirror half of them.
	// Default: false.
	Mirrored bool
	// Learned is where the matrices of an encoder that trains no Φ start, such as its dictionaries of patches.
	// Default: where its formula starts them.
	Learned graph.Learned
	// Unseen lists, in ascending order, rows that the ascent leaves out. Default: none.
	Unseen []int
}

// Result is the improved atoms.
type Result struct {
	// Atoms is T×n, and Phi is its pseudo-inverse, n×T. An encoder has K atoms, and a row of Phi for each response.
	Atoms, Phi *mat.Dense
	// Learned holds what else the objective and the encoder learned, and their states.
	Learned graph.Learned
	Trace   Trace
	// Batch is the number of signals in a mini-batch, or 0 if the optimiser took none. It can exceed Settings.Batch,
	// since each class has at least two places. Batches of unequal groups vary around it.
	Batch int
	// Note is advice for whoever wrote the objective, or "". See [graph.Program.Note].
	Note string
}

// Trace records the update of one set of atoms.
type Trace struct {
	// Values is the objective at the start and after each step; for Adam, on that step's mini-batch.
	Values []float64 `json:"values,omitempty"`
	// Sigmas is the kernel width behind each value.
	Sigmas []float64 `json:"sigmas,omitempty"`
	// Validation is the objective on the held-out signals beside each value. It is
	// nil without early stopping, or if there were too few signals to hold any out.
	Validation []float64 `json:"validation,omitempty"`
	// Outputs holds, beside each value, each term of a sum before its weight, and each scalar of [graph.Graph.Output].
	Outputs map[string][]float64 `json:"outputs,omitempty"`
	// Kept is the step whose Φ is the result: the last, unless early stopping chose another.
	Kept int `json:"kept"`
	// Stop says why the ascent ended; with annealing, why its last phase did.
	Stop Stop `json:"stop,omitempty"`
}

// Stop is a reason for an ascent to end.
type Stop string

// The reasons.
const (
	IterationLimit Stop = "iteration limit" // more iterations may raise the objective further
	Converged      Stop = "converged"       // the gradient along the constraint is small: see Settings.Tolerance
	// it is not small, yet even a fresh start gains next to nothing, as at a kink
	Stalled      Stop = "stalled"
	StoppedEarly Stop = "stopped early" // the held-out objective stopped rising
)

// Shared improves atoms that serve all the classes.
func Shared(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	t, err := newTask(problem)
	if err != nil {
		return nil, err
	}
	return improve(ctx, problem, t, settings)
}

// Dedicated improves the atoms of one class, against all the rest.
func Dedicated(ctx context.Context, problem Problem, class int, settings Settings) (*Result, error) {
	if !settings.Encoder.IsLinear() {
		return nil, fmt.Errorf("the encoder %q serves all the classes, "+
			"so it cannot be dedicated to one", settings.Encoder.Name())
	}
	t, err := newTask(problem)
	if err == nil {
		t, err = t.oneVersusRest(class)
	}
	if err != nil {
		return nil, err
	}
	return improve(ctx, problem, t, settings)
}

// Start returns what [Shared] begins with, as a result without a trace. An objective's learned matrices are not in it.
func Start(problem Problem, settings Settings) (*Result, error) {
	t, err := newTask(problem)
	if err != nil {
		return nil, err
	}
	p, err := newProjection(problem, t, settings)
	if err != nil {
		return nil, err
	}
	settings = settings.WithDefaults(len(t.labels), p.length(), false)
	t.seed = settings.Seed
	start, err := p.origin(t, settings)
	if err != nil {
		return nil, err
	}
	return p.result(t, settings, start.phi, start.learned)
}
