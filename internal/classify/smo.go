package classify

import (
	"context"
	"math"
	"slices"

	"github.com/itdl-go/itdl/internal/simd"
)

const (
	workingSetSize = 96
	minCurvature   = 1e-12 // stands in for zero, between equal rows
)

// dual is the dual problem of a binary C-SVM in the variables βᵢ = yᵢαᵢ:
//
//	minimise ½ βᵀKβ − yᵀβ  with  Σ βᵢ = 0  and  0 ≤ yᵢβᵢ ≤ C·vᵢ, where vᵢ is the weight of row i.
//
// It is solved when no β that can rise has a larger residual than one that can fall.
type dual struct {
	y, beta  []float64
	residual []float64 // y − Kβ
	c        float64

	weights []float64
}

// newDual starts at β = 0, which is feasible for any C.
func newDual(y, weights []float64) *dual {
	return &dual{y: y, beta: make([]float64, len(y)), residual: slices.Clone(y), weights: weights}
}

func (d *dual) bounds(i int) (low, high float64) {
	if d.y[i] > 0 {
		return 0, d.c * d.weights[i]
	}
	return -d.c * d.weights[i], 0
}

// solve goes on from the present β, with a C no lower than the last, and reports whether the
// violation fell below the tolerance within maxSteps. Each round runs SMO on a small working
// set, so that kernel rows come in batches and a step's cost does not grow with the data.
func (d *dual) solve(ctx context.Context, kernel *kernelCache, c, tolerance float64, maxSteps int) (bool, error) {
	d.c = c
	var set []int
	part := &kernel.part
	for steps := 0; ; {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		var violation float64
		set, violation = d.workingSet(set)
		if violation < tolerance || steps >= maxSteps {
			return violation < tolerance, nil
		}
		kernel.fetch(set)
		part.load(d, kernel, set)
		steps += 1 + part.optimize(max(tolerance/2, violation/10))
		for i, row := range set {
			if change := part.beta[i] - d.beta[row]; change != 0 {
				d.beta[row] = part.beta[i]
				simd.Axpy(-change, kernel.row(row), d.residual)
			}
		}
	}
}

// workingSet returns the worst violators in each direction, and the largest violation. Rows of
// the previous set that lie between their bounds fill it up, which stops the rounds from zigzagging.
func (d *dual) workingSet(previous []int) (set []int, violation float64) {
	rising, falling := newShortlist(workingSetSize/4), newShortlist(workingSetSize/4)
	for i, residual := range d.residual {
		low, high := d.bounds(i)
		if rising.admits(-residual) && d.beta[i] < high {
			rising.insert(i, -residual)
		}
		if falling.admits(residual) && d.beta[i] > low {
			falling.insert(i, residual)
		}
	}
	if len(rising.rows) == 0 || len(falling.rows) == 0 {
		return nil, 0
	}
	set = rising.rows
	previous = slices.DeleteFunc(previous, func(i int) bool {
		low, high := d.bounds(i)
		return d.beta[i] == low || d.beta[i] == high
	})
	for _, row := range slices.Concat(falling.rows, previous) {
		if len(set) < workingSetSize && !slices.Contains(set, row) {
			set = append(set, row)
		}
	}
	return set, -rising.keys[0] - falling.keys[0]
}

// bias is the mean residual of the rows between their bounds or, if there are none,
// the middle of the interval that the others allow.
func (d *dual) bias() float64 {
	sum, free, least, most := 0.0, 0, math.Inf(-1), math.Inf(1)
	for i, residual := range d.residual {
		switch low, high := d.bounds(i); d.beta[i] {
		case low:
			least = max(least, residual)
		case high:
			most = min(most, residual)
		default:
			sum, free = sum+residual, free+1
		}
	}
	if free > 0 {
		return sum / float64(free)
	}
	return (least + most) / 2
}

// subproblem is the dual on a working set, with the other variables fixed.
type subproblem struct {
	n                         int
	beta, residual, low, high [workingSetSize]float64
	kernel                    [workingSetSize][workingSetSize]float64
}

func (s *subproblem) load(d *dual, kernel *kernelCache, set []int) {
	s.n = len(set)
	for i, row := range set {
		s.beta[i], s.residual[i] = d.beta[row], d.residual[row]
		s.low[i], s.high[i] = d.bounds(row)
		values := kernel.row(row)
		for j, other := range set[:i+1] {
			s.kernel[i][j], s.kernel[j][i] = values[other], values[other]
		}
	}
}

// optimize takes SMO steps until the violation is below the tolerance, and returns their number.
func (s *subproblem) optimize(tolerance float64) (steps int) {
	for ; steps < 10*workingSetSize; steps++ {
		i, j, violation := s.choosePair()
		if violation < tolerance {
			break
		}
		roomUp, roomDown := s.high[i]-s.beta[i], s.beta[j]-s.low[j]
		step := min((s.residual[i]-s.residual[j])/curvature(s.kernel[i][j]), roomUp, roomDown)
		s.beta[i], s.beta[j] = min(s.beta[i]+step, s.high[i]), max(s.beta[j]-step, s.low[j])
		if step == roomUp {
			s.beta[i] = s.high[i]
		}
		if step == roomDown {
			s.beta[j] = s.low[j]
		}
		simd.Axpy(-step, s.kernel[i][:s.n], s.residual[:])
		simd.Axpy(step, s.kernel[j][:s.n], s.residual[:])
	}
	return steps
}

// choosePair is the second-order rule of Fan, Chen and Lin: the β that most wants
// to rise, and the partner whose fall would gain the most, gap²/curvature.
func (s *subproblem) choosePair() (up, down int, violation float64) {
	top := math.Inf(-1)
	for i, residual := range s.residual[:s.n] {
		if residual > top && s.beta[i] < s.high[i] {
			up, top = i, residual
		}
	}
	bestGain := 0.0
	for j, k := range s.kernel[up][:s.n] {
		gap := top - s.residual[j]
		if gap <= 0 || s.beta[j] <= s.low[j] {
			continue
		}
		if gap > violation {
			violation = gap
		}
		if gap*gap > bestGain*curvature(k) {
			down, bestGain = j, gap*gap/curvature(k)
		}
	}
	return up, down, violation
}

// curvature is Kᵢᵢ + Kⱼⱼ − 2Kᵢⱼ, kept above zero.
func curvature(k float64) float64 { return 2 - 2*k + minCurvature }
