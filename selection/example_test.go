package selection_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/selection"
)

// In this problem the first feature is the largest, and only the last tells the classes apart.
var example = selection.Problem{
	Signals: mat.NewDense(6, 3, []float64{
		9, 2, 1,
		8, -2, 1,
		7, 0, 1,
		9, -2, -1,
		8, 0, -1,
		7, 2, -1,
	}),
	Atoms:  mat.NewDiagDense(3, []float64{1, 1, 1}),
	Labels: []int{0, 0, 0, 1, 1, 1},
}

func ExampleShared() {
	for _, name := range []string{"reconstruction", "projection"} {
		settings := selection.Settings{Count: 1, Selector: selection.Selector{Name: name}}
		result, err := selection.Shared(context.Background(), example, settings)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: atom %d gains %.2f\n", name, result.Atoms[0], result.Terms[0].Gains[0])
	}
	// Output:
	// reconstruction: atom 0 gains 8.52
	// projection: atom 2 gains 0.69
}

func ExampleDedicated() {
	settings := selection.Settings{Count: 1, Selector: selection.Selector{Name: "reconstruction"}, Distinct: true}
	results, err := selection.Dedicated(context.Background(), example, settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(results[0].Atoms, results[1].Atoms)
	// Output: [0] [1]
}

// usage favours the atoms with the largest coefficients.
type usage struct{}

func (usage) Name() string { return "usage" }

func (usage) Start(task *selection.Task) (selection.Scorer, error) {
	return func(_ context.Context, _ []int, gains []float64) error {
		for _, i := range task.Rows {
			atoms, values := task.Codes.Row(i)
			for s, k := range atoms {
				gains[k] += math.Abs(values[s])
			}
		}
		return nil
	}, nil
}

func ExampleCriterion() {
	selector := selection.Selector{
		Criteria:  []selection.Criterion{selection.Projection{}, usage{}},
		Weighting: selection.Balanced,
	}
	result, err := selection.Shared(context.Background(), example, selection.Settings{Count: 2, Selector: selector})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Atoms, result.Terms[1].Name, result.Terms[1].Gains)
	// Output: [2 0] usage [2 48]
}
