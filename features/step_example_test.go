package features_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/features"
)

// A program registers its steps once, before it parses them or loads a model.
func init() {
	features.Register(features.Step{
		Name:       "signed-root",
		Parameters: []features.Parameter{{Name: "degree", Default: 2, Min: 1, Max: 10}},
		Transform: func(in features.Input, dst, row []float64) {
			for i, v := range row {
				dst[i] = math.Copysign(math.Pow(math.Abs(v), 1/in.Values["degree"]), v)
			}
		},
	})
}

// A feature step of your own, which is then also --features signed-root:degree=3.
func ExampleStep() {
	fmt.Println("breaches:", features.Check("signed-root"))

	spec, err := features.Parse("signed-root:degree=3")
	if err != nil {
		log.Fatal(err)
	}
	x := mat.NewDense(1, 3, []float64{-8, 0, 27})
	_, signals, err := features.Fit(context.Background(), spec, x, features.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", signals.RawRowView(0))
	// Output:
	// breaches: <nil>
	// [-2.0 0.0 3.0]
}
