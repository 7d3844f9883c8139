package classify

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
)

// maxGramRows bounds the Gram matrix of rows at 128 MB, unless the data are larger still.
const maxGramRows = 4096

// A plane is a linear function w·x̃ of rows x̃ = (x, 1).
type plane struct {
	coordinates []float64 // w itself, or in the row space β with w = Σ βᵢx̃ᵢ
	outputs     []float64 // w·x̃ᵢ for every row
}

// A space solves the ridge regressions of Newton's method exactly, so that correlated
// features cost no more than others. It works with whichever is smaller, rows or features.
type space struct {
	x       *mat.Dense
	weight  []float64  // vᵢ
	gram    *mat.Dense // x̃ᵢ·x̃ⱼ in the row space, and otherwise nil
	scatter *symmetric // Σ vᵢx̃ᵢx̃ᵢᵀ over all rows in the feature space, and otherwise nil
}

func newSpace(ctx context.Context, data Samples) (s *space, err error) {
	s = &space{x: data.X, weight: data.Weights}
	rows, features := s.x.Dims()
	if rows <= features || rows <= min(2*features, maxGramRows) {
		s.gram, err = gramWithBias(ctx, s.x)
		return s, err
	}
	w := new(workspace)
	w.scatter.reset(features + 1)
	s.scatter = &w.scatter
	return s, w.addRows(ctx, s, stratify.Complement(nil, rows), 1)
}

// gramWithBias returns x·xᵀ + 1.
func gramWithBias(ctx context.Context, x *mat.Dense) (*mat.Dense, error) {
	n, _ := x.Dims()
	gram := mat.NewDense(n, n, nil)
	for start := 0; start < n; start += 256 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		end := min(n, start+256)
		linalg.MulTo(gram.Slice(start, n, start, end).(*mat.Dense), linalg.Slice(x, start, n),
			linalg.Slice(x, start, end).T())
	}
	for i := range n {
		row := gram.RawRowView(i)
		for j := range i + 1 {
			row[j]++
			gram.Set(j, i, row[j])
		}
	}
	return gram, nil
}

func (s *space) origin() plane {
	rows, features := s.x.Dims()
	if s.gram != nil {
		return plane{make([]float64, rows), make([]float64, rows)}
	}
	return plane{make([]float64, features+1), make([]float64, rows)}
}

// dot returns the inner product of two planes' w.
func (s *space) dot(a, b plane) float64 {
	if s.gram != nil {
		return simd.Dot(a.coordinates, b.outputs)
	}
	return simd.Dot(a.coordinates, b.coordinates)
}

// weights returns p's w, whose last entry is the bias.
func (s *space) weights(p plane) []float64 {
	if s.gram == nil {
		return p.coordinates
	}
	w := make([]float64, s.x.RawMatrix().Cols+1)
	for row, beta := range p.coordinates {
		if beta != 0 {
			s.addRow(w, beta, row)
		}
	}
	return w
}

// addRow adds factor·x̃ to w.
func (s *space) addRow(w []float64, factor float64, row int) {
	simd.Axpy(factor, s.x.RawRowView(row), w)
	w[len(w)-1] += factor
}

// workspace is the memory of one machine's run of regressions.
type workspace struct {
	system  symmetric
	scatter symmetric // Σ vᵢx̃ᵢx̃ᵢᵀ over the counted rows
	moment  []float64 // Σ vᵢyᵢx̃ᵢ over the counted rows
	counted []bool    // empty before the first regression
	batch   batch
}

// regress sets p to the w that minimises ridge·‖w‖² + Σ vᵢ(yᵢ − w·x̃ᵢ)² over the active rows.
func (s *space) regress(ctx context.Context, w *workspace, y []float64, active []int, ridge float64, p plane) error {
	clear(p.coordinates)
	clear(p.outputs)
	if len(active) == 0 {
		return nil
	}
	if s.gram != nil {
		beta, err := s.regressOnRows(ctx, w, y, active, ridge)
		for i, row := range active {
			p.coordinates[row] = beta[i]
			simd.Axpy(beta[i], s.gram.RawRowView(row), p.outputs)
		}
		return err
	}
	_, features := s.x.Dims()
	if 3*len(active) < features {
		beta, err := s.regressOnRows(ctx, w, y, active, ridge)
		if err != nil {
			return err
		}
		for i, row := range active {
			s.addRow(p.coordinates, beta[i], row)
		}
	} else {
		if err := s.recount(ctx, w, y, active); err != nil {
			return err
		}
		w.system.copyFrom(&w.scatter)
		copy(p.coordinates, w.moment)
		if err := w.system.solveRidge(ctx, ridge, p.coordinates); err != nil {
			return err
		}
	}
	for row := range p.outputs {
		p.outputs[row] = simd.Dot(s.x.RawRowView(row), p.coordinates) + p.coordinates[features]
	}
	return nil
}

// regressOnRows returns β = (G + ridge·V⁻¹)⁻¹y, for the Gram matrix G of the active rows and their weights V.
func (s *space) regressOnRows(
	ctx context.Context, w *workspace, y []float64, active []int, ridge float64,
) (beta []float64, err error) {
	gram, places := s.gram, active
	if gram == nil {
		gram, err = gramWithBias(ctx, linalg.Rows(s.x, active))
		if err != nil {
			return nil, err
		}
		places = stratify.Complement(nil, len(active))
	}
	w.system.reset(len(active))
	for i, place := range places {
		from, to := gram.RawRowView(place), w.system.upper(i)
		for j, other := range places[i:] {
			to[j] = from[other]
		}
		to[0] += ridge/s.weight[active[i]] - ridge
	}
	beta = stratify.Pick(y, active)
	return beta, w.system.solveRidge(ctx, ridge, beta)
}

// recount brings w's sums to the active rows. It starts from no rows, all rows or the rows
// last counted, whichever leaves the fewest to add and remove.
func (s *space) recount(ctx context.Context, w *workspace, y []float64, active []int) error {
	wanted := make([]bool, len(y))
	for _, row := range active {
		wanted[row] = true
	}
	enter, leave := changes(w.counted, wanted)
	fresh := len(w.counted) == 0 || len(enter)+len(leave) > len(active)
	if fresh {
		w.moment, enter, leave = make([]float64, s.scatter.n), active, nil
	}
	for _, row := range enter {
		s.addRow(w.moment, s.weight[row]*y[row], row)
	}
	for _, row := range leave {
		s.addRow(w.moment, -s.weight[row]*y[row], row)
	}
	if fresh && 2*len(active) > len(y) {
		w.scatter.copyFrom(s.scatter)
		enter, leave = changes(slices.Repeat([]bool{true}, len(y)), wanted)
	} else if fresh {
		w.scatter.reset(s.scatter.n)
	}
	w.counted = wanted
	if err := w.addRows(ctx, s, enter, 1); err != nil {
		return err
	}
	return w.addRows(ctx, s, leave, -1)
}

func changes(before, after []bool) (enter, leave []int) {
	for row, was := range before {
		if after[row] && !was {
			enter = append(enter, row)
		} else if was && !after[row] {
			leave = append(leave, row)
		}
	}
	return enter, leave
}

// addRows adds sign·v·x̃x̃ᵀ to the scatter matrix for each of the rows.
func (w *workspace) addRows(ctx context.Context, s *space, rows []int, sign float64) error {
	w.batch.scatter = &w.scatter
	w.batch.sign = sign
	for chunk := range slices.Chunk(rows, stripDepth) {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, row := range chunk {
			w.batch.add(s.x.RawRowView(row), s.weight[row])
		}
	}
	w.batch.flush()
	return nil
}
