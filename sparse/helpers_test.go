package sparse_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func matrix(rows ...[]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

func gaussian(rows, columns int, seed uint64) *mat.Dense {
	random, m := rand.New(rand.NewPCG(seed, 1)), mat.NewDense(rows, columns, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, m)
	return m
}

func scaled(factor float64, m mat.Matrix) *mat.Dense {
	var result mat.Dense
	result.Scale(factor, m)
	return &result
}

// transposedView and stridedView hold m's entries in other layouts.
func transposedView(m *mat.Dense) mat.Matrix { return mat.DenseCopyOf(m.T()).T() }

func stridedView(m *mat.Dense) mat.Matrix {
	rows, columns := m.Dims()
	view := gaussian(rows+2, columns+3, 99).Slice(1, rows+1, 2, columns+2).(*mat.Dense)
	view.Copy(m)
	return view
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %v, want one with %q", err, part)
	}
}

func wantUnitRows(t *testing.T, atoms *mat.Dense, count int) {
	t.Helper()
	if rows, _ := atoms.Dims(); rows != count {
		t.Fatalf("got %d atoms, want %d", rows, count)
	}
	for k := range count {
		if length := floats.Norm(atoms.RawRowView(k), 2); !(math.Abs(length-1) < 1e-12) {
			t.Errorf("atom %d has length %v", k, length)
		}
	}
}

// bestCosine is the largest |cosine| of a vector with the first n unit atoms.
func bestCosine(vector []float64, atoms *mat.Dense, n int) float64 {
	best := 0.0
	for k := range n {
		best = max(best, math.Abs(floats.Dot(vector, atoms.RawRowView(k))))
	}
	return best / floats.Norm(vector, 2)
}
