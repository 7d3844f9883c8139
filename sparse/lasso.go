package sparse

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// Penalty is what [Lasso] charges for a code x: L1·‖x‖₁ + ½·L2·‖x‖². Neither weight may be negative.
type Penalty struct {
	// L1 makes the code sparse. It is zero once L1 reaches the signal's largest product with an atom.
	L1 float64
	// L2 makes the lasso an elastic net, in which similar atoms share their weight. Default: 0.
	L2 float64
	// NonNegative forbids coefficients below zero. Default: false.
	NonNegative bool
}

// Lasso gives each signal y the code x that minimises ½‖y − xD‖² plus the penalty.
//
// The result is the exact minimum: an active-set method runs until no atom
// breaks the optimality conditions by more than 1e-11 of the signal's largest
// product with an atom. Atoms are taken at the length that they have. They may
// repeat, and outnumber the features; where the minimum is then not unique, the
// code is one whose atoms are linearly independent.
//
// For N signals of n features, K atoms and T non-zeros, the cost is about O(N·K·(n + T²)),
// and a K×K Gram matrix is made at each call. K is at most 32768.
func Lasso(ctx context.Context, signals, atoms mat.Matrix, penalty Penalty) (*Codes, error) {
	y, d, err := codingInput(signals, atoms)
	if err != nil {
		return nil, err
	}
	if !isWeight(penalty.L1) || !isWeight(penalty.L2) {
		return nil, fmt.Errorf("sparse: the penalty has L1 = %v and L2 = %v; both must be finite and at least 0",
			penalty.L1, penalty.L2)
	}
	count, _ := d.Dims()
	columns, gram := columnsAndGram(d)
	for k := range count {
		gram.RawRowView(k)[k] += penalty.L2
	}
	return codeEach(ctx, y, columns, count, func() coder { return newActiveSet(gram, penalty).solve })
}

// columnsAndGram returns Dᵀ and DDᵀ. Columns of zeros pad both to whole lines of the entrywise kernels.
func columnsAndGram(atoms *mat.Dense) (columns, gram *mat.Dense) {
	count, features := atoms.Dims()
	padded := (count + simd.Line - 1) / simd.Line * simd.Line
	columns, gram = linalg.AlignedDense(features, padded), linalg.AlignedDense(count, padded)
	columns.Copy(atoms.T())
	linalg.MulTo(gram, atoms, columns)
	return columns, gram
}

func isWeight(v float64) bool { return v >= 0 && linalg.IsFinite(v) }
