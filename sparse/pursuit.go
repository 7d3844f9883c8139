package sparse

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

const (
	// correlationTolerance is the correlation, relative to a signal's largest entry, that counts as none.
	correlationTolerance = 1e-11
	// spanTolerance is the squared distance from a span within which a unit atom counts as inside it.
	spanTolerance = 1e-12
)

// pursuit is one thread's workspace for OMP on the Gram matrix G of unit atoms.
//
// Let q_s be the s-th picked atom less its projection on the earlier ones, and
// U_s the products of all the atoms with q_s. Picking atom k at step t gives
//
//	U_t = G_k − Σ_s (U_s[k] / ‖q_s‖²) U_s,   ‖q_t‖² = U_t[k],
//
// which is one more row of the picked atoms' LDLᵀ factorisation. The residual
// loses its part along q_t, so its correlations fall by a multiple of U_t.
type pursuit struct {
	gram         *mat.Dense
	correlations *mat.Dense  // of a chunk of signals with the atoms
	products     *simd.Basis // U
	factor       simd.Rows   // −L: row t holds −U_s[k_t] / ‖q_s‖²
	inverses     []float64   // 1 / ‖q_s‖²
}

func newPursuit(gram *mat.Dense, sparsity int) *pursuit {
	atoms, _ := gram.Dims()
	return &pursuit{
		gram:         gram,
		correlations: linalg.AlignedDense(chunkSignals, atoms),
		products:     simd.NewBasis(sparsity, atoms),
		factor:       simd.Rows{Data: make([]float64, sparsity*sparsity), Stride: sparsity},
		inverses:     make([]float64, sparsity),
	}
}

// solve codes a signal of the given size from its correlations with the atoms,
// which it overwrites. It fills picked and values, and returns how far.
func (p *pursuit) solve(correlations []float64, size float64, picked []int, values []float64) int {
	t, k := 0, simd.MaxAbsIndex(correlations)
	for ; t < len(picked); t++ {
		if math.Abs(correlations[k]) <= correlationTolerance*size {
			break
		}
		gram, weights := p.gram.RawRowView(k), p.factor.Row(t, t)
		squaredLength := gram[k]
		for s := range weights {
			product := p.products.At(s, k)
			weights[s] = -product * p.inverses[s]
			squaredLength += weights[s] * product
		}
		if squaredLength <= spanTolerance {
			break
		}
		p.inverses[t] = 1 / squaredLength
		picked[t], values[t] = k, correlations[k]/squaredLength
		if t+1 < len(picked) {
			next := p.products.Extend(gram, weights, -values[t], correlations)
			correlations[k] = 0
			if next == k { // by rounding alone
				next = simd.MaxAbsIndex(correlations)
			}
			k = next
		}
	}
	// So far the values multiply the q_s. Solving with Lᵀ makes them multiply the atoms.
	for s := t - 1; s > 0; s-- {
		simd.Axpy(values[s], p.factor.Row(s, s), values)
	}
	return t
}
