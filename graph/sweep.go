package graph

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph/internal/strip"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// sweep is the primitive behind Strips. It runs a strip's graph down all rows, and runs it again, with the
// gradient nodes that Gorgonia added to it, for the backward step.
//
// The upstream gradient is often the same in every run, as it is under Sum or Mean. So the forward step
// computes the gradients too, for the last run's upstream, and the backward step keeps them if that comes again.
type sweep struct {
	rows    int
	sources []source // the last one is the upstream gradient
	results []source // the output, and then a gradient for each source that needs one

	forward, backward, both *strip.Plan
	held                    *strip.Plan // forward, with the detached values from a second set of inputs; nil if there are none

	upstream  *mat.Dense // of the last backward step
	steady    bool       // it was the first, or equal to the one before
	gradients []strip.Matrix
}

// compile differentiates the strip's graph, and applies its sweep to the sources.
func (s *Strip) compile(output Expr) Expr {
	if err := s.inner.refuseStrays(output); err != nil {
		return s.outer.failf("Strips: %w", err)
	}
	rows, _ := s.a.Dims()
	_, columns := output.Dims()
	upstream := s.inner.input("upstream", strip.Height, columns)
	w := &sweep{rows: rows, sources: append(slices.Clone(s.sources), source{inner: upstream}), results: []source{{inner: output}}}
	p := primitive{name: "Strips", shape: shape{rows, columns}, forward: w.product, explain: w.blame}
	var inputs []Expr
	var variables []Expr
	for i, from := range s.sources {
		if inputs = append(inputs, from.outer); s.outer.varies(from.outer) && carriesGradient(output.node, from.inner.node) {
			variables, w.results = append(variables, from.inner), append(w.results, from)
		} else {
			p.constants = append(p.constants, i)
		}
	}
	if err := w.plan(variables); err != nil {
		return s.outer.failf("Strips: %w", err)
	}
	if w.held != nil {
		p.held = w.heldProduct
	}
	p.backward = func(output, upstream Expr) []Expr {
		// The first gradient does the work, and the others take it as an input, which puts them after it on the tape.
		all, done := make([]Expr, len(inputs)), 0
		step, from := w.differentiate, append(slices.Clone(inputs), upstream, output)
		for i, input := range inputs {
			if slices.Contains(p.constants, i) {
				continue
			}
			done++
			result, work := done, step
			all[i] = primitive{name: "Strips by a source", shape: matrixShape(input), explain: w.blame, forward: func(in []*mat.Dense) (*mat.Dense, error) {
				err := work(in)
				return w.gradients[result].Dense, err
			}}.apply(from...)
			step, from = func([]*mat.Dense) error { return nil }, append(slices.Clone(inputs), upstream, all[i])
		}
		return all
	}
	return p.apply(inputs...)
}

// plan has Gorgonia differentiate the output by the variables, and translates all the results.
func (w *sweep) plan(variables []Expr) error {
	output, upstream := w.results[0].inner, w.sources[len(w.sources)-1].inner
	if len(variables) > 0 {
		gradients, err := output.g.backpropagate(output, upstream, variables)
		if err != nil {
			return err
		}
		for i, gradient := range gradients {
			w.results[i+1].inner = gradient
		}
	}
	_, columns := output.Dims()
	l := lowering{sources: w.sources, values: map[*gorgonia.Node]*strip.Value{
		upstream.node: strip.Map(simd.Map{Op: simd.Where, Scale: 1}, strip.Rows(len(w.sources)-1, columns), strip.Present()),
	}}
	var sinks []*strip.Value
	for i, result := range w.results {
		if _, columns := result.inner.Dims(); result.shared {
			sinks = append(sinks, l.totals(i, result.inner.node)...)
		} else {
			sinks = append(sinks, strip.Store(i, l.value(result.inner.node), columns))
		}
		if l.err != nil {
			return l.err
		}
	}
	strip.Fuse(sinks)
	w.forward, w.backward, w.both = strip.NewPlan(sinks[:1]), strip.NewPlan(sinks[1:]), strip.NewPlan(sinks)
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
	output := w.results[0].inner
	_, columns := output.Dims()
	w.held = strip.NewPlan([]*strip.Value{strip.Store(0, moved.value(output.node), columns)})
}

func (w *sweep) heldProduct(in, anchor []*mat.Dense) (*mat.Dense, error) {
	var inputs []strip.Matrix
	for i, input := range slices.Concat(in, anchor) {
		inputs = append(inputs, strip.Matrix{Dense: input, Shared: w.sources[i%len(in)].shared})
	}
	_, columns := w.results[0].inner.Dims()
	output := mat.NewDense(w.rows, columns, nil)
	return output, w.held.Run(0, w.rows, w.rows, inputs, []strip.Matrix{{Dense: output}})
}

// run returns that many results of a plan, for the rows [from, to).
func (w *sweep) run(plan *strip.Plan, results int, in []*mat.Dense, from, to int) ([]strip.Matrix, error) {
	inputs, outputs := make([]strip.Matrix, min(len(in), len(w.sources))), make([]strip.Matrix, results)
	for i := range inputs {
		inputs[i] = strip.Matrix{Dense: in[i], Shared: w.sources[i].shared}
	}
	for i, result := range w.results[:results] {
		rows, columns := result.inner.Dims()
		if !result.shared {
			rows = w.rows
		}
		outputs[i] = strip.Matrix{Dense: mat.NewDense(rows, columns, nil), Shared: result.shared}
	}
	return outputs, plan.Run(from, to, w.rows, inputs, outputs)
}

func (w *sweep) product(in []*mat.Dense) (_ *mat.Dense, err error) {
	if w.gradients = nil; w.steady {
		w.gradients, err = w.run(w.both, len(w.results), append(slices.Clone(in), w.upstream), 0, w.rows)
		return w.gradients[0].Dense, err
	}
	results, err := w.run(w.forward, 1, in, 0, w.rows)
	return results[0].Dense, err
}

func (w *sweep) differentiate(in []*mat.Dense) (err error) {
	upstream := in[len(w.sources)-1]
	w.steady = w.upstream == nil || slices.Equal(linalg.Entries(upstream), linalg.Entries(w.upstream))
	w.upstream = mat.DenseCopyOf(upstream)
	if !w.steady || w.gradients == nil {
		w.gradients, err = w.run(w.backward, len(w.results), in, 0, w.rows)
	}
	return err
}

// blame finds the first strip with a result that is not finite, and replays its graph. The inputs are those of a forward or a backward step.
func (w *sweep) blame(in []*mat.Dense) string {
	plan, count := w.backward, len(w.results)
	if len(in) < len(w.sources) {
		plan, count = w.forward, 1
	}
	for first := 0; first < w.rows; first += strip.Height {
		results, _ := w.run(plan, count, in, first, min(first+strip.Height, w.rows))
		at := slices.IndexFunc(results, func(m strip.Matrix) bool { return linalg.FirstNonFinite(linalg.Entries(m.Dense)) >= 0 })
		if at < 0 {
			continue
		}
		rows, values := make([]int, strip.Height), replay{}
		for i := range rows {
			rows[i] = min(first+i, w.rows-1)
		}
		for i, input := range in[:min(len(in), len(w.sources))] {
			if !w.sources[i].shared {
				input = linalg.Rows(input, rows)
			}
			values[w.sources[i].inner.node] = toTensor(input)
		}
		if _, found := values.nonFinite(w.results[at].inner.node); found {
			return "in Strips, " + values.blame(w.results[at].inner.node)
		}
	}
	return "Strips overflowed"
}
