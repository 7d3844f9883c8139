package graph

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// section is a program as a function of one variable, with the others held.
type section struct {
	at       mat.Matrix
	value    func(mat.Matrix) (float64, error)
	gradient func(mat.Matrix) (float64, *mat.Dense, error)
}

func (p *Program) alongPhi(phi mat.Matrix, sigma float64) section {
	return section{
		phi, func(m mat.Matrix) (float64, error) { return p.Value(m, sigma) },
		func(m mat.Matrix) (float64, *mat.Dense, error) { return p.Gradient(m, sigma) },
	}
}

func (p *Program) alongLearned(name string, phi mat.Matrix, sigma float64) section {
	at := p.value.learned[name]
	move := func(m mat.Matrix) (undo func()) {
		p.value.learned[name] = linalg.Dense(m)
		return func() { p.value.learned[name] = at }
	}
	return section{at, func(m mat.Matrix) (float64, error) {
		defer move(m)()
		return p.Value(phi, sigma)
	}, func(m mat.Matrix) (float64, *mat.Dense, error) {
		defer move(m)()
		value, _, byLearned, err := p.Gradients(phi, sigma)
		return value, byLearned[name], err
	}}
}

// FiniteDifferences estimates the gradient from 4·n·T values, by fourth-order central differences.
// The step is relative to the size of Φ and to σ; 1e-3 suits a smooth formula. Detached values stay as they are at Φ.
func (p *Program) FiniteDifferences(phi mat.Matrix, sigma, step float64) (*mat.Dense, error) {
	if linalg.IsEmpty(phi) {
		return nil, errors.New("there is no Φ to move")
	}
	release, err := p.hold(phi, sigma)
	if err != nil {
		return nil, err
	}
	defer release()
	return p.alongPhi(phi, sigma).differences(step, func(row int, size float64) float64 {
		if p.value.g.responses.node != p.value.g.signals.node {
			return step * size
		}
		if deviation := stat.StdDev(mat.Col(nil, row, p.signals), nil); deviation*size > sigma {
			return step * sigma / deviation // codes move by a small part of σ
		}
		return step * size
	})
}

// FiniteDifferencesBy is FiniteDifferences for a learned matrix, with a step relative to its size.
func (p *Program) FiniteDifferencesBy(name string, phi mat.Matrix, sigma, step float64) (*mat.Dense, error) {
	release, err := p.hold(phi, sigma)
	if err != nil {
		return nil, err
	}
	defer release()
	if p.value.learned[name] == nil {
		return nil, fmt.Errorf("the formula learns no %q", name)
	}
	return p.alongLearned(name, phi, sigma).differences(step, func(_ int, size float64) float64 { return step * size })
}

// differences takes each row's absolute step from length, which is given the size of a typical entry.
func (s section) differences(step float64, length func(row int, size float64) float64) (*mat.Dense, error) {
	if step <= 0 || !linalg.IsFinite(step) {
		return nil, fmt.Errorf("the step must be positive and finite, not %v", step)
	}
	rows, columns := s.at.Dims()
	gradient := mat.NewDense(rows, columns, nil)
	direction := mat.NewDense(rows, columns, nil)
	size := linalg.TypicalEntry(s.at)
	for i := range rows {
		h := length(i, size)
		for j := range columns {
			direction.Set(i, j, 1)
			slope, err := s.slope(direction, h)
			if err != nil {
				return nil, err
			}
			direction.Set(i, j, 0)
			gradient.Set(i, j, slope)
		}
	}
	return gradient, nil
}

// slope is (8(f₁ − f₋₁) − (f₂ − f₋₂))/12h, where fₖ is the value after a move of k·h·direction.
func (s section) slope(direction *mat.Dense, h float64) (float64, error) {
	var f [4]float64
	for i, k := range [...]float64{1, -1, 2, -2} {
		moved := mat.DenseCopyOf(s.at)
		simd.Axpy(k*h, linalg.Entries(direction), linalg.Entries(moved))
		var err error
		f[i], err = s.value(moved)
		if err != nil {
			return 0, err
		}
	}
	return (8*(f[0]-f[1]) - (f[2] - f[3])) / (12 * h), nil
}

// RelativeError is ‖a − b‖ / max(‖a‖, ‖b‖) in the Frobenius norm: 0 if both are
// zero, and infinite if their shapes differ.
func RelativeError(a, b mat.Matrix) float64 {
	aRows, aColumns := a.Dims()
	if bRows, bColumns := b.Dims(); aRows != bRows || aColumns != bColumns {
		return math.Inf(1)
	}
	if mat.Equal(a, b) {
		return 0
	}
	var difference mat.Dense
	difference.Sub(a, b)
	return mat.Norm(&difference, 2) / max(mat.Norm(a, 2), mat.Norm(b, 2))
}
