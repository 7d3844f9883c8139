package graph

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
)

// ErrNotFinite is wrapped by the error of an evaluation that gave NaN or an infinity.
var ErrNotFinite = errors.New("the result is not finite")

var errClosed = errors.New("the program is closed")

// Program is a compiled formula. It serves one goroutine at a time; separate
// programs may run at once, also on the same signals.
type Program struct {
	signals         *mat.Dense
	value, gradient *tape
	reads           Reads
	note            string
	step            Step
	last            *byproducts // of the last gradient, or nil
}

// byproducts are what a gradient computes on its way.
type byproducts struct {
	nextState Learned
	traced    map[string]float64
}

// Compile builds and differentiates the formula, for a Φ of dims columns.
// The signals must not change while the program uses them.
func Compile(formula Formula, data Data, dims int, engine Engine) (*Program, error) {
	signals, err := linalg.Checked("signals", data.Signals)
	if err != nil {
		return nil, err
	}
	data.Signals = signals
	data = data.withLabels()
	switch {
	case formula == nil:
		return nil, errors.New("the formula is nil")
	case dims < 1:
		return nil, fmt.Errorf("the codes need at least one dimension, not %d", dims)
	case engine != Fused && engine != Dense:
		return nil, fmt.Errorf("engine %d is neither Fused nor Dense", engine)
	}
	if err := data.check(); err != nil {
		return nil, err
	}
	value, err := newTape(formula, data, dims, engine, false)
	if err != nil {
		return nil, err
	}
	gradient, err := newTape(formula, data, dims, engine, true)
	if err != nil {
		return nil, err
	}
	if !value.g.hasInputsOf(gradient.g) {
		return nil, errors.New("the formula must build the same expression each time that it is called")
	}
	p := &Program{signals: signals, value: value, gradient: gradient, reads: gradient.reads()}
	p.noteUnlabeled()
	p.noteIdle()
	p.SetLearned(data.Learned)
	err = errors.Join(p.checkSquares(), p.SetSignals(signals), p.SetSide(data.Side), p.SetStep(Step{}))
	if err != nil {
		return nil, err
	}
	return p, nil
}

// hasInputsOf says that the two graphs can share the values of their inputs.
func (g *Graph) hasInputsOf(other *Graph) bool {
	return len(g.draws) == len(other.draws) && len(g.encoderDraws) == len(other.encoderDraws) &&
		(g.progress.node == nil) == (other.progress.node == nil) && (g.noise.node == nil) == (other.noise.node == nil)
}

// Note is advice for whoever wrote the formula, or "". It is given for N×N matrices
// on large data, for Φ, atoms or an encoder's matrix that no gradient reaches, and for a formula
// that seems not to expect the unlabelled samples that it meets.
func (p *Program) Note() string { return p.note }

func (p *Program) addNote(text string) { p.note = strings.TrimPrefix(p.note+"; "+text, "; ") }

// SetSignals replaces Y by signals of the same shape, labels, groups and copies, such as the next mini-batch.
func (p *Program) SetSignals(signals mat.Matrix) error {
	if p.value == nil {
		return errClosed
	}
	rows, features := p.signals.Dims()
	checked, err := checkedShape("signals", signals, rows, features)
	if err != nil {
		return err
	}
	p.signals = checked
	return errors.Join(p.value.setSignals(checked), p.gradient.setSignals(checked))
}

// Value evaluates the formula at the n×T matrix Φ and the width σ.
func (p *Program) Value(phi mat.Matrix, sigma float64) (float64, error) {
	outputs, err := p.evaluate(p.value, phi, sigma)
	if err != nil {
		return 0, err
	}
	return outputs[0].At(0, 0), nil
}

// Gradient returns the formula's value and its gradient by Φ.
func (p *Program) Gradient(phi mat.Matrix, sigma float64) (float64, *mat.Dense, error) {
	value, byPhi, _, err := p.Gradients(phi, sigma)
	return value, byPhi, err
}

// Gradients also returns the gradient by each learned matrix that is trained.
func (p *Program) Gradients(
	phi mat.Matrix, sigma float64,
) (value float64, byPhi *mat.Dense, byLearned Learned, err error) {
	outputs, err := p.evaluate(p.gradient, phi, sigma)
	if err != nil {
		return 0, nil, nil, err
	}
	rest := outputs[2:]
	take := func() *mat.Dense {
		first := rest[0]
		rest = rest[1:]
		return first
	}
	byLearned = Learned{}
	p.last = &byproducts{nextState: Learned{}, traced: map[string]float64{}}
	for _, l := range p.gradient.trained {
		byLearned[l.name] = take()
	}
	for _, l := range p.gradient.g.states() {
		p.last.nextState[l.name] = take()
	}
	for _, name := range p.gradient.traced {
		p.last.traced[name] = take().At(0, 0)
	}
	return outputs[0].At(0, 0), outputs[1], byLearned, nil
}

// UsesSigma reports whether σ has any effect on the formula, if only on where a learned matrix starts.
func (p *Program) UsesSigma() bool {
	if p.value == nil {
		return false
	}
	g := p.value.g
	return g.nodes.To(g.sigma.node.ID()).Len() > 0 ||
		slices.ContainsFunc(g.learned, func(l learned) bool { return l.start.node == g.sigma.node })
}

func (p *Program) evaluate(t *tape, phi mat.Matrix, sigma float64) ([]*mat.Dense, error) {
	if err := p.bind(t, phi, sigma); err != nil {
		return nil, err
	}
	return t.evaluate()
}

// bind gives a tape's variables their values.
func (p *Program) bind(t *tape, phi mat.Matrix, sigma float64) error {
	if t == nil {
		return errClosed
	}
	if err := t.g.bindPhi(phi); err != nil {
		return err
	}
	if sigma <= 0 || !linalg.IsFinite(sigma) {
		return fmt.Errorf("σ must be positive and finite, not %v", sigma)
	}
	if err := gorgonia.Let(t.g.sigma.node, sigma); err != nil {
		return err
	}
	return bind(t.g.learned, p.value.learned)
}

func (g *Graph) bindPhi(phi mat.Matrix) error {
	if g.data.Unprojected {
		return nil
	}
	rows, dims := g.variable.Dims()
	checked, err := checkedShape("Φ", phi, rows, dims)
	if err != nil {
		return err
	}
	return gorgonia.Let(g.variable.node, toTensor(checked))
}

func checkedShape(name string, m mat.Matrix, rows, columns int) (*mat.Dense, error) {
	checked, err := linalg.Checked(name, m)
	if err != nil {
		return nil, err
	}
	if r, c := checked.Dims(); r != rows || c != columns {
		return nil, fmt.Errorf("%s: the matrix is %d×%d, and must be %d×%d", name, r, c, rows, columns)
	}
	return checked, nil
}

// WriteDOT writes the graph of the value and the gradient in Graphviz's language.
func (p *Program) WriteDOT(w io.Writer) error {
	if p.gradient == nil {
		return errClosed
	}
	_, err := io.WriteString(w, p.gradient.dot())
	return err
}

// Close frees the program. Closing it again does nothing.
func (p *Program) Close() {
	p.value, p.gradient = nil, nil
}
