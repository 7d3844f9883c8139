package graph

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
)

// tape is a formula that is ready to run.
type tape struct {
	g *Graph
	// The outputs are the value and, with a gradient, those by Φ and by each of trained, each next state,
	// and each of traced.
	outputs []Expr
	names   []string // what an error calls them
	traced  []string // the names of the scalars of [Graph.Output]
	trained []learned
	learned Learned // the values of a program, which its first tape keeps for both
	machine *machine
}

// newTape gives each tape a graph of its own, since a second Grad on one graph can return the first one's result.
func newTape(formula Formula, data Data, dims int, engine Engine, withGradient bool) (*tape, error) {
	t := &tape{g: newGraph(engine), learned: Learned{}}
	err := t.g.build(func() error {
		if err := t.g.offer(data, dims); err != nil {
			return err
		}
		if err := t.addValue(formula(t.g)); err != nil || t.g.lack != nil || !withGradient {
			return err
		}
		return t.addGradients()
	})
	if t.g.reads.Labels && data.classes() == 0 { // This is the cause of whatever else went wrong.
		return nil, ErrNoLabels
	}
	if err := cmp.Or(t.g.lack, err); err != nil {
		return nil, err
	}
	t.schedule()
	return t, nil
}

func (t *tape) add(name string, output Expr) {
	t.names = append(t.names, name)
	t.outputs = append(t.outputs, output)
}

func (t *tape) schedule() { t.machine = newMachine(t.outputs...) }

// reads completes what the formula asked for by what the tape really computes.
func (t *tape) reads() Reads {
	isComputed := func(e Expr) bool {
		_, found := t.machine.stepOf[e.node]
		return found
	}
	reads := t.g.reads
	reads.Random = slices.ContainsFunc(slices.Concat(t.g.draws, t.g.encoderDraws), isComputed)
	reads.Progress = isComputed(t.g.progress)
	reads.State = len(t.g.states()) > 0
	return reads
}

func (t *tape) addValue(value Expr) (err error) {
	value = t.g.signals.then(value.scalar, value)
	if value.Err() != nil {
		return value.Err()
	}
	if !value.isSingle() {
		return fmt.Errorf("the formula gives a %s matrix, not a scalar: end it with Sum or Mean", value.shape())
	}
	trainsEncoder := slices.ContainsFunc(t.g.learned, func(l learned) bool {
		return strings.HasPrefix(l.name, encoderPrefix) && !l.fixed && carriesGradient(value.node, l.input.node)
	})
	if !trainsEncoder && !carriesGradient(value.node, t.g.variable.node) {
		return errors.New("the formula does not depend on Φ")
	}
	t.add("value", value)
	t.trained, err = t.g.trained(value)
	return err
}

func (t *tape) addGradients() error {
	g := t.g
	value := t.outputs[0]
	var variables []Expr
	var names []string
	if carriesGradient(value.node, g.variable.node) {
		variables = append(variables, g.variable)
		names = append(names, "gradient")
	} else { // It trains an encoder alone, and Gorgonia refuses an idle variable.
		rows, dims := g.variable.Dims()
		t.add("gradient", g.constant("zero", mat.NewDense(rows, dims, nil)))
	}
	for _, l := range t.trained {
		variables = append(variables, l.input)
		names = append(names, "gradient by "+l.name)
	}
	gradients, err := g.backpropagate(value, g.Scalar(1), variables)
	for i, gradient := range gradients {
		t.add(names[i], gradient)
	}
	for _, l := range g.states() {
		t.add(fmt.Sprintf("next state %q", l.name), l.next)
	}
	for _, o := range g.outputs {
		if o.expr.isSingle() {
			t.add(fmt.Sprintf("output %q", o.name), o.expr)
			t.traced = append(t.traced, o.name)
		}
	}
	return err
}

// evaluate returns the outputs for the inputs as they are bound. The caller may keep them.
func (t *tape) evaluate() ([]*mat.Dense, error) {
	outputs, err := t.machine.run()
	if err != nil {
		return nil, err
	}
	for i, output := range outputs {
		entries := linalg.Entries(output)
		if at := linalg.FirstNonFinite(entries); at >= 0 {
			cause := replay{}.blame(t.outputs[i].node)
			return nil, fmt.Errorf("%w: the %s is %v: %s", ErrNotFinite, t.names[i], entries[at], cause)
		}
	}
	return outputs, nil
}

func (t *tape) setSignals(signals *mat.Dense) error {
	if node := t.g.squaredNorms.node; node != nil {
		norms := linalg.SquaredNorms(signals)
		if err := gorgonia.Let(node, toTensor(mat.NewDense(len(norms), 1, norms))); err != nil {
			return err
		}
	}
	return gorgonia.Let(t.g.signals.node, toTensor(signals))
}
