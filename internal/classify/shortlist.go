package classify

import "math"

// A shortlist keeps the rows with the smallest keys, in order. Of equal keys, the first offered wins.
type shortlist struct {
	rows  []int
	keys  []float64
	limit float64 // the key to beat
}

func newShortlist(size int) shortlist {
	return shortlist{make([]int, 0, size), make([]float64, 0, size), math.Inf(1)}
}

func (s *shortlist) admits(key float64) bool { return key < s.limit }

// insert adds a row whose key the list admits.
func (s *shortlist) insert(row int, key float64) {
	if len(s.rows) < cap(s.rows) {
		s.rows, s.keys = append(s.rows, row), append(s.keys, key)
	}
	i := len(s.rows) - 1
	for ; i > 0 && s.keys[i-1] > key; i-- {
		s.rows[i], s.keys[i] = s.rows[i-1], s.keys[i-1]
	}
	s.rows[i], s.keys[i] = row, key
	if len(s.rows) == cap(s.rows) {
		s.limit = s.keys[len(s.keys)-1]
	}
}
