package graph

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph/internal/strip"
	"github.com/itdl-go/itdl/internal/linalg"
)

// This file runs the primitive behind Strips. sweep_plan.go builds it.

// sweep runs a strip's graph down all rows. For the backward step it runs it again, with the gradient nodes that
// Gorgonia added to it.
//
// The upstream gradient is often the same in every run, as it is under Sum or Mean. So the forward step
// computes the gradients too, for the last run's upstream, and the backward step keeps them if that comes again.
type sweep struct {
	rows    int
	sources []source // The last one is the upstream gradient.
	results []source // The output, and then a gradient for each source that needs one.

	forward, backward, both *strip.Plan
	// held is forward, with the detached values from a second set of inputs. It is nil if nothing is detached.
	held *strip.Plan

	lastUpstream    *mat.Dense
	upstreamRepeats bool           // It was the first, or equal to the one before.
	computed        []strip.Matrix // A matrix for each of the results, or nil if the gradients are yet to come.
}

// forwardStep returns the output.
func (w *sweep) forwardStep(in []*mat.Dense) (*mat.Dense, error) {
	w.computed = nil
	if !w.upstreamRepeats {
		results, err := w.run(w.forward, 1, in, 0, w.rows)
		return results[0].Dense, err
	}
	withUpstream := append(slices.Clone(in), w.lastUpstream)
	results, err := w.run(w.both, len(w.results), withUpstream, 0, w.rows)
	w.computed = results
	return results[0].Dense, err
}

// backwardStep leaves the gradients in w.computed, unless the forward step has rightly done so.
func (w *sweep) backwardStep(in []*mat.Dense) (err error) {
	upstream := in[len(w.sources)-1]
	w.upstreamRepeats = w.lastUpstream == nil || slices.Equal(linalg.Entries(upstream), linalg.Entries(w.lastUpstream))
	w.lastUpstream = mat.DenseCopyOf(upstream)
	if !w.upstreamRepeats || w.computed == nil {
		w.computed, err = w.run(w.backward, len(w.results), in, 0, w.rows)
	}
	return err
}

// heldStep is the output where what is detached keeps the value that it has for the anchor's inputs.
func (w *sweep) heldStep(in, anchor []*mat.Dense) (*mat.Dense, error) {
	inputs := slices.Concat(w.stripInputs(in), w.stripInputs(anchor))
	output := w.newResult(w.results[0])
	return output.Dense, w.held.Run(0, w.rows, w.rows, inputs, []strip.Matrix{output})
}

// run returns the first count results of a plan, of which it computes the rows [from, to).
func (w *sweep) run(plan *strip.Plan, count int, in []*mat.Dense, from, to int) ([]strip.Matrix, error) {
	outputs := make([]strip.Matrix, count)
	for i := range outputs {
		outputs[i] = w.newResult(w.results[i])
	}
	return outputs, plan.Run(from, to, w.rows, w.stripInputs(in), outputs)
}

// stripInputs leaves out any input after the sources, which only orders the steps.
func (w *sweep) stripInputs(in []*mat.Dense) []strip.Matrix {
	inputs := make([]strip.Matrix, min(len(in), len(w.sources)))
	for i := range inputs {
		inputs[i] = strip.Matrix{Dense: in[i], Shared: w.sources[i].shared}
	}
	return inputs
}

func (w *sweep) newResult(result source) strip.Matrix {
	rows, columns := result.inner.Dims()
	if !result.shared {
		rows = w.rows
	}
	return strip.Matrix{Dense: mat.NewDense(rows, columns, nil), Shared: result.shared}
}

// explainNonFinite finds the first strip with a result that is not finite, and replays its graph to name the cause.
// The inputs are those of a forward or a backward step.
func (w *sweep) explainNonFinite(in []*mat.Dense) string {
	plan, count := w.backward, len(w.results)
	if isForward := len(in) < len(w.sources); isForward {
		plan, count = w.forward, 1
	}
	isNonFinite := func(m strip.Matrix) bool { return linalg.FirstNonFinite(linalg.Entries(m.Dense)) >= 0 }
	for first := 0; first < w.rows; first += strip.Height {
		results, _ := w.run(plan, count, in, first, min(first+strip.Height, w.rows))
		at := slices.IndexFunc(results, isNonFinite)
		if at < 0 {
			continue
		}
		values, node := w.replayOf(in, first), w.results[at].inner.node
		if _, found := values.nonFinite(node); found {
			return "in Strips, " + values.blame(node)
		}
	}
	return "Strips overflowed"
}

// replayOf gives the strip's graph the inputs of the strip that starts at a row. The last strip repeats its last row.
func (w *sweep) replayOf(in []*mat.Dense, first int) replay {
	rows := make([]int, strip.Height)
	for i := range rows {
		rows[i] = min(first+i, w.rows-1)
	}
	values := replay{}
	for i, input := range w.stripInputs(in) {
		part := input.Dense
		if !input.Shared {
			part = linalg.Rows(part, rows)
		}
		values[w.sources[i].inner.node] = toTensor(part)
	}
	return values
}
