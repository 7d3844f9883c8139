package sparse

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
)

var errOverflow = errors.New("overflows; rescale the signals or the atoms")

// codingInput checks the signals, and the atoms that are to code them.
func codingInput(signals, atoms mat.Matrix) (y, d *mat.Dense, err error) {
	y, err = linalg.Checked("sparse: signals", signals)
	if err != nil {
		return nil, nil, err
	}
	d, err = linalg.Checked("sparse: atoms", atoms)
	if err != nil {
		return nil, nil, err
	}
	_, features := y.Dims()
	count, atomFeatures := d.Dims()
	switch {
	case atomFeatures != features:
		return nil, nil, fmt.Errorf("sparse: signals have %d features but atoms have %d; both are rows",
			features, atomFeatures)
	case count > maxAtoms:
		return nil, nil, fmt.Errorf("sparse: %d atoms exceed the limit of %d", count, maxAtoms)
	}
	return y, d, nil
}

// coder codes signal i from its products with the atoms. Its results last until its next call.
type coder func(i int, products []float64) (atoms []int, values []float64, err error)

// codeEach gives each thread a coder, and gathers codes of any length. The first count columns are the atoms.
func codeEach(ctx context.Context, signals, columns *mat.Dense, count int, newCoder func() coder) (*Codes, error) {
	type worker struct {
		code     coder
		products *mat.Dense
	}
	workers := sync.Pool{New: func() any {
		return &worker{newCoder(), linalg.AlignedDense(chunkSignals, columns.RawMatrix().Cols)}
	}}
	rows, _ := signals.Dims()
	picked, values := make([][]int, rows), make([][]float64, rows)
	err := parallel.Chunks(ctx, rows, chunkSignals, func(start, end int) error {
		w := workers.Get().(*worker)
		defer workers.Put(w)
		linalg.MulTo(linalg.Slice(w.products, 0, end-start), linalg.Slice(signals, start, end), columns)
		for i := start; i < end; i++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			products := w.products.RawRowView(i - start)
			if linalg.FirstNonFinite(products) >= 0 {
				return fmt.Errorf("sparse: the code of signal %d %w", i+1, errOverflow)
			}
			atoms, code, err := w.code(i, products)
			if err != nil {
				return fmt.Errorf("sparse: the code of signal %d %w", i+1, err)
			}
			picked[i], values[i] = slices.Clone(atoms), slices.Clone(code)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	width := 0
	for _, atoms := range picked {
		width = max(width, len(atoms))
	}
	codes := newCodes(rows, count, width)
	for i := range rows {
		codes.counts[i] = copy(codes.atoms[i*width:], picked[i])
		copy(codes.values[i*width:], values[i])
	}
	return codes, nil
}
