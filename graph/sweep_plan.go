package graph

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph/internal/strip"
	"github.com/itdl-go/itdl/internal/simd"
)

// compile differentiates the strip's graph, and applies its sweep to the sources.
func (s *Strip) compile(output Expr) Expr {
	if err := s.inner.refuseStrays(output); err != nil {
		return s.outer.failf("Strips: %w", err)
	}
	rows, _ := s.a.Dims()
	_, columns := output.Dims()
	upstream := s.inner.input("upstream", strip.Height, columns)
	w := &sweep{
		rows:    rows,
		sources: append(slices.Clone(s.sources), source{inner: upstream}),
		results: []source{{inner: output}},
	}

	var inputs, variables []Expr
	var constants []int
	for i, from := range s.sources {
		inputs = append(inputs, from.outer)
		if s.outer.varies(from.outer) && carriesGradient(output.node, from.inner.node) {
			variables = append(variables, from.inner)
			w.results = append(w.results, from)
		} else {
			constants = append(constants, i)
		}
	}
	if err := w.differentiate(variables); err != nil {
		return s.outer.failf("Strips: %w", err)
	}
	if err := w.plan(); err != nil {
		return s.outer.failf("Strips: %w", err)
	}

	p := primitive{
		name:      "Strips",
		shape:     shape{rows, columns},
		constants: constants,
		forward:   w.forwardStep,
		backward:  func(output, upstream Expr) []Expr { return w.gradientNodes(inputs, constants, output, upstream) },
		explain:   w.explainNonFinite,
	}
	if w.held != nil {
		p.held = w.heldStep
	}
	return p.apply(inputs...)
}

// gradientNodes returns a node of the outer graph for each input that is no constant. The first runs the backward step,
// and the others only hand over its results. Each has the node before it as its last input, so they run in order.
func (w *sweep) gradientNodes(inputs []Expr, constants []int, output, upstream Expr) []Expr {
	gradients := make([]Expr, len(inputs))
	before, made := output, 0
	for i, input := range inputs {
		if slices.Contains(constants, i) {
			continue
		}
		made++
		result := made // its place in w.results, after the output
		gradient := primitive{name: "Strips by a source", shape: matrixShape(input), explain: w.explainNonFinite}
		gradient.forward = func(in []*mat.Dense) (_ *mat.Dense, err error) {
			if result == 1 {
				err = w.backwardStep(in)
			}
			return w.computed[result].Dense, err
		}
		gradients[i] = gradient.apply(append(slices.Clone(inputs), upstream, before)...)
		before = gradients[i]
	}
	return gradients
}

func (w *sweep) output() Expr { return w.results[0].inner }

func (w *sweep) upstream() Expr { return w.sources[len(w.sources)-1].inner }

// differentiate has Gorgonia add the output's gradients by the variables to the strip's graph, as further results.
func (w *sweep) differentiate(variables []Expr) error {
	if len(variables) == 0 {
		return nil
	}
	gradients, err := w.output().g.backpropagate(w.output(), w.upstream(), variables)
	for i, gradient := range gradients {
		w.results[i+1].inner = gradient
	}
	return err
}

// plan translates the nodes of all the results into the steps that package strip runs.
func (w *sweep) plan() error {
	_, columns := w.output().Dims()
	// The rows that pad the last strip get an upstream gradient of 0, and so add nothing to a shared source's.
	upstreamRows := strip.Rows(len(w.sources)-1, columns)
	upstream := strip.Map(simd.Map{Op: simd.Where, Scale: 1}, upstreamRows, strip.Present())
	l := lowering{sources: w.sources, values: map[*gorgonia.Node]*strip.Value{w.upstream().node: upstream}}

	var sinks []*strip.Value
	for i, result := range w.results {
		if result.shared {
			sinks = append(sinks, l.totals(i, result.inner.node)...)
		} else {
			_, width := result.inner.Dims()
			sinks = append(sinks, strip.Store(i, l.value(result.inner.node), width))
		}
		if l.err != nil {
			return l.err
		}
	}
	strip.Fuse(sinks)
	w.forward = strip.NewPlan(sinks[:1])
	w.backward = strip.NewPlan(sinks[1:])
	w.both = strip.NewPlan(sinks)
	if l.detaches {
		w.planHeld()
	}
	return nil
}

// planHeld computes what is detached again from the anchor's inputs, since keeping it would take N×N numbers.
func (w *sweep) planHeld() {
	sources := w.sources[:len(w.sources)-1]
	anchor := &lowering{sources: sources, values: map[*gorgonia.Node]*strip.Value{}, firstInput: len(sources)}
	moved := &lowering{sources: sources, values: map[*gorgonia.Node]*strip.Value{}, anchor: anchor}
	_, columns := w.output().Dims()
	w.held = strip.NewPlan([]*strip.Value{strip.Store(0, moved.value(w.output().node), columns)})
}
