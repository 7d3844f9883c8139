package graph

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// ErrWrongGradient is wrapped by the error of a gradient that finite differences contradict.
var ErrWrongGradient = errors.New("the gradient is wrong")

const knownTraps = "Gorgonia's Log2, InverseSqrt, OuterProd, LogSumExp, Reshape, Max and NewConstant are known traps: " +
	"use the graph package's forms of them (see docs/objectives.md)"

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
	gradient, direction, size := mat.NewDense(rows, columns, nil), mat.NewDense(rows, columns, nil), linalg.TypicalEntry(s.at)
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
		if f[i], err = s.value(moved); err != nil {
			return 0, err
		}
	}
	return (8*(f[0]-f[1]) - (f[2] - f[3])) / (12 * h), nil
}

// CheckGradient is the quick check, from at most some fifty values: along the gradient and along a
// random direction, the slope that the gradient predicts must match central differences to 1e-6 of the
// gradient's length, beyond the uncertainty of both. The scale of the value does not matter.
// Each learned matrix is checked in the same way.
func (p *Program) CheckGradient(phi mat.Matrix, sigma float64) error {
	release, err := p.hold(phi, sigma)
	if err != nil {
		return err
	}
	defer release()
	if !p.value.g.data.Unprojected {
		if err := p.alongPhi(phi, sigma).check(); err != nil {
			return err
		}
	}
	for _, l := range p.gradient.trained {
		if err := p.alongLearned(l.name, phi, sigma).check(); err != nil {
			return fmt.Errorf("by the learned %q: %w", l.name, err)
		}
	}
	return nil
}

func (s section) check() error {
	value, gradient, err := s.gradient(s.at)
	if err != nil {
		return err
	}
	features, dims := gradient.Dims()
	random, noise := rand.New(rand.NewPCG(1, 2)), mat.NewDense(features, dims, nil)
	noise.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, noise)
	rounding, err := s.rounding(gradient, noise)
	if err != nil {
		return err
	}
	tolerance := 1e-6*mat.Norm(gradient, 2) + 10*rounding
	for _, direction := range []*mat.Dense{mat.DenseCopyOf(gradient), noise} {
		if linalg.Normalize(linalg.Entries(direction)) == 0 {
			continue
		}
		predicted := simd.Dot(linalg.Entries(gradient), linalg.Entries(direction))
		agrees := func(slope, uncertainty float64) bool { return math.Abs(predicted-slope) <= tolerance+10*uncertainty }
		measured, uncertainty, err := s.steadiestSlope(direction, value, agrees)
		if err != nil {
			return err
		}
		if !agrees(measured, uncertainty) {
			return fmt.Errorf("%w: autodiff gives a slope of %.6g where finite differences give %.6g. %s",
				ErrWrongGradient, predicted, measured, knownTraps)
		}
	}
	return nil
}

// rounding is how far the gradient moves when the last digits of the variable do. Where a formula
// is flat, as one of unit rows is at T = 1, that is all there is to its gradient.
func (s section) rounding(gradient, noise *mat.Dense) (largest float64, err error) {
	for _, nudge := range [...]float64{1e-14, -1e-14, 3e-14} {
		var moved mat.Dense
		moved.Apply(func(i, j int, v float64) float64 { return v * (1 + nudge*noise.At(i, j)) }, s.at)
		_, again, err := s.gradient(&moved)
		if err != nil {
			return 0, err
		}
		again.Sub(again, gradient)
		largest = max(largest, mat.Norm(again, 2))
	}
	return largest, nil
}

// steadiestSlope tries falling steps, since a long one may cross a kink. It returns the first slope that agrees
// outright, or else the one that moved least from the one before. Its uncertainty is that move, plus the rounding of the value.
func (s section) steadiestSlope(
	direction *mat.Dense, value float64, agrees func(slope, uncertainty float64) bool,
) (best, uncertainty float64, err error) {
	previous, uncertainty := math.NaN(), math.Inf(1)
	for h, tries := 1e-2*linalg.TypicalEntry(s.at), 0; tries < 6; h, tries = h/10, tries+1 {
		var slope float64
		if slope, err = s.slope(direction, h); err != nil {
			continue // a long step may leave the formula's domain
		}
		if agrees(slope, 0) {
			return slope, 0, nil
		}
		if doubt := math.Abs(slope-previous) + 0x1p-50*math.Abs(value)/h; doubt < uncertainty {
			best, uncertainty = slope, doubt
		}
		previous = slope
	}
	return best, uncertainty, err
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
