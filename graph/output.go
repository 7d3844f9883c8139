package graph

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// output is a named intermediate.
type output struct {
	name string
	expr Expr
}

// Output names an intermediate value, and returns it. [Program.Outputs] computes it, and the update traces
// a scalar one at each step. A name that comes again gets a number, as in "loss (2)".
//
//	penalty := g.Output("penalty", weights.Square().Sum())
func (g *Graph) Output(name string, value Expr) Expr {
	if err := checkName("Output", name); err != nil {
		return g.require(g.fail(err))
	}
	return g.output(name, value)
}

// Output is [Graph.Output], under "encoder." and the name. An objective reads it with [Graph.EncoderOutput].
func (e *Encoding) Output(name string, value Expr) Expr {
	return e.graph().output(encoderPrefix+name, value)
}

func (g *Graph) output(name string, value Expr) Expr {
	return g.require(g.signals.then(func() Expr {
		unique := name
		for n := 2; g.outputNamed(unique) >= 0; n++ {
			unique = fmt.Sprintf("%s (%d)", name, n)
		}
		g.outputs = append(g.outputs, output{unique, value})
		return value
	}, value))
}

func (g *Graph) outputNamed(name string) int {
	return slices.IndexFunc(g.outputs, func(o output) bool { return o.name == name })
}

// EncoderOutput is what the encoder gave [Encoding.Output] under this name. Its gradient reaches the encoder.
// If it has a row for each signal, [OnLabeled] picks those rows as it does for the codes.
func (g *Graph) EncoderOutput(name string) Expr {
	at := g.outputNamed(encoderPrefix + strings.TrimPrefix(name, encoderPrefix))
	if at < 0 {
		return g.failf("the formula needs an encoder with the output %q", name)
	}
	value := g.outputs[at].expr
	if rows, _ := value.Dims(); rows == len(g.data.Labels) {
		return g.visible(value)
	}
	return value
}

// Outputs computes every [Graph.Output] of the formula and its encoder, by name. A scalar is 1×1.
func (p *Program) Outputs(phi mat.Matrix, sigma float64) (map[string]*mat.Dense, error) {
	if err := p.bind(p.value, phi, sigma); err != nil {
		return nil, err
	}
	return computeOutputs(p.value.g.outputs)
}

// Traced returns the scalar outputs as they were in the last gradient, which computes them on its way.
func (p *Program) Traced() map[string]float64 {
	if p.last == nil {
		return nil
	}
	return p.last.traced
}

// Output is what the encoder gives [Encoding.Output] under this name, as [Encoder.Start] would compute it.
func (e Encoder) Output(data Data, name string) (*mat.Dense, error) {
	g, err := e.build(data)
	if err != nil {
		return nil, err
	}
	at := g.outputNamed(encoderPrefix + strings.TrimPrefix(name, encoderPrefix))
	if at < 0 {
		return nil, fmt.Errorf("the encoder has no output %q", name)
	}
	if _, err := g.start(g.learned); err != nil {
		return nil, err
	}
	values, err := computeOutputs(g.outputs[at : at+1])
	return values[g.outputs[at].name], err
}

func computeOutputs(outputs []output) (map[string]*mat.Dense, error) {
	values := map[string]*mat.Dense{}
	if len(outputs) == 0 {
		return values, nil
	}
	var t tape
	for _, o := range outputs {
		t.add(fmt.Sprintf("output %q", o.name), o.expr)
	}
	t.schedule()
	results, err := t.evaluate()
	for i, result := range results {
		values[outputs[i].name] = result
	}
	return values, err
}

// checkName keeps an objective's names apart from an encoder's.
func checkName(function, name string) error {
	if name == "" || strings.HasPrefix(name, encoderPrefix) {
		return fmt.Errorf("%s: the name %q is empty, or begins as an encoder's do", function, name)
	}
	return nil
}
