package strip

import "github.com/itdl-go/itdl/internal/simd"

// Product is v·W, where W, depth×columns, is a shared input or its transpose.
// The loop runs along the longer side of W.
func Product(v *Value, input int, transposed bool, depth, columns int) *Value {
	factor := func(w *worker) simd.Strided { // Wᵀ, since values are stored transposed
		if transposed {
			return w.shared[input]
		}
		return w.shared[input].T()
	}
	if columns >= depth {
		return &Value{
			columns:  columns,
			extent:   columns,
			operands: []*Value{v},
			complete: 1,
			run: func(w *worker, t tile) {
				simd.Product(simd.Set, t.lines, Height, depth, factor(w).From(t.start, 0), t.in[0], lines(t.out))
			},
		}
	}
	return &Value{columns: columns, extent: depth, operands: []*Value{v}, gathers: true, run: func(w *worker, t tile) {
		if t.start == 0 {
			clear(t.out)
		}
		simd.Product(simd.Add, columns, Height, t.lines, factor(w).From(0, t.start), t.in[0], lines(t.out))
	}}
}

// Accumulate adds aᵀ·b, rows×columns, to a result that all strips share.
func Accumulate(result int, a, b *Value, rows, columns int) *Value {
	if rows < columns { // A total is kept with its longer side down.
		a, b, rows, columns = b, a, columns, rows
	}
	width := simd.Pad(columns)
	upright := &Value{
		columns:  width,
		extent:   1,
		operands: []*Value{b},
		complete: 1,
		gathers:  true,
		run: func(_ *worker, t tile) {
			simd.Pack(simd.Rows{Data: t.out, Stride: width}, Height, columns, t.in[0].Strided().T())
		},
	}
	return &Value{
		extent:   rows,
		operands: []*Value{a, upright},
		complete: 1,
		gathers:  true,
		run: func(w *worker, t tile) {
			simd.Product(simd.Add, t.lines, width, Height, t.in[0].Strided(),
				simd.Rows{Data: t.in[1].Data, Stride: width},
				simd.Rows{Data: (*w.totals[result])[t.start*width:], Stride: width})
		},
	}
}
