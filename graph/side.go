package graph

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/wellknown"
)

// missingSide says that a formula asks for side data that [Data] lacks.
type missingSide struct {
	name    string
	present []string
}

// MissingSide lets package objectives make up the data for its checks.
func (e *missingSide) MissingSide() string { return e.name }

func (e *missingSide) Error() string {
	text := fmt.Sprintf("the formula needs the side data %q; give it with --side, or in Side", e.name)
	if len(e.present) > 0 {
		text += fmt.Sprintf(", which now has %q", e.present)
	}
	return text
}

// Side is a column of side data, N×1, such as each sample's weight.
// Unlike a [Graph.Constant], it follows the rows into each mini-batch.
func (g *Graph) Side(name string) Expr {
	if _, present := g.data.Side[name]; !present {
		return g.fail(&missingSide{name, slices.Sorted(maps.Keys(g.data.Side))})
	}
	if _, built := g.side[name]; !built {
		g.side[name] = g.input(g.uniqueName(name), len(g.data.Labels), 1)
	}
	return g.visible(g.side[name])
}

// SetSide replaces the side data, as [Program.SetSignals] does the signals.
func (p *Program) SetSide(side map[string][]float64) error {
	if p.value == nil {
		return errClosed
	}
	rows, _ := p.signals.Dims()
	if err := linalg.CheckSide(side, rows); err != nil {
		return err
	}
	for _, t := range []*tape{p.value, p.gradient} {
		for name, input := range t.g.side {
			if side[name] == nil {
				return &missingSide{name, slices.Sorted(maps.Keys(side))}
			}
			if err := gorgonia.Let(input.node, toTensor(mat.NewDense(rows, 1, slices.Clone(side[name])))); err != nil {
				return err
			}
		}
	}
	return nil
}

// SampleWeights is the name of the side data that [Graph.Weights] reads. Its values must be positive.
const SampleWeights = wellknown.SampleWeights

// Weighted says that the samples have weights, from --sample-weight or --class-weight. A formula that calls
// neither this nor [Graph.Weights] gets a note on such data.
func (g *Graph) Weighted() bool {
	g.reads.Weights = true
	return g.data.Side[SampleWeights] != nil
}

// Weights is N×1, and says how much each sample counts. Its mean is 1, and without weights so is every entry.
//
//	likelihoods.MulElem(g.Weights()).Mean()
func (g *Graph) Weights() Expr {
	if !g.Weighted() {
		return g.ones(g.Samples(), 1)
	}
	weights := g.Side(SampleWeights)
	return weights.DivElem(weights.Mean())
}
