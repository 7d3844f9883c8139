package update_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/update"
)

// Only the second feature tells the classes apart, so the atom turns towards it.
func ExampleShared() {
	problem := update.Problem{
		Signals: mat.NewDense(6, 2, []float64{
			-2, 1,
			0, 1,
			2, 1,
			-2, -1,
			0, -1,
			2, -1,
		}),
		Labels: []int{0, 0, 0, 1, 1, 1},
		Atoms:  mat.NewDense(1, 2, []float64{0.4, 0.9}),
	}
	result, err := update.Shared(context.Background(), problem, update.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at (%.2f, %.2f)\n", result.Trace.Stop, math.Abs(result.Atoms.At(0, 0)), result.Atoms.At(0, 1))
	// Output: converged at (0.00, 1.00)
}
