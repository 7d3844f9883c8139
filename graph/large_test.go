package graph_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
)

// These formulas are large enough for the factorisations, and for repeats that are not written out.
func TestLargeFormulasMatchTheDenseEngine(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	noise := func(rows, columns int) *mat.Dense {
		m := mat.NewDense(rows, columns, nil)
		m.Apply(func(int, int, float64) float64 { return random.NormFloat64() / 2 }, m)
		return m
	}
	data, phi := graph.Data{Signals: noise(140, 5)}, noise(5, 3)
	kernel := func(g *graph.Graph) graph.Expr { return g.Codes().SquaredDistances(g.Codes()).Matern() }
	both := func(g *graph.Graph, k graph.Expr) graph.Expr {
		return k.Solve(g.Codes()).MulElem(g.Signals().Columns(1, 4)).Sum().Add(k.LogDet())
	}
	for name, formula := range map[string]graph.Formula{
		"positive definite": func(g *graph.Graph) graph.Expr { return both(g, kernel(g).AddDiagonal(g.Codes().Square().Mean())) },
		"indefinite":        func(g *graph.Graph) graph.Expr { return both(g, kernel(g).AddDiagonal(g.Scalar(-9))) },
		"not symmetric": func(g *graph.Graph) graph.Expr {
			k := kernel(g)
			return both(g, k.DivElem(k.RowSums()).AddDiagonal(g.Scalar(0.5)))
		},
		"repeats": func(g *graph.Graph) graph.Expr {
			k := kernel(g)
			return k.RowSums().Sub(k).MulElem(k.ColumnMeans()).DivElem(k.Mean()).Add(g.Codes().Column(0)).Asinh().Square().Mean()
		},
		"joins": func(g *graph.Graph) graph.Expr {
			x := g.Codes()
			return x.JoinColumns(x.Exp(), x).Columns(2, 8).Asinh().RowSums().Square().Mean()
		},
	} {
		var values [2]float64
		var gradients [2]*mat.Dense
		for i, engine := range []graph.Engine{graph.Fused, graph.Dense} {
			program, err := graph.Compile(formula, data, 3, engine)
			for run := 0; run < 2 && err == nil; run++ { // The second run works in the memory of the first.
				values[i], gradients[i], err = program.Gradient(phi, 1)
			}
			if err != nil {
				t.Fatal(name, err)
			}
		}
		if off := graph.RelativeError(gradients[0], gradients[1]); !(off < 1e-9 && math.Abs(values[0]/values[1]-1) < 1e-9) {
			t.Errorf("%s: the values are %v, and the gradients differ by %g", name, values, off)
		}
	}

	singular := func(g *graph.Graph) graph.Expr { return g.Codes().Mul(g.Codes().T()).LogDet() }
	program, err := graph.Compile(singular, data, 3, graph.Fused)
	if err == nil {
		_, err = program.Value(phi, 1)
	}
	if !errors.Is(err, graph.ErrNotFinite) {
		t.Errorf("a singular matrix gives %v", err)
	}
}
