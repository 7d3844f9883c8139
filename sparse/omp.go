package sparse

import (
	"context"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

const (
	maxAtoms     = 1 << 15 // the Gram matrix then takes 8 GiB
	chunkSignals = 96      // that one thread takes at a time: few, so that their correlations stay in the cache
)

// OMP codes each signal with at most sparsity atoms, by orthogonal matching pursuit:
// pick the atom at the smallest angle to the residual, refit all the picked
// atoms by least squares, and repeat.
//
// Atoms need not have unit length, and one that is zero is never picked. A
// signal gets fewer atoms once no other can reduce its residual. That is judged
// relative to the signal's size, so scaling a signal only scales its code.
//
// For N signals of n features, K atoms and sparsity T, the cost is O(N·K·(n + T²)),
// and a K×K Gram matrix is held. K is at most 32768.
func OMP(ctx context.Context, signals, atoms mat.Matrix, sparsity int) (*Codes, error) {
	y, d, err := codingInput(signals, atoms)
	if err != nil {
		return nil, err
	}
	if sparsity < 1 {
		return nil, fmt.Errorf("sparse: sparsity is %d; it must be at least 1", sparsity)
	}
	return encode(ctx, y, d, sparsity)
}

// encode is OMP on checked input.
func encode(ctx context.Context, signals, atoms *mat.Dense, sparsity int) (*Codes, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	rows, features := signals.Dims()
	count, _ := atoms.Dims()
	codes := newCodes(rows, count, min(sparsity, count, features))

	// Zero atoms pad the dictionary to whole lines.
	padded := simd.PadToLines(count)
	units, lengths := mat.NewDense(padded, features, nil), make([]float64, count)
	units.Copy(atoms)
	for k := range lengths {
		lengths[k] = linalg.Normalize(units.RawRowView(k))
	}
	gram := linalg.AlignedDense(padded, padded)
	linalg.MulTo(gram, units, units.T())
	unitColumns := linalg.AlignedDense(features, padded)
	unitColumns.Copy(units.T())

	pursuits := sync.Pool{New: func() any { return newPursuit(gram, codes.width) }}
	err := parallel.Chunks(ctx, rows, chunkSignals, func(start, end int) error {
		p := pursuits.Get().(*pursuit)
		defer pursuits.Put(p)
		correlations := linalg.Slice(p.correlations, 0, end-start)
		linalg.MulTo(correlations, linalg.Slice(signals, start, end), unitColumns)
		for i := start; i < end; i++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			signal := signals.RawRowView(i)
			picked, values := codes.atoms[i*codes.width:][:codes.width], codes.values[i*codes.width:][:codes.width]
			codes.counts[i] = p.solve(correlations.RawRowView(i-start), math.Abs(signal[simd.MaxAbsIndex(signal)]),
				picked, values)
			for s, k := range picked[:codes.counts[i]] {
				values[s] /= lengths[k]
				if !linalg.IsFinite(values[s]) {
					return fmt.Errorf("sparse: the code of signal %d overflows; rescale the signals or the atoms", i+1)
				}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return codes, nil
}
