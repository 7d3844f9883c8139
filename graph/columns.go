package graph

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph/internal/strip"
)

// Column is column j, counted from 0.
func (e Expr) Column(j int) Expr {
	return e.then(func() Expr {
		if _, columns := e.Dims(); j < 0 || j >= columns {
			return e.g.failf("Column: there is no column %d among %d", j, columns)
		}
		return e.Columns(j, j+1)
	})
}

// Columns is the columns from start up to, but without, end. They are counted from 0.
func (e Expr) Columns(start, end int) Expr {
	return e.then(func() Expr {
		if _, columns := e.Dims(); start < 0 || end <= start || end > columns {
			return e.g.failf("Columns: [%d, %d) is no range of %d columns", start, end, columns)
		}
		if e.g.strip != nil || e.g.engine == Dense {
			return e.pick(e.columnNumbers(start, end-start))
		}
		return e.slice(start, end)
	})
}

func columnsOf(m *mat.Dense, start, end int) *mat.Dense {
	return m.Slice(0, m.RawMatrix().Rows, start, end).(*mat.Dense)
}

// slice is Columns outside a strip, where it can copy whole runs.
func (e Expr) slice(start, end int) Expr {
	rows, columns := e.Dims()
	pad := primitive{
		name: "Columns", shape: shape{rows, columns}, byRows: true,
		fill: func(gradient *mat.Dense, in []*mat.Dense) error {
			gradient.Zero()
			columnsOf(gradient, start, end).Copy(in[0])
			return nil
		},
	}
	return primitive{
		name: "Columns", shape: shape{rows, end - start}, byRows: true,
		fill: func(part *mat.Dense, in []*mat.Dense) error {
			part.Copy(columnsOf(in[0], start, end))
			return nil
		},
		backward: func(_, upstream Expr) []Expr { return []Expr{pad.apply(upstream)} },
	}.apply(e)
}

// concatenate is JoinColumns outside a strip, for parts of equally many rows.
func concatenate(parts []Expr) Expr {
	rows, _ := parts[0].Dims()
	starts := []int{0}
	for i, part := range parts {
		_, columns := part.Dims()
		starts = append(starts, starts[i]+columns)
	}
	return primitive{
		name: "JoinColumns", shape: shape{rows, starts[len(parts)]}, byRows: true,
		fill: func(joined *mat.Dense, in []*mat.Dense) error {
			for i, part := range in {
				columnsOf(joined, starts[i], starts[i+1]).Copy(part)
			}
			return nil
		},
		backward: func(_, upstream Expr) (by []Expr) {
			for i := range parts {
				by = append(by, upstream.slice(starts[i], starts[i+1]))
			}
			return by
		},
	}.apply(parts...)
}

// JoinColumns is e with the columns of the others to its right. All have equally many rows,
// except that a scalar or a single row repeats to fit.
func (e Expr) JoinColumns(others ...Expr) Expr {
	rows, _ := e.Dims()
	parts := append([]Expr{e}, others...)
	needsRepeatsOrStrips := slices.ContainsFunc(parts, func(part Expr) bool {
		partRows, _ := part.Dims()
		return part.Err() != nil || part.g.strip != nil || part.g.engine == Dense || partRows != rows
	})
	if !needsRepeatsOrStrips {
		return concatenate(parts)
	}
	for _, other := range others {
		e = e.beside("JoinColumns", other).join(other.beside("JoinColumns", e))
	}
	return e
}

func (e Expr) join(other Expr) Expr {
	return e.then(func() Expr {
		rows, left := e.Dims()
		otherRows, right := other.Dims()
		if rows != otherRows && min(rows, otherRows) > 1 {
			return e.misfit("JoinColumns", other)
		}
		rows = max(rows, otherRows)
		e, other := e.repeat(rows, left), other.repeat(rows, right)
		first := e.scatter(e.columnNumbers(0, left), left+right)
		second := other.scatter(other.columnNumbers(left, right), left+right)
		return first.Add(second)
	}, other)
}

// Diagonal is the diagonal of a square e, as a column.
func (e Expr) Diagonal() Expr {
	return e.square("Diagonal", func(n int) Expr {
		return e.pick(e.g.constant("diagonal", mat.NewDense(n, 1, counting(n))))
	})
}

// columnNumbers has count numbers from start on, in each of e's rows.
func (e Expr) columnNumbers(start, count int) Expr {
	rows, _ := e.Dims()
	return primitive{
		name: "columns", shape: shape{rows, count},
		forward: eachRow(count, func(out []float64, _ ...[]float64) {
			for j := range out {
				out[j] = float64(start + j)
			}
		}),
		lower: func([]*strip.Value) *strip.Value { return strip.Counting(start, count) },
	}.apply(e)
}

// pick takes from each row the entries in that row's distinct places.
func (e Expr) pick(places Expr) Expr {
	rows, columns := e.Dims()
	_, k := places.Dims()
	return primitive{
		name: "pick", shape: shape{rows, k}, constants: []int{1},
		forward: eachRow(k, func(out []float64, in ...[]float64) {
			for j, place := range in[1] {
				out[j] = in[0][int(place)]
			}
		}),
		backward: func(_, upstream Expr) []Expr { return []Expr{upstream.scatter(places, columns), {}} },
		lower:    func(in []*strip.Value) *strip.Value { return strip.Pick(in[0], in[1], k) },
	}.apply(e, places)
}

// scatter puts each row's entries in their distinct places among so many zeros. It and pick are each other's gradient.
func (e Expr) scatter(places Expr, columns int) Expr {
	rows, k := e.Dims()
	return primitive{
		name: "scatter", shape: shape{rows, columns}, constants: []int{1},
		forward: eachRow(columns, func(out []float64, in ...[]float64) {
			for j, place := range in[1] {
				out[int(place)] = in[0][j]
			}
		}),
		backward: func(_, upstream Expr) []Expr { return []Expr{upstream.pick(places), {}} },
		lower:    func(in []*strip.Value) *strip.Value { return strip.Scatter(in[0], in[1], k, columns) },
	}.apply(e, places)
}
