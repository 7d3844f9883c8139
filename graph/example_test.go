package graph_test

import (
	"fmt"
	"log"
	"math"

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

// valueAt is a formula's value for three samples on a line, at Φ = 1.
func valueAt(formula graph.Formula, labels ...int) float64 {
	program, err := graph.Compile(formula, graph.Data{Signals: mat.NewDense(3, 1, []float64{0, 1, 5}), Labels: labels}, 1, graph.Fused)
	if err != nil {
		log.Fatal(err)
	}
	value, err := program.Value(mat.NewDense(1, 1, []float64{1}), 1)
	program.Close()
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// The mean distance from a code to its nearest neighbour, without an N×N matrix. The codes are 0, 1 and 5.
func ExampleStrips() {
	nearest := func(g *graph.Graph) graph.Expr {
		return graph.Strips(g.Codes(), g.Codes(), func(s *graph.Strip) graph.Expr {
			return s.Distances().Where(s.NotItself(), math.Inf(1)).RowMin()
		}).Mean()
	}
	fmt.Printf("%.1f\n", valueAt(nearest))
	// Output: 2.0
}

// The mean of the codes 0, 1 and 5, of which the last has no label.
func ExampleOnLabeled() {
	mean := func(g *graph.Graph) graph.Expr { return g.Codes().Mean() }
	fmt.Println(valueAt(mean, 0, 1, graph.Unlabeled), valueAt(graph.OnLabeled(mean), 0, 1, graph.Unlabeled))
	// Output: 2 0.5
}

// A learned centre starts at 0. Its gradient points towards the codes, whose mean is 3.
func ExampleGraph_Learned() {
	closeness := func(g *graph.Graph) graph.Expr {
		centre := g.Learned("centre", g.Scalar(0))
		return g.Codes().Sub(centre).Square().Mean().Scale(-0.5)
	}
	program, err := graph.Compile(closeness, graph.Data{Signals: mat.NewDense(2, 1, []float64{1, 5})}, 1, graph.Fused)
	if err != nil {
		log.Fatal(err)
	}
	defer program.Close()

	_, _, byLearned, err := program.Gradients(mat.NewDense(1, 1, []float64{1}), 1)
	fmt.Println(byLearned["centre"].At(0, 0), err)
	// Output: 3 <nil>
}
