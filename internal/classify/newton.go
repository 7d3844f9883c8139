package classify

import (
	"context"
	"math"

	"github.com/itdl-go/itdl/internal/simd"
)

// A machine is one binary linear SVM. It minimises LIBLINEAR's L2-loss objective,
//
//	½‖w‖² + C·Σ vᵢ·max(0, 1 − yᵢ w·x̃ᵢ)²,  where vᵢ is the weight of row i,
//
// by the finite Newton method of Keerthi and DeCoste: regress on the rows inside the
// margin, search the line to that solution, and repeat until those rows stay the same.
type machine struct {
	space *space
	y     []float64 // ±1, or 0 for a row that is held out
	plane
}

func newMachine(s *space, labels []int, class int, held []int) *machine {
	y := make([]float64, len(labels))
	for row, label := range labels {
		y[row] = -1
		if label == class {
			y[row] = 1
		}
	}
	for _, row := range held {
		y[row] = 0
	}
	return &machine{s, y, s.origin()}
}

// minimize goes on from the present plane until a step gains less than the
// given fraction of the objective. It reports whether that came within maxSteps.
func (m *machine) minimize(ctx context.Context, w *workspace, c, tolerance float64, maxSteps int) (bool, error) {
	ridge, direction := 1/(2*c), m.space.origin()
	active, value := m.inspect(nil, ridge)
	for range maxSteps {
		if err := m.space.regress(ctx, w, m.y, active, ridge, direction); err != nil {
			return false, err
		}
		simd.Axpy(-1, m.coordinates, direction.coordinates)
		simd.Axpy(-1, m.outputs, direction.outputs)
		step, crossed := m.searchLine(direction, ridge)
		simd.Axpy(step, direction.coordinates, m.coordinates)
		simd.Axpy(step, direction.outputs, m.outputs)
		previous := value
		active, value = m.inspect(active[:0], ridge)
		// A short step gains little however far off the minimum is, so it must gain less to count.
		if !crossed || previous-value <= tolerance*value*min(1, step) {
			return true, nil
		}
	}
	return false, nil
}

// inspect appends the rows inside the margin to active, and returns the objective over C.
func (m *machine) inspect(active []int, ridge float64) ([]int, float64) {
	value := ridge * m.space.dot(m.plane, m.plane)
	for row, y := range m.y {
		if slack := 1 - y*m.outputs[row]; y != 0 && slack > 0 {
			active, value = append(active, row), value+m.space.weight[row]*slack*slack
		}
	}
	return active, value
}

// searchLine returns the step that minimises the objective along the direction, and whether any
// row crosses the margin on the way. The slope is piecewise linear and rising, so Newton's
// method, kept inside a bracket, finds its root exactly.
func (m *machine) searchLine(direction plane, ridge float64) (step float64, crossed bool) {
	slopeAtZero, bend := ridge*m.space.dot(m.plane, direction), ridge*m.space.dot(direction, direction)
	low, high := 0.0, math.Inf(1)
	step = 1
	for range 60 {
		slope, curvature := slopeAtZero+step*bend, bend
		for row, y := range m.y {
			slack, rate := y*(y-m.outputs[row]), y*direction.outputs[row]
			after := slack - step*rate
			if after > 0 {
				slope -= m.space.weight[row] * after * rate
				curvature += m.space.weight[row] * rate * rate
			}
			crossed = crossed || (after > 0) != (slack > 0)
		}
		if !(curvature > 0) {
			return 0, false
		}
		if slope > 0 {
			high = step
		} else {
			low = step
		}
		next := step - slope/curvature
		if math.Abs(next-step) <= 1e-9*step {
			break
		}
		step = next
		if next <= low || next >= high {
			step = (low + high) / 2
		}
	}
	return step, crossed
}
