package graph_test

import (
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
)

// unrolled is a Sinkhorn loop of about so many operations.
func unrolled(operations int) graph.Formula {
	return func(g *graph.Graph) graph.Expr {
		plan := g.Codes().Exp()
		for range operations / 4 {
			plan = plan.DivElem(plan.RowSums())
			plan = plan.DivElem(plan.ColumnSums())
		}
		return plan.Square().Sum()
	}
}

// BenchmarkCompile should take a time in proportion to the operations, and under 2 s for 2000.
func BenchmarkCompile(b *testing.B) {
	data := graph.Data{Signals: mat.NewDense(3, 2, []float64{0, 1, 1, 0, 3, 2}), Labels: []int{0, 0, 1}}
	for _, operations := range []int{500, 1000, 2000, 4000} {
		b.Run(strconv.Itoa(operations), func(b *testing.B) {
			for b.Loop() {
				program, err := graph.Compile(unrolled(operations), data, 2, graph.Fused)
				if err != nil {
					b.Fatal(err)
				}
				program.Close()
			}
		})
	}
}
