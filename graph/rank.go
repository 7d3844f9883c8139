package graph

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph/internal/strip"
)

// RowSmallest holds the k smallest entries of each row, smallest first. A tie goes to the earlier column.
func (e Expr) RowSmallest(k int) Expr {
	return e.then(func() Expr {
		rows, columns := e.Dims()
		if k < 1 || k > columns {
			return Expr{g: e.g, err: fmt.Errorf("cannot take the %d smallest or largest of a row of %d entries", k, columns)}
		}
		places := primitive{
			name: "rank", shape: shape{rows, k},
			forward: eachRow(k, func(out []float64, in ...[]float64) {
				order := counting(columns)
				slices.SortStableFunc(order, func(a, b float64) int { return cmp.Compare(in[0][int(a)], in[0][int(b)]) })
				copy(out, order)
			}),
			lower: func(in []*strip.Value) *strip.Value { return strip.Rank(in[0], columns, k) },
		}.apply(e)
		return e.pick(places)
	})
}

// RowLargest holds the k largest entries of each row, largest first.
func (e Expr) RowLargest(k int) Expr { return e.Scale(-1).RowSmallest(k).Scale(-1) }

// Column is column j, counted from 0.
func (e Expr) Column(j int) Expr {
	return e.then(func() Expr {
		rows, columns := e.Dims()
		if j < 0 || j >= columns {
			return Expr{g: e.g, err: fmt.Errorf("Column: there is no column %d among %d", j, columns)}
		}
		return e.pick(primitive{
			name: "column", shape: shape{rows, 1},
			forward: eachRow(1, func(out []float64, _ ...[]float64) { out[0] = float64(j) }),
			lower:   func([]*strip.Value) *strip.Value { return strip.Constant(float64(j)) },
		}.apply(e))
	})
}

// pick takes from each row the entries in that row's distinct places. Its gradient puts them back among zeros.
func (e Expr) pick(places Expr) Expr {
	rows, columns := e.Dims()
	_, k := places.Dims()
	scatter := primitive{
		name: "scatter", shape: shape{rows, columns},
		forward: eachRow(columns, func(out []float64, in ...[]float64) {
			for j, place := range in[1] {
				out[int(place)] = in[0][j]
			}
		}),
		lower: func(in []*strip.Value) *strip.Value { return strip.Scatter(in[0], in[1], k, columns) },
	}
	return primitive{
		name: "pick", shape: shape{rows, k}, constants: []int{1},
		forward: eachRow(k, func(out []float64, in ...[]float64) {
			for j, place := range in[1] {
				out[j] = in[0][int(place)]
			}
		}),
		backward: func(_, upstream Expr) []Expr { return []Expr{scatter.apply(upstream, places), {}} },
		lower:    func(in []*strip.Value) *strip.Value { return strip.Pick(in[0], in[1], k) },
	}.apply(e, places)
}

// counting is 0, 1, … n − 1.
func counting(n int) []float64 {
	numbers := make([]float64, n)
	for i := range numbers {
		numbers[i] = float64(i)
	}
	return numbers
}

// eachRow is the forward step of a primitive that fills a row of zeros from the same row of each input.
func eachRow(columns int, fill func(out []float64, in ...[]float64)) func([]*mat.Dense) (*mat.Dense, error) {
	return func(inputs []*mat.Dense) (*mat.Dense, error) {
		rows, _ := inputs[0].Dims()
		output, in := mat.NewDense(rows, columns, nil), make([][]float64, len(inputs))
		for i := range rows {
			for j, input := range inputs {
				in[j] = input.RawRowView(i)
			}
			fill(output.RawRowView(i), in...)
		}
		return output, nil
	}
}
