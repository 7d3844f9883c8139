package graph

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// RowSums is the column of each row's sum.
func (e Expr) RowSums() Expr {
	_, columns := e.Dims()
	return e.then(func() Expr { return e.Mul(e.g.ones(columns, 1)) })
}

// ColumnSums is the row of each column's sum.
func (e Expr) ColumnSums() Expr {
	rows, _ := e.Dims()
	return e.then(func() Expr { return e.g.ones(1, rows).Mul(e) })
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
	rows, columns := e.Dims()
	winners := primitive{name: "winners", shape: shape{rows, columns}, forward: func(in []*mat.Dense) (*mat.Dense, error) {
		shares := mat.NewDense(rows, columns, nil)
		for i := range rows {
			row, share := in[0].RawRowView(i), shares.RawRowView(i)
			largest := slices.Max(row)
			for j, v := range row {
				if v == largest {
					share[j] = 1
				}
			}
			floats.Scale(1/floats.Sum(share), share)
		}
		return shares, nil
	}}
	return e.MulElem(winners.apply(e)).RowSums()
}

// RowLogSumExp is the column of log Σⱼ exp(eᵢⱼ), without overflow. The value of gorgonia.LogSumExp is wrong.
func (e Expr) RowLogSumExp() Expr {
	largest := e.RowMax()
	return e.Sub(largest).Exp().RowSums().Log().Add(largest)
}
