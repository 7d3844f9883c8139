package objectives_test

import (
	"fmt"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

// A new objective: the share of all kernel weight that falls within classes.
func ExampleNew() {
	within := objectives.New("within", func(g *graph.Graph) graph.Expr {
		h := g.OneHot()
		kh := graph.Gaussian(g.Codes(), g.Sigma()).Mul(h)
		return h.MulElem(kh).Sum().DivElem(kh.Sum())
	})
	fmt.Println(objectives.Check(within))
	// Output: <nil>
}

func ExampleSum() {
	objective := objectives.Sum(
		objectives.Term{Weight: 1, Objective: objectives.QMI()},
		objectives.Term{Weight: 0.1, Objective: objectives.Reconstruction()},
	)
	fmt.Println(objective.Name())
	// Output: qmi + 0.1*reconstruction
}

// An objective with a parameter, which users then set as --objective spread:power=4.
func ExampleTunable() {
	parameters := []objectives.Parameter{{Name: "power", Default: 2, Min: 1, Max: 8}}
	spread := objectives.Tunable("spread", parameters, func(g *graph.Graph, value objectives.Values) graph.Expr {
		return g.Codes().Centered().Abs().Pow(value("power")).Mean()
	})
	fourth, err := objectives.With(spread, "power", 4)
	fmt.Println(fourth.Name(), err)
	// Output: spread:power=4 <nil>
}

// A formula that compares two halves of a code of six numbers.
func ExampleCheckWith() {
	halves := objectives.New("halves", func(g *graph.Graph) graph.Expr {
		return g.Codes().Columns(0, 3).MulElem(g.Codes().Columns(3, 6)).Mean()
	})
	fmt.Println(objectives.Check(halves) == nil, objectives.CheckWith(halves, objectives.CheckSettings{Dims: 6}))
	// Output: false <nil>
}
