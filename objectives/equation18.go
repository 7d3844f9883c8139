package objectives

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
)

// ClosedForm is I_Q and its gradient by Φ from the paper's sums, without the constant (4πσ²)^(−T/2).
type ClosedForm struct {
	// Value is eq. 16-17.
	Value float64
	// Gradient is eq. 18 corrected: its three sums have the factors 1, 1 and −2.
	Gradient *mat.Dense
	// Printed is eq. 18 as the paper prints it, with the factors 1, −2 and 1. It is not the gradient.
	Printed *mat.Dense
}

// Equation18 evaluates the closed form in plain loops that share no code with the graph.
// It checks [QMI], and never trains.
func Equation18(data graph.Data, phi mat.Matrix, sigma float64) (ClosedForm, error) {
	y, phiDense, err := checkClosedFormInput(data, phi, sigma)
	if err != nil {
		return ClosedForm{}, err
	}
	var x mat.Dense
	x.Mul(y, phiDense)
	samples, dims := x.Dims()
	n := float64(samples)
	priors, priorSquares := make([]float64, slices.Max(data.Labels)+1), 0.0
	for _, class := range data.Labels {
		priors[class]++
	}
	for class := range priors {
		priors[class] /= n
		priorSquares += priors[class] * priors[class]
	}

	values := make([]float64, samples)
	corrected := mat.NewDense(samples, dims, nil)
	printed := mat.NewDense(samples, dims, nil)
	parallel.For(samples, func(i int) {
		xi, correctedRow, printedRow := x.RawRowView(i), corrected.RawRowView(i), printed.RawRowView(i)
		for j, class := range data.Labels {
			xj, distance := x.RawRowView(j), 0.0
			for d := range xi {
				distance += (xj[d] - xi[d]) * (xj[d] - xi[d])
			}
			k := math.Exp(-distance/(4*sigma*sigma)) / (n * n)
			within, all, between := 0.0, priorSquares, (priors[class]+priors[data.Labels[i]])/2
			if class == data.Labels[i] {
				within = 1
			}
			values[i] += (within + all - 2*between) * k
			for d := range xi {
				pull := k * (xj[d] - xi[d]) / (sigma * sigma)
				correctedRow[d] += (within + all - 2*between) * pull
				printedRow[d] += (within - 2*all + between) * pull
			}
		}
	})

	form := ClosedForm{Gradient: new(mat.Dense), Printed: new(mat.Dense)}
	for _, value := range values {
		form.Value += value
	}
	form.Gradient.Mul(y.T(), corrected)
	form.Printed.Mul(y.T(), printed)
	if !linalg.IsFinite(form.Value + mat.Sum(form.Gradient) + mat.Sum(form.Printed)) {
		return ClosedForm{}, fmt.Errorf("eq. 18 at σ = %v: %w", sigma, graph.ErrNotFinite)
	}
	return form, nil
}

func checkClosedFormInput(data graph.Data, phi mat.Matrix, sigma float64) (y, phiDense *mat.Dense, err error) {
	y, err = linalg.Checked("signals", data.Signals)
	if err != nil {
		return nil, nil, err
	}
	phiDense, err = linalg.Checked("Φ", phi)
	if err != nil {
		return nil, nil, err
	}
	samples, features := y.Dims()
	switch rows, _ := phiDense.Dims(); {
	case rows != features:
		err = fmt.Errorf("the signals have %d features, and Φ has %d rows", features, rows)
	case len(data.Labels) != samples:
		err = fmt.Errorf("there are %d labels for %d signals", len(data.Labels), samples)
	case slices.Min(data.Labels) < 0 || slices.Max(data.Labels) >= samples:
		err = fmt.Errorf("labels must be class numbers from 0, not %d to %d",
			slices.Min(data.Labels), slices.Max(data.Labels))
	case sigma <= 0 || !linalg.IsFinite(sigma):
		err = fmt.Errorf("σ must be positive and finite, not %v", sigma)
	}
	return y, phiDense, err
}
