package sparse

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

const (
	// optimalityTolerance is the excess correlation, relative to a signal's largest, that counts as none.
	optimalityTolerance = 1e-11
	// leastCurvature is the squared distance from a span, relative to an atom's squared length, that rounding hides.
	leastCurvature = 1e-14
	// entriesPerAtom bounds the work on a signal. Only rounding could make the method cycle.
	entriesPerAtom = 100
)

var errUnsettled = errors.New("does not settle, as the atoms are too near to dependent; raise L1 or L2")

// activeSet is one thread's workspace for the lasso on the Gram matrix G, whose diagonal includes L2.
//
// A code x is optimal when the correlations c = yDᵀ − xG are L1·sign(x) on its
// support S, and at most L1 in size elsewhere. The first always holds here. The
// atom k that most breaks the second enters with the sign of c_k, and x_S moves
// against it along G_SS⁻¹G_Sk, which leaves c_S as it is. A coefficient that
// reaches zero on the way leaves. Every move lowers the objective, and an atom in
// the span of S just pushes another out, so G_SS stays positive definite.
type activeSet struct {
	Penalty
	gram         *mat.Dense
	correlations []float64

	// These have an entry for each atom of S, in order of entry.
	atoms  []int
	values []float64
	factor cholesky // of G_SS
	slots  []int    // where in rows its row of G is

	rows              *mat.Dense // side by side, for the kernels
	weights, exchange []float64
}

func newActiveSet(gram *mat.Dense, penalty Penalty) *activeSet {
	const room = 32
	count, padded := gram.Dims()
	return &activeSet{
		Penalty: penalty, gram: gram, correlations: linalg.AlignedDense(1, padded).RawRowView(0),
		rows: linalg.AlignedDense(room, padded), weights: make([]float64, count), exchange: make([]float64, count),
	}
}

func (a *activeSet) solve(_ int, products []float64) (atoms []int, values []float64, err error) {
	a.atoms, a.values, a.slots = a.atoms[:0], a.values[:0], a.slots[:0]
	a.factor.reset()
	tolerance := optimalityTolerance * math.Abs(products[simd.MaxAbsIndex(products)])
	for range entriesPerAtom * len(a.weights) {
		k, correlation := a.mostCorrelated(products)
		excess := math.Abs(correlation) - a.L1
		if excess <= tolerance {
			return a.atoms, a.values, nil
		}
		if err := a.enter(k, math.Copysign(1, correlation), excess); err != nil {
			return nil, nil, err
		}
	}
	return nil, nil, errUnsettled
}

// mostCorrelated searches the atoms outside S. It computes c afresh, so that no error builds up in it.
func (a *activeSet) mostCorrelated(products []float64) (atom int, correlation float64) {
	c, rows := a.correlations, a.rows.RawMatrix()
	for s, slot := range a.slots {
		a.weights[slot] = -a.values[s]
	}
	copy(c, products)
	simd.AddRows(c, a.weights[:len(a.slots)], rows.Data, rows.Stride)
	for _, k := range a.atoms {
		c[k] = 0
	}
	if a.NonNegative {
		simd.Map{Op: simd.AtLeast, Scale: 1}.Lines(c, simd.Rows{Data: c, Stride: simd.Line})
	}
	atom = simd.MaxAbsIndex(c)
	return atom, c[atom]
}

// enter grows atom k's coefficient until its correlation has lost its excess over L1.
func (a *activeSet) enter(k int, sign, excess float64) error {
	gram, size := a.gram.RawRowView(k), 0.0
	for {
		row, exchange := a.weights[:len(a.atoms)], a.exchange[:len(a.atoms)]
		for s, atom := range a.atoms {
			row[s] = gram[atom]
		}
		a.factor.forward(row)
		curvature := max(gram[k]-simd.Dot(row, row), leastCurvature*gram[k])
		copy(exchange, row)
		a.factor.backward(exchange)

		step, leaving := excess/curvature, -1
		if !linalg.IsFinite(step) || !linalg.IsFinite(curvature) {
			return errOverflow
		}
		for s, value := range a.values {
			// The sign bit tells which way a coefficient may go even if it is zero.
			if rate := sign * exchange[s] * math.Copysign(1, value); rate*step >= math.Abs(value) && rate > 0 {
				step, leaving = math.Abs(value)/rate, s
			}
		}
		for s, value := range a.values {
			a.values[s] = math.Copysign(value-step*sign*exchange[s], value)
		}
		size += step
		if leaving < 0 {
			a.factor.add(row, curvature)
			a.add(k, sign*size)
			return nil
		}
		excess = max(0, excess-step*curvature)
		a.remove(leaving)
	}
}

func (a *activeSet) add(k int, value float64) {
	slot := len(a.slots)
	if room, padded := a.rows.Dims(); slot == room {
		rows := linalg.AlignedDense(2*room, padded)
		rows.Copy(a.rows)
		a.rows = rows
	}
	copy(a.rows.RawRowView(slot), a.gram.RawRowView(k))
	a.atoms, a.values, a.slots = append(a.atoms, k), append(a.values, value), append(a.slots, slot)
}

func (a *activeSet) remove(s int) {
	last, freed := len(a.slots)-1, a.slots[s]
	copy(a.rows.RawRowView(freed), a.rows.RawRowView(last))
	a.slots[slices.Index(a.slots, last)] = freed
	a.atoms = slices.Delete(a.atoms, s, s+1)
	a.values = slices.Delete(a.values, s, s+1)
	a.slots = slices.Delete(a.slots, s, s+1)
	a.factor.remove(s)
}
