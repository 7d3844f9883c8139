package features

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
)

// RowReader is a matrix that can write out a row faster than At can. It lets
// large images stay in a compact form, such as bytes: the steps hold only a few
// rows at a time, unless pca or whiten is fitted on the pixels themselves.
type RowReader interface {
	mat.Matrix
	// ReadRow fills dst with row i.
	ReadRow(dst []float64, i int)
}

// readRow copies row i of x to dst, and refuses entries that are not finite.
func readRow(dst []float64, x mat.Matrix, i int) error {
	switch m := x.(type) {
	case RowReader:
		m.ReadRow(dst, i)
	case mat.RawRowViewer:
		copy(dst, m.RawRowView(i))
	default:
		mat.Row(dst, i, x) // reads a RawMatrixer, or its transpose, in place
	}
	if j := linalg.FirstNonFinite(dst); j >= 0 {
		return fmt.Errorf("row %d, column %d is %v", i+1, j+1, dst[j])
	}
	return nil
}

// A chunk has about chunkEntries values at its widest stage, and at most chunkRows rows.
const (
	chunkEntries = 1 << 22
	chunkRows    = 1024
)

// source is the rows of x as the stages leave them, computed when they are asked for.
type source struct {
	x      mat.Matrix
	stages []stage
}

func (s source) dims() (rows, columns int) {
	rows, columns = s.x.Dims()
	if len(s.stages) > 0 {
		columns = s.stages[len(s.stages)-1].outputs()
	}
	return rows, columns
}

// everyRow lists the row numbers.
func (s source) everyRow() []int {
	count, _ := s.dims()
	rows := make([]int, count)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// scan visits the given rows in order, a chunk at a time. Start is the chunk's place in rows.
func (s source) scan(ctx context.Context, rows []int, visit func(start int, chunk *mat.Dense) error) error {
	_, columns := s.x.Dims()
	widest := columns
	for _, stage := range s.stages {
		widest = max(widest, stage.outputs())
	}
	size := min(len(rows), chunkRows, max(4, chunkEntries/widest))
	buffer := mat.NewDense(size, columns, nil)
	for start := 0; start < len(rows); start += size {
		part := rows[start:min(len(rows), start+size)]
		chunk, err := s.compute(ctx, part, linalg.Slice(buffer, 0, len(part)))
		if err != nil {
			return err
		}
		if err := visit(start, chunk); err != nil {
			return err
		}
	}
	return nil
}

// compute reads the given rows into chunk, and passes them through the stages.
func (s source) compute(ctx context.Context, rows []int, chunk *mat.Dense) (_ *mat.Dense, err error) {
	read := func(i int) error { return readRow(chunk.RawRowView(i), s.x, rows[i]) }
	if _, computed := s.x.(*warps); computed { // A caller's matrix may not allow concurrent reads.
		err = parallel.Try(ctx, len(rows), read)
	} else {
		for i := 0; i < len(rows) && err == nil; i++ {
			err = read(i)
		}
	}
	if err != nil {
		return nil, err
	}
	for _, stage := range s.stages {
		chunk, err = stage.apply(ctx, chunk)
		if err != nil {
			return nil, err
		}
		if at := linalg.FirstNonFinite(linalg.Entries(chunk)); at >= 0 {
			return nil, fmt.Errorf("row %d: its values are too large to transform, or a step gave NaN",
				rows[at/stage.outputs()]+1)
		}
	}
	return chunk, ctx.Err()
}

// collect returns all the rows in a new matrix. It tells advance, if not nil, the size of each chunk.
func (s source) collect(ctx context.Context, advance func(rows int)) (*mat.Dense, error) {
	rows, columns := s.dims()
	all := mat.NewDense(rows, columns, nil)
	err := s.scan(ctx, s.everyRow(), func(start int, chunk *mat.Dense) error {
		copy(linalg.Entries(all)[start*columns:], linalg.Entries(chunk))
		if advance != nil {
			advance(chunk.RawMatrix().Rows)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return all, nil
}

// whole is collect for a caller that only reads: it copies nothing if the rows are there already.
func (s source) whole(ctx context.Context) (*mat.Dense, error) {
	if x, ok := s.x.(*mat.Dense); ok && len(s.stages) == 0 {
		return x, s.scan(ctx, s.everyRow(), func(int, *mat.Dense) error { return nil }) // scanning checks the entries
	}
	return s.collect(ctx, nil)
}
