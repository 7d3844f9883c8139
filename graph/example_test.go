package graph_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
)

// The variance of the codes, and its gradient by Φ.
func ExampleCompile() {
	variance := func(g *graph.Graph) graph.Expr { return g.Codes().Centered().Square().Mean() }
	data := graph.Data{Signals: mat.NewDense(2, 2, []float64{1, 0, 5, 2}), Labels: []int{0, 1}}
	program, err := graph.Compile(variance, data, 1, graph.Fused)
	if err != nil {
		log.Fatal(err)
	}
	defer program.Close()

	phi := mat.NewDense(2, 1, []float64{1, 0})
	value, gradient, err := program.Gradient(phi, 1)
	fmt.Println(value, mat.Col(nil, 0, gradient), err)
	fmt.Println(program.CheckGradient(phi, 1))
	// Output:
	// 4 [8 4] <nil>
	// <nil>
}
