package sparse

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// LLC is locality-constrained linear coding, in the fast form of Wang et al. (2010). A
// signal y is coded on its nearest atoms alone, by the x that sums to 1 and minimises
//
//	‖y − xD‖² + ridge·Σ‖y − d‖²·‖x‖²,
//
// where the sum is over those atoms d. The usual values are 5 neighbors and a ridge of 1e-4.
// The ridge must be at least 1e-12. A row of the codes lists the nearest atom first.
//
// For N signals of n features, K atoms and T neighbors, the cost is O(N·(K·n + T²·n + T³)).
func LLC(ctx context.Context, signals, atoms mat.Matrix, neighbors int, ridge float64) (*Codes, error) {
	y, d, err := codingInput(signals, atoms)
	switch {
	case err != nil:
		return nil, err
	case neighbors < 1:
		return nil, fmt.Errorf("sparse: the number of neighbors is %d; it must be at least 1", neighbors)
	case !isWeight(ridge) || ridge < 1e-12:
		return nil, fmt.Errorf("sparse: the ridge is %v; it must be finite and at least 1e-12", ridge)
	}
	// With m the mean atom and e = d − m, ‖y − d‖²/2 is ‖e‖²/2 + m·e − y·e and a constant. Centring keeps its digits.
	count, features := d.Dims()
	mean, centered := linalg.ColumnMeans(d), linalg.Centered(d)
	offsets := linalg.SquaredNorms(centered)
	for k := range offsets {
		offsets[k] = offsets[k]/2 + simd.Dot(mean, centered.RawRowView(k))
	}
	if linalg.FirstNonFinite(offsets) >= 0 {
		return nil, fmt.Errorf("sparse: the distance between atoms %w", errOverflow)
	}
	columns := linalg.AlignedDense(features, simd.Pad(count))
	columns.Copy(centered.T())
	neighbors = min(neighbors, count)
	return codeEach(ctx, y, columns, count, func() coder {
		n := &neighborhood{
			signals:     y,
			atoms:       d,
			offsets:     offsets,
			ridge:       ridge,
			nearest:     make([]int, neighbors),
			values:      make([]float64, neighbors),
			differences: mat.NewDense(neighbors, features, nil),
		}
		return n.solve
	})
}

// neighborhood is one thread's workspace for LLC.
type neighborhood struct {
	signals, atoms *mat.Dense
	offsets        []float64
	ridge          float64

	nearest     []int
	values      []float64
	differences *mat.Dense // Z: the nearest atoms less the signal
	factor      cholesky
}

// solve finds x in proportion to (ZZᵀ + ridge·‖Z‖²·I)⁻¹·1.
func (n *neighborhood) solve(i int, products []float64) (atoms []int, values []float64, err error) {
	n.findNearest(products)
	for s, k := range n.nearest {
		floats.SubTo(n.differences.RawRowView(s), n.atoms.RawRowView(k), n.signals.RawRowView(i))
	}
	linalg.Normalize(linalg.Entries(n.differences))
	n.factor.reset()
	for s := range n.nearest {
		z, row := n.differences.RawRowView(s), n.values[:s]
		for r := range row {
			row[r] = simd.Dot(z, n.differences.RawRowView(r))
		}
		n.factor.forward(row)
		n.factor.add(row, simd.Dot(z, z)+n.ridge-simd.Dot(row, row))
	}
	for s := range n.values {
		n.values[s] = 1
	}
	n.factor.forward(n.values)
	n.factor.backward(n.values)
	floats.Scale(1/floats.Sum(n.values), n.values)
	if linalg.FirstNonFinite(n.values) >= 0 {
		return nil, nil, errOverflow
	}
	return n.nearest, n.values, nil
}

// findNearest keeps the best so far in order. Of atoms at the same distance, the earlier wins.
func (n *neighborhood) findNearest(products []float64) {
	wanted, nearest, distances := len(n.nearest), n.nearest[:0], n.values[:0]
	for k, offset := range n.offsets {
		distance, at := offset-products[k], len(nearest)
		if at == wanted {
			at--
			if distance >= distances[at] {
				continue
			}
			nearest, distances = nearest[:at], distances[:at]
		}
		for at > 0 && distance < distances[at-1] {
			at--
		}
		nearest, distances = slices.Insert(nearest, at, k), slices.Insert(distances, at, distance)
	}
}
