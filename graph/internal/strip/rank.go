package strip

import "cmp"

// Rank holds the columns of each row's k smallest entries, smallest first.
// A tie goes to the earlier column, and NaN is smallest.
func Rank(v *Value, columns, k int) *Value {
	return &Value{
		columns:  k,
		extent:   1,
		operands: []*Value{v},
		complete: 1,
		gathers:  true,
		run: func(_ *worker, t tile) {
			in, places := t.in[0], t.out
			ranked := func(place, i int) float64 { return in.Data[int(places[place*Height+i])*in.Stride+i] }
			var last [Height]float64 // what an entry must beat
			for j := range columns {
				for i, entry := range (*[Height]float64)(in.Data[j*in.Stride:]) {
					if j >= k && (entry >= last[i] || !cmp.Less(entry, last[i])) {
						continue
					}
					place := min(j, k-1)
					for ; place > 0 && cmp.Less(entry, ranked(place-1, i)); place-- {
						places[place*Height+i] = places[(place-1)*Height+i]
					}
					places[place*Height+i] = float64(j)
					last[i] = ranked(min(j, k-1), i)
				}
			}
		},
	}
}

// Pick takes from each row of v the k entries in the given columns.
func Pick(v, places *Value, k int) *Value {
	return &Value{columns: k, extent: k, operands: []*Value{places, v}, complete: 1, run: func(_ *worker, t tile) {
		places, from := t.in[0], t.in[1]
		for j := range t.lines {
			for i, place := range places.Row(j, Height) {
				t.out[j*Height+i] = from.Data[int(place)*from.Stride+i]
			}
		}
	}}
}

// Scatter puts the k entries of each row of v in the given columns of a row of zeros.
func Scatter(v, places *Value, k, columns int) *Value {
	return &Value{
		columns:  columns,
		extent:   columns,
		operands: []*Value{v, places},
		complete: 2,
		run: func(_ *worker, t tile) {
			clear(t.out)
			for j := range k {
				for i, place := range t.in[1].Row(j, Height) {
					if at := int(place) - t.start; at >= 0 && at < t.lines {
						t.out[at*Height+i] = t.in[0].Row(j, Height)[i]
					}
				}
			}
		},
	}
}
