package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph"
)

// With Φ = (2, 0)ᵀ the codes are 0, 2 and 6.
func threeSamples() (graph.Data, *mat.Dense) {
	return graph.Data{Signals: mat.NewDense(3, 2, []float64{0, 1, 1, 0, 3, 2}), Labels: []int{0, 0, 1}, Side: map[string][]float64{"w": {1, 10, 100}}},
		mat.NewDense(2, 1, []float64{2, 0})
}

// The value is Σ wᵢ·a·xᵢ + b + c, where a starts at the sum of the codes. The gradients by b and c are one node.
func TestLearnedMatricesAndSideDataByHand(t *testing.T) {
	data, phi := threeSamples()
	for _, engine := range []graph.Engine{graph.Fused, graph.Dense} {
		program, err := graph.Compile(func(g *graph.Graph) graph.Expr {
			scaled := graph.Strips(g.Codes(), g.Codes(), func(s *graph.Strip) graph.Expr {
				return s.Rows(g.Side("w")).MulElem(g.Learned("a", g.Codes().Sum()))
			})
			return scaled.MulElem(g.Codes()).Sum().Add(g.Learned("b", g.Scalar(0)).Add(g.Learned("c", g.Sigma())))
		}, data, 1, engine)
		if err != nil {
			t.Fatal(err)
		}
		defer program.Close()
		value, byPhi, by, err := program.Gradients(phi, 0.5)
		if err != nil || value != 8*620+0.5 || byPhi.At(0, 0) != 8*310 || by["a"].At(0, 0) != 620 || by["b"].At(0, 0) != 1 || by["c"].At(0, 0) != 1 || !program.UsesSigma() {
			t.Fatalf("got %v, %v, %v, %v", value, byPhi, by, err)
		}
		program.SetLearned(graph.Learned{"a": mat.NewDense(1, 1, []float64{2})})
		if err := program.SetSide(map[string][]float64{"w": {1, 1, 1}}); err != nil {
			t.Fatal(err)
		}
		if value, err := program.Value(phi, 7); value != 2*8+0.5 {
			t.Errorf("got %v, %v", value, err)
		}
	}
}

func TestWhatWouldNeverTrainIsRefused(t *testing.T) {
	stray := func(like graph.Expr) *gorgonia.Node {
		return gorgonia.NewScalar(like.Node().Graph(), gorgonia.Float64, gorgonia.WithName("mine"), gorgonia.WithValue(2.0))
	}
	for i, c := range []struct {
		want    string
		formula graph.Formula
	}{
		{`variable "mine" would never train`, func(g *graph.Graph) graph.Expr { return g.Codes().MulElem(g.Wrap(stray(g.Codes()), nil)).Sum() }},
		{`variable "mine" would never train`, func(g *graph.Graph) graph.Expr {
			return graph.Strips(g.Codes(), g.Codes(), func(s *graph.Strip) graph.Expr {
				mine := stray(s.InnerProducts())
				return g.Wrap(gorgonia.HadamardProd(s.InnerProducts().Node(), mine)).RowSums()
			}).Sum()
		}},
		{`learned "cut", so it would never train`, func(g *graph.Graph) graph.Expr {
			return g.Codes().Where(g.Codes().Less(g.Learned("cut", g.Scalar(3))), 0).Sum()
		}},
		{"do not fit", func(g *graph.Graph) graph.Expr {
			return g.Learned("a", g.Phi()).Sum().Add(g.Learned("a", g.Sigma())).Add(g.Codes().Sum())
		}},
		{`needs the side data "v"; give it with --side, or in Side, which now has ["w"]`, func(g *graph.Graph) graph.Expr { return g.Codes().MulElem(g.Side("v")).Sum() }},
	} {
		data, _ := threeSamples()
		if _, err := graph.Compile(c.formula, data, 1, graph.Fused); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("case %d: got %v, want %q", i, err, c.want)
		}
	}
}
