package graph_test

import (
	"errors"
	"math"
	"testing"

	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph"
)

// A square with one factor detached keeps its value, and has half its gradient.
func TestDetachStopsTheGradient(t *testing.T) {
	formula := func(factor func(graph.Expr) graph.Expr) graph.Formula {
		return func(g *graph.Graph) graph.Expr {
			x := g.Codes()
			pairs := graph.Strips(x, x, func(s *graph.Strip) graph.Expr {
				return s.InnerProducts().MulElem(factor(s.InnerProducts())).RowSums()
			})
			return pairs.Mean().Add(x.MulElem(factor(x)).Sum())
		}
	}
	data, phi := smallData(70), noise(4, 2, 2)
	want, half := evaluate(t, formula(func(e graph.Expr) graph.Expr { return e }), data, phi, graph.Dense)
	half.Scale(0.5, half)
	for _, engine := range []graph.Engine{graph.Fused, graph.Dense} {
		program := compile(t, formula(graph.Expr.Detach), data, 2, engine)
		if err := program.CheckGradient(noise(4, 2, 3), 1); err != nil {
			t.Error(err)
		}
		value, gradient, err := program.Gradient(phi, 1)
		alone, _ := program.Value(phi, 1) // The check at another Φ must have let go of its detached values.
		if err != nil || graph.RelativeError(gradient, half) > 1e-12 || math.Abs(value/want-1) > 1e-12 || alone != value {
			t.Errorf("engine %d: values %v and %v, want %v; %v", engine, value, alone, want, err)
		}
	}
}

func TestAWrongGradientIsCaughtBesideDetach(t *testing.T) {
	formula := func(g *graph.Graph) graph.Expr {
		return g.Codes().Square().AddConst(1).Apply(gorgonia.Log2).MulElem(g.Codes().Detach()).Sum()
	}
	program := compile(t, formula, smallData(9), 2, graph.Fused)
	if err := program.CheckGradient(noise(4, 2, 2), 1); !errors.Is(err, graph.ErrWrongGradient) {
		t.Errorf("got %v", err)
	}
}
