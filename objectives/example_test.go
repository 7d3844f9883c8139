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
