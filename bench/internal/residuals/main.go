// Residuals is itdl with one more selector, "scaled", which takes the variance σᵣ² of eq. 11–12 to be
// RESIDUAL_MULTIPLE times the usual one. bench/measure.py uses it to show how little that choice matters.
package main

import (
	"context"
	"log"
	"os"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/cli"
	"github.com/itdl-go/itdl/selection"
)

// scaledReconstruction divides the gains of reconstruction, which go as 1/σᵣ².
type scaledReconstruction struct {
	selection.Reconstruction
	multiple float64
}

func (r scaledReconstruction) Start(task *selection.Task) (selection.Scorer, error) {
	score, err := r.Reconstruction.Start(task)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, chosen []int, gains []float64) error {
		if err := score(ctx, chosen, gains); err != nil {
			return err
		}
		floats.Scale(1/r.multiple, gains)
		return nil
	}, nil
}

func main() {
	multiple, err := strconv.ParseFloat(os.Getenv("RESIDUAL_MULTIPLE"), 64)
	if err != nil || multiple <= 0 {
		log.Fatal("set RESIDUAL_MULTIPLE to a positive number")
	}
	selection.Register("scaled", selection.Compactness{}, selection.Discrimination{},
		scaledReconstruction{multiple: multiple})
	cli.Main()
}
