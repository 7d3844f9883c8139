package strip

import "github.com/itdl-go/itdl/internal/simd"

// Match is 1 where a row's key equals a column's, and 0 elsewhere.
func Match(own *Value, keys []float64) *Value {
	return &Value{
		columns:  len(keys),
		extent:   len(keys),
		operands: []*Value{own},
		complete: 1,
		cheap:    true,
		run: func(_ *worker, t tile) {
			simd.Match(t.out, t.in[0].Data, keys[t.start:][:t.lines])
		},
	}
}

// NotItself is 0 in column i of row i, and 1 elsewhere.
func NotItself(columns int) *Value {
	v := withDiagonal(Constant(1), columns, func(float64) float64 { return 0 })
	v.role, v.cheap, v.inPlace = notItselfRole, true, false
	return v
}

// withDiagonal is v with column i of row i replaced. In place, it costs nothing away from the diagonal.
func withDiagonal(v *Value, columns int, replace func(float64) float64) *Value {
	return &Value{
		columns:  columns,
		extent:   columns,
		operands: []*Value{v},
		cheap:    v.cheap,
		inPlace:  true,
		run: func(w *worker, t tile) {
			if &t.out[0] != &t.in[0].Data[0] {
				simd.Map{Op: simd.Copy, Scale: 1}.Lines(t.out, t.in[0])
			}
			if t.start >= w.first+Height || t.start+t.lines <= w.first {
				return
			}
			for i := range Height {
				if j := w.row(i) - t.start; j >= 0 && j < t.lines {
					t.out[j*Height+i] = replace(t.out[j*Height+i])
				}
			}
		},
	}
}
