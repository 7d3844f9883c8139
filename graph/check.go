package graph

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// ErrWrongGradient is wrapped by the error of a gradient that finite differences contradict,
// or that is known to be wrong.
var ErrWrongGradient = errors.New("the gradient is wrong")

const likelyCauses = "Look at the Backward of each Custom, and at the known traps in docs/objectives.md"

// CheckGradient is the quick check, from at most some fifty values: along the gradient and along a
// random direction, the slope that the gradient predicts must match central differences to 1e-6 of the
// gradient's length, beyond the uncertainty of both. The scale of the value does not matter.
// Each learned matrix is checked in the same way.
//
// Random, Noise and every State are held fixed, and a formula that reads Progress is checked at several values of it.
func (p *Program) CheckGradient(phi mat.Matrix, sigma float64) (err error) {
	if _, err := p.Learned(phi, sigma); err != nil {
		return err
	}
	restore, err := p.fillNoise()
	if err != nil {
		return err
	}
	present := p.step
	defer func() { err = errors.Join(err, restore(), p.SetStep(present)) }()
	stops := []float64{present.Progress}
	if p.reads.Progress {
		stops = []float64{0, 0.1, 0.5, 0.9, 1}
	}
	for _, progress := range stops {
		if err := p.SetStep(Step{Number: present.Number, Progress: progress}); err != nil {
			return err
		}
		if err := p.checkEachVariable(phi, sigma); err != nil {
			return err
		}
	}
	return nil
}

// fillNoise draws an encoder's Noise if that is zero, which would hide every gradient that passes through it.
func (p *Program) fillNoise() (restore func() error, err error) {
	noise := p.value.g.noise
	if noise.node == nil {
		return func() error { return nil }, nil
	}
	before := toMatrix(noise.node.Value(), noise)
	restore = func() error { return p.SetNoise(func() *mat.Dense { return before }) }
	if mat.Norm(before, 1) > 0 {
		return restore, nil
	}
	return restore, p.SetNoise(func() *mat.Dense { return linalg.NoiseLike(p.signals) })
}

func (p *Program) checkEachVariable(phi mat.Matrix, sigma float64) error {
	if err := p.checkRepeats(phi, sigma); err != nil {
		return err
	}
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

// checkRepeats refuses randomness that cannot be held fixed, whose differences would agree with any gradient.
func (p *Program) checkRepeats(phi mat.Matrix, sigma float64) error {
	first, err := p.Value(phi, sigma)
	if err != nil {
		return err
	}
	second, err := p.Value(phi, sigma)
	if err != nil {
		return err
	}
	if math.Abs(first-second) > 1e-10*math.Abs(first) {
		return fmt.Errorf("the gradient cannot be checked, since one point has the values %v and %v; "+
			"draw any noise with Random", first, second)
	}
	return nil
}

// CheckedGradients is [Program.Gradients] for the price of two more values, so that the very program that trains can be
// checked. It moves all the variables at once, and requires the slope that the gradients predict. This point may lie
// on a kink, so a failure is tried again a little way off, where [Program.CheckGradient] has the last word.
func (p *Program) CheckedGradients(phi mat.Matrix, sigma float64) (float64, *mat.Dense, Learned, error) {
	value, byPhi, byLearned, err := p.Gradients(phi, sigma)
	if err != nil {
		return 0, nil, nil, err
	}
	point := Learned{}
	for name := range byLearned {
		point[name] = p.value.learned[name]
	}
	if !p.value.g.data.Unprojected {
		point[phiName] = linalg.Dense(phi)
	}
	last := p.last
	defer func() {
		p.moveTo(point)
		p.last = last
	}()
	if !p.slopeAgrees(point, byPhi, byLearned, sigma) {
		// Any other error is about a point that the caller never asked for.
		if err := p.checkAt(linalg.Jittered(point), sigma); errors.Is(err, ErrWrongGradient) {
			return 0, nil, nil, err
		}
	}
	return value, byPhi, byLearned, nil
}

func (p *Program) checkAt(point Learned, sigma float64) error {
	_, byPhi, byLearned, err := p.Gradients(p.moveTo(point), sigma)
	if err != nil || p.slopeAgrees(point, byPhi, byLearned, sigma) {
		return err
	}
	return p.CheckGradient(p.moveTo(point), sigma)
}

// phiName stands for Φ among the learned matrices, which all have longer names.
const phiName = ""

// moveTo sets the learned matrices of a point, and returns its Φ.
func (p *Program) moveTo(point Learned) *mat.Dense {
	p.SetLearned(point)
	delete(p.value.learned, phiName)
	return point[phiName]
}

// slopeAgrees takes one central difference. Each variable moves along its gradient and at random, in equal parts.
func (p *Program) slopeAgrees(point Learned, byPhi *mat.Dense, byLearned Learned, sigma float64) bool {
	const step, tolerance = 1e-6, 1e-4
	release, err := p.hold(point[phiName], sigma)
	if err != nil {
		return false
	}
	defer release()
	ahead, behind := Learned{}, Learned{}
	predicted, reach := 0.0, 0.0
	for _, name := range point.Names() {
		gradient := linalg.Entries(cmp.Or(byLearned[name], byPhi))
		length := linalg.TypicalEntry(point[name]) * math.Sqrt(float64(len(gradient)))
		direction, uphill := linalg.Entries(linalg.NoiseLike(point[name])), slices.Clone(gradient)
		linalg.Normalize(direction)
		reach += length * linalg.Normalize(uphill)
		simd.Axpy(1, uphill, direction)
		predicted += length * simd.Dot(gradient, direction)
		ahead[name], behind[name] = mat.DenseCopyOf(point[name]), mat.DenseCopyOf(point[name])
		simd.Axpy(step*length, direction, linalg.Entries(ahead[name]))
		simd.Axpy(-step*length, direction, linalg.Entries(behind[name]))
	}
	above, errAbove := p.Value(p.moveTo(ahead), sigma)
	below, errBelow := p.Value(p.moveTo(behind), sigma)
	measured, rounding := (above-below)/(2*step), 0x1p-48*math.Abs(above)/step
	return errAbove == nil && errBelow == nil && math.Abs(measured-predicted) <= tolerance*reach+rounding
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
				ErrWrongGradient, predicted, measured, likelyCauses)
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
// outright, or else the one that moved least from the one before.
// Its uncertainty is that move, plus the rounding of the value.
func (s section) steadiestSlope(
	direction *mat.Dense, value float64, agrees func(slope, uncertainty float64) bool,
) (best, uncertainty float64, err error) {
	previous, uncertainty := math.NaN(), math.Inf(1)
	for h, tries := 1e-2*linalg.TypicalEntry(s.at), 0; tries < 6; h, tries = h/10, tries+1 {
		var slope float64
		slope, err = s.slope(direction, h)
		if err != nil {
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
