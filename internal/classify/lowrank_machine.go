package classify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// maxPasses bounds the Newton steps on one set of rows.
const maxPasses = 12

// A lowRankMachine is a binary SVM f(x) = Σ βⱼK(x, zⱼ) + b over fixed centres zⱼ. It minimises
//
//	½βᵀK(Z, Z)β + ½b² + C·Σ vᵢ·max(0, 1 − yᵢf(xᵢ))²
//
// by Newton's method. Each pass computes the kernel afresh, so that no row of it is stored.
type lowRankMachine struct {
	data     Samples
	model    *KernelSVM // for its centre and C
	kernel   func(x *mat.Dense) *mat.Dense
	penalty  *mat.Dense // K(Z, Z)/2C
	positive int        // the class with y = +1
	beta     []float64  // and then b

	// The regression on the counted rows has the normal equations scatter·β = moment, the penalty included.
	counted []bool
	scatter symmetric
	moment  []float64
}

func newLowRankMachine(
	kernel Kernel, data Samples, model *KernelSVM, centres *mat.Dense, positive int,
) *lowRankMachine {
	n, _ := centres.Dims()
	m := &lowRankMachine{
		data: data, model: model, positive: positive,
		kernel: kernel.against(centres, model.Gamma), penalty: kernel.against(centres, model.Gamma)(centres),
		beta: make([]float64, n+1), counted: make([]bool, len(data.Labels)), moment: make([]float64, n+1),
	}
	m.penalty.Scale(1/(2*model.C), m.penalty)
	m.scatter.reset(n + 1)
	for i := range n {
		copy(m.scatter.upper(i), m.penalty.RawRowView(i)[i:])
	}
	m.scatter.upper(n)[0] = 1 / (2 * model.C)
	return m
}

// minimize halves a step that gains nothing, and stops at one that gains less than the
// given fraction of the objective. The rows include those of every earlier call.
func (m *lowRankMachine) minimize(ctx context.Context, rows []int, tolerance float64) error {
	next, least, system := m.beta, math.Inf(1), new(symmetric)
	for range maxPasses {
		value, err := m.pass(ctx, rows, next)
		if err != nil {
			return err
		}
		if !(value <= least) {
			floats.Add(next, m.beta)
			floats.Scale(0.5, next)
			continue
		}
		m.beta = next
		if least-value <= tolerance*value {
			break
		}
		system.copyFrom(&m.scatter)
		next, least = slices.Clone(m.moment), value
		// Close centres make the system nearly singular, so a faint ridge steadies it.
		if err := system.solveRidge(ctx, 1e-11*math.Abs(system.upper(0)[0]), next); err != nil {
			return err
		}
	}
	return nil
}

// pass returns the objective over C at beta, and counts just the rows inside its margin.
func (m *lowRankMachine) pass(ctx context.Context, rows []int, beta []float64) (value float64, err error) {
	n := len(beta) - 1
	value = beta[n] * beta[n] / (2 * m.model.C)
	for i := range n {
		value += beta[i] * simd.Dot(m.penalty.RawRowView(i), beta)
	}
	entering := batch{scatter: &m.scatter, sign: 1}
	leaving := batch{scatter: &m.scatter, sign: -1}
	for chunk := range slices.Chunk(rows, chunkRows) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		kernel := m.kernel(subtract(linalg.Rows(m.data.X, chunk), m.model.Center))
		for i, row := range chunk {
			y, weight := -1.0, m.data.Weights[row]
			if m.data.Labels[row] == m.positive {
				y = 1
			}
			slack := max(0, 1-y*(simd.Dot(kernel.RawRowView(i), beta)+beta[n]))
			if slack > 0 && !m.counted[row] {
				simd.Axpy(y*math.Sqrt(weight), entering.add(kernel.RawRowView(i), weight), m.moment)
			} else if slack == 0 && m.counted[row] {
				simd.Axpy(-y*math.Sqrt(weight), leaving.add(kernel.RawRowView(i), weight), m.moment)
			}
			value, m.counted[row] = value+weight*slack*slack, slack > 0
		}
	}
	entering.flush()
	leaving.flush()
	return value, nil
}
