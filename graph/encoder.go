package graph

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
)

const (
	encoderPrefix = "encoder."
	// EncoderAtoms is the name of an encoder's atoms among the [Learned] matrices.
	EncoderAtoms = encoderPrefix + "atoms"
)

// Encoder builds the signals' responses R, a row for each signal. The codes are then RΦ, in place of YΦ.
// A row's responses must not depend on the other rows, except through the start of a learned matrix.
type Encoder func(e *Encoding) Expr

// Encoding offers an [Encoder] its inputs. New samples have no labels and no side data, so only Measured sees those.
type Encoding struct {
	g *Graph
}

// graph is an empty one for a zero Encoding, so that whatever is built on it fails.
func (e *Encoding) graph() *Graph {
	if e.g == nil {
		e.g = new(Graph)
	}
	return e.g
}

// Signals is Y, N×n.
func (e *Encoding) Signals() Expr { return e.graph().signals }

// Atoms is D, K×n, which starts as the whole dictionary and is trained.
func (e *Encoding) Atoms() Expr { return e.graph().atoms }

// Learned is [Graph.Learned], saved as "encoder." and the name.
func (e *Encoding) Learned(name string, start Expr) Expr {
	if encoderPrefix+name == EncoderAtoms {
		return e.graph().failf(`Learned: the name "atoms" is taken; Atoms is already trained`)
	}
	return e.graph().learn(learned{name: encoderPrefix + name, start: start})
}

// Measured is a matrix that measure computes once, from a draw of the training data: a column's quantiles, say. A model
// saves it beside the learned ones, as "encoder." and the name, and nothing trains it. Labels may all be [Unlabeled].
func (e *Encoding) Measured(name string, measure func(training Data) *mat.Dense) Expr {
	g, saved := e.graph(), encoderPrefix+name
	if at := slices.IndexFunc(g.learned, func(l learned) bool { return l.name == saved }); at >= 0 {
		return g.learned[at].input
	}
	value := g.data.Learned[saved]
	if value == nil {
		value = measure(g.data)
	}
	checked, err := linalg.Checked(fmt.Sprintf("Measured %q", name), value)
	if err != nil {
		return g.fail(err)
	}
	return e.Statistic(name, g.constant("measured", checked))
}

// Statistic is the value that an expression has on a draw of the training signals, such as the whitening of a layer's
// patches. It is computed once, before the update, and saved as a Measured matrix is. Nothing trains it.
func (e *Encoding) Statistic(name string, value Expr) Expr {
	if encoderPrefix+name == EncoderAtoms {
		return e.graph().failf(`Statistic: the name "atoms" is taken`)
	}
	return e.graph().learn(learned{name: encoderPrefix + name, start: value, fixed: true})
}

// Constant is [Graph.Constant].
func (e *Encoding) Constant(m mat.Matrix) Expr { return e.graph().Constant(m) }

// Identity is [Graph.Identity].
func (e *Encoding) Identity(n int) Expr { return e.graph().Identity(n) }

// Scalar is [Graph.Scalar].
func (e *Encoding) Scalar(v float64) Expr { return e.graph().Scalar(v) }

// Wrap is [Graph.Wrap].
func (e *Encoding) Wrap(node *gorgonia.Node, err error) Expr { return e.graph().Wrap(node, err) }

// encode builds the responses.
func (g *Graph) encode(encoder Encoder, atoms *mat.Dense) Expr {
	samples, features := g.signals.Dims()
	if linalg.IsEmpty(atoms) || atoms.RawMatrix().Cols != features {
		g.atoms = g.failf("the encoder needs atoms of %d features", features) // Only one that reads them fails.
	} else {
		g.atoms = g.input(EncoderAtoms, atoms.RawMatrix().Rows, features)
		g.learned = append(g.learned, learned{name: EncoderAtoms, input: g.atoms})
	}
	responses := encoder(&Encoding{g})
	return g.signals.then(func() Expr {
		if rows, _ := responses.Dims(); rows != samples {
			return g.failf("the encoder gives a %s matrix, and must give a row for each of the %d signals",
				responses.shape(), samples)
		}
		return responses
	}, responses)
}

// Respond evaluates the encoder by itself, and may be called from several goroutines at once. values needs
// [EncoderAtoms] if the encoder reads them.
// Any other learned matrix that it lacks starts on these signals; the encoder's are all returned.
func (e Encoder) Respond(signals *mat.Dense, values Learned) (responses *mat.Dense, used Learned, err error) {
	return e.Start(Data{Signals: signals, Learned: values})
}

// Start is [Encoder.Respond] for training data, whose labels [Encoding.Measured] may read.
func (e Encoder) Start(data Data) (responses *mat.Dense, used Learned, err error) {
	g, err := e.build(data)
	if err != nil {
		return nil, nil, err
	}
	used, err = g.start(g.learned)
	if err != nil {
		return nil, nil, err
	}
	responses, err = g.responses.compute()
	return responses, used, err
}

// StartingMatrices is [Encoder.Start] without the responses.
func (e Encoder) StartingMatrices(data Data) (Learned, error) {
	g, err := e.build(data)
	if err != nil {
		return nil, err
	}
	return g.start(g.learned)
}

// build makes a graph of the encoder alone.
func (e Encoder) build(data Data) (*Graph, error) {
	g := newGraph(Fused)
	g.data = data.withLabels()
	return g, g.build(func() error {
		rows, features := data.Signals.Dims()
		g.signals = g.input("Y", rows, features)
		g.responses = g.encode(e, data.Learned[EncoderAtoms])
		return cmp.Or(g.responses.Err(), g.lack)
	})
}

// start binds an encoder's graph to its data, and returns some of its matrices as given or as they start.
func (g *Graph) start(matrices []learned) (Learned, error) {
	values := Learned{}
	for _, l := range matrices {
		values[l.name] = g.data.Learned[l.name]
	}
	if err := gorgonia.Let(g.signals.node, toTensor(linalg.Dense(g.data.Signals))); err != nil {
		return nil, err
	}
	hasStarts := slices.ContainsFunc(matrices, func(l learned) bool { return values[l.name] == nil })
	if hasStarts {
		if err := setStep(Step{}, g); err != nil {
			return nil, err
		}
	}
	if err := bind(matrices, values); err != nil {
		return nil, err
	}
	return values, setStep(Step{Progress: 1, Encoding: true}, g)
}
