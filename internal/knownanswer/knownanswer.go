// Package knownanswer shows that a saved formula has changed. A model file holds a formula's name and state but not its
// code. So it also holds a made-up input and the formula's output,
// which the formula must give again when the file opens.
package knownanswer

import (
	"errors"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/store"
)

// tolerance allows for the rounding of another processor.
const tolerance = 1e-6

// ErrChanged is what Check returns for an output other than the recorded one.
var ErrChanged = errors.New("it gives other results than it did in training")

// Formula gives a row of output for a row of input.
type Formula func(input *mat.Dense) (*mat.Dense, error)

// Pair is a row of input and its output. To save one, convert it to a struct of the same fields with the file's keys.
type Pair struct {
	Input, Output store.Matrix
}

// Record runs the formula on the input.
func Record(formula Formula, input []float64) (Pair, error) {
	row := mat.NewDense(1, len(input), input)
	output, err := formula(mat.DenseCopyOf(row))
	return Pair{Input: store.Matrix{Dense: row}, Output: store.Matrix{Dense: output}}, err
}

// Check runs the formula again. The caller must have seen that the input is present, and of the formula's width.
// The outputs must agree relative to their length, or else in each entry up to the floor.
func (p Pair) Check(formula Formula, floor float64) error {
	output, err := formula(mat.DenseCopyOf(p.Input))
	if err != nil {
		return err
	}
	if !p.Output.Is(output.Dims()) {
		return ErrChanged
	}
	got, want := linalg.Entries(linalg.Dense(output)), linalg.Entries(p.Output.Dense)
	if floats.EqualApprox(got, want, floor) || floats.Distance(got, want, 2)/floats.Norm(want, 2) <= tolerance {
		return nil
	}
	return ErrChanged
}
