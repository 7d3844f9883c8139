package encoders_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
)

// An encoder that responds to the atoms that point its signal's way.
func ExampleNew() {
	rectified := encoders.New("rectified", func(e *graph.Encoding) graph.Expr {
		return e.Signals().Mul(e.Atoms().T()).ReLU()
	})
	signals := mat.NewDense(1, 2, []float64{3, -1})
	atoms := mat.NewDense(3, 2, []float64{1, 0, 0, 1, 1, 1})
	responses, _, err := rectified.Formula().Respond(signals, graph.Learned{graph.EncoderAtoms: atoms})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(responses.RawRowView(0))
	// Output: [3 0 2]
}
