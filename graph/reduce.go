package graph

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph/internal/planes"
	"github.com/itdl-go/itdl/graph/internal/strip"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// RowSums is the column of each row's sum.
func (e Expr) RowSums() Expr {
	return e.then(func() Expr {
		rows, columns := e.Dims()
		if e.g.engine == Dense {
			return e.Mul(e.g.ones(columns, 1))
		}
		isStack := e.g.isStack(e.node)
		return primitive{
			name: "RowSums", shape: shape{rows, 1},
			fill: func(sums *mat.Dense, in []*mat.Dense) error {
				if isStack {
					planes.SumChannels(linalg.Entries(sums), in[0])
					return nil
				}
				for i := range sums.RawMatrix().Rows {
					sums.Set(i, 0, floats.Sum(in[0].RawRowView(i)))
				}
				return nil
			},
			backward: func(_, upstream Expr) []Expr { return []Expr{upstream.repeat(rows, columns)} },
			lower:    func(in []*strip.Value) *strip.Value { return strip.RowSums(in[0], columns) },
		}.apply(e)
	})
}

// ColumnSums is the row of each column's sum.
func (e Expr) ColumnSums() Expr {
	rows, _ := e.Dims()
	return e.then(func() Expr {
		if e.g.engine == Fused && e.g.isStack(e.node) {
			return e.stackSums()
		}
		return e.g.ones(1, rows).Mul(e)
	})
}

// stackSums is ColumnSums as a sum over the images.
func (e Expr) stackSums() Expr {
	rows, columns := e.Dims()
	return primitive{
		name: "ColumnSums", shape: shape{1, columns}, split: sumOverImages,
		fill: func(sums *mat.Dense, in []*mat.Dense) error {
			sums.Zero()
			for part := range slices.Chunk(linalg.Entries(in[0]), len(someOnes)*columns) {
				simd.AddRows(linalg.Entries(sums), someOnes[:len(part)/columns], part, columns)
			}
			return nil
		},
		backward: func(_, upstream Expr) []Expr { return []Expr{upstream.repeat(rows, columns)} },
	}.apply(e)
}

// ColumnMeans is the mean row.
func (e Expr) ColumnMeans() Expr {
	rows, _ := e.Dims()
	return e.ColumnSums().Scale(1 / float64(rows))
}

// Centered is e less its mean row.
func (e Expr) Centered() Expr { return e.Sub(e.ColumnMeans()) }

// Sum is the scalar sum of all entries.
func (e Expr) Sum() Expr { return e.ColumnSums().RowSums().scalar() }

// Mean is the scalar mean of all entries.
func (e Expr) Mean() Expr {
	rows, columns := e.Dims()
	return e.Sum().Scale(1 / float64(rows*columns))
}

// RowMax is the column of each row's largest entry. Ties share the gradient,
// where gorgonia.Max gives each of them all of it.
func (e Expr) RowMax() Expr {
	p := rowMax(e)
	p.backward = func(largest, upstream Expr) []Expr {
		winners := e.binary("RowMax", simd.Equal, nil, largest, nil)
		return []Expr{winners.MulElem(upstream.DivElem(winners.RowSums()))}
	}
	return p.apply(e)
}

// rowMax has no backward step, and so counts as a constant.
func rowMax(e Expr) primitive {
	rows, columns := e.Dims()
	return primitive{
		name: "RowMax", shape: shape{rows, 1},
		forward: eachRow(1, func(out []float64, in ...[]float64) { out[0] = slices.Max(in[0]) }),
		lower:   func(in []*strip.Value) *strip.Value { return strip.RowMax(in[0], columns) },
	}
}

// RowMin is the column of each row's smallest entry. Ties share the gradient.
func (e Expr) RowMin() Expr { return e.Scale(-1).RowMax().Scale(-1) }

// RowLogSumExp is the column of log Σⱼ exp(eᵢⱼ), without overflow. A row of nothing but −Inf
// gives −Inf, and has no gradient. The value of gorgonia.LogSumExp is wrong.
func (e Expr) RowLogSumExp() Expr {
	return e.then(func() Expr {
		largest := rowMax(e).apply(e) // It cancels, so it needs no gradient.
		finite := simd.Map{Op: simd.AtLeast, Scale: 1, Fill: -math.MaxFloat64}
		shift := entrywise("RowLogSumExp", finite, largest, nil).apply(largest)
		sums := e.Sub(shift).Exp().RowSums()
		return sums.Where(sums, 1).Log().Add(largest)
	})
}
