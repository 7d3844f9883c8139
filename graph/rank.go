package graph

import (
	"cmp"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph/internal/strip"
)

// RowSmallest holds the k smallest entries of each row, smallest first. A tie goes to the earlier column.
func (e Expr) RowSmallest(k int) Expr {
	return e.then(func() Expr {
		rows, columns := e.Dims()
		if k < 1 || k > columns {
			return e.g.failf("cannot take the %d smallest or largest of a row of %d entries", k, columns)
		}
		places := primitive{
			name: "rank", shape: shape{rows, k},
			forward: eachRow(k, func(out []float64, in ...[]float64) { rank(out, in[0]) }),
			lower:   func(in []*strip.Value) *strip.Value { return strip.Rank(in[0], columns, k) },
		}.apply(e)
		return e.pick(places)
	})
}

// RowLargest holds the k largest entries of each row, largest first.
func (e Expr) RowLargest(k int) Expr { return e.Scale(-1).RowSmallest(k).Scale(-1) }

// rank fills places with the columns of the row's smallest entries, in order. NaN is smallest.
func rank(places, row []float64) {
	for j, entry := range row {
		kept := places[:min(j, len(places))]
		if len(kept) == len(places) && !cmp.Less(entry, row[int(kept[len(kept)-1])]) {
			continue
		}
		at := sort.Search(len(kept), func(i int) bool { return cmp.Less(entry, row[int(kept[i])]) })
		copy(places[at+1:], kept[at:])
		places[at] = float64(j)
	}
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
