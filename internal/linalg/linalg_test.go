package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func noise(rows, columns int) *mat.Dense {
	random, m := rand.New(rand.NewPCG(uint64(rows), uint64(columns))), mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	return m
}

func identity(n int) mat.Matrix { return mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)) }

func requireNear(t *testing.T, what string, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-10) {
		t.Errorf("%s:\n%.4g\nwant\n%.4g", what, mat.Formatted(got), mat.Formatted(want))
	}
}

func TestMulMatchesGonumOnViews(t *testing.T) {
	views := []mat.Matrix{noise(9, 9), noise(9, 9).T(), noise(12, 15).Slice(1, 10, 2, 11), noise(12, 15).Slice(1, 10, 2, 11).T(), identity(9)}
	for _, a := range views {
		for _, b := range views {
			var want mat.Dense
			want.Mul(a, b)
			requireNear(t, "product", Mul(a, b), &want)
		}
	}
}

func TestMoments(t *testing.T) {
	m := noise(20, 4)
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, m, nil)
	if got, want := Spread(m), math.Sqrt(covariance.Trace()*19/20); math.Abs(got-want) > 1e-12 {
		t.Errorf("Spread = %v, want %v", got, want)
	}
	if got, want := SquaredDistances(m, m).At(2, 7), math.Pow(floats.Distance(m.RawRowView(2), m.RawRowView(7), 2), 2); math.Abs(got-want) > 1e-12 {
		t.Errorf("SquaredDistances = %v, want %v", got, want)
	}
	w, err := Whitener(m, 0)
	if err != nil {
		t.Fatal(err)
	}
	white := Mul(Centered(m), w)
	white.Scale(1/math.Sqrt(20), white)
	requireNear(t, "whitened covariance", Mul(white.T(), white), identity(4))
	for _, scale := range []float64{1e-300, 1, 1e300} {
		if x := []float64{3 * scale, 4 * scale}; math.Abs(Normalize(x)/scale-5) > 1e-14 || math.Abs(x[0]-0.6) > 1e-15 {
			t.Errorf("Normalize at %g gave %v", scale, x)
		}
	}
}

func TestFactors(t *testing.T) {
	m := noise(7, 3)
	m.Set(0, 0, 1e5)
	q, err := Polar(m)
	if err != nil {
		t.Fatal(err)
	}
	requireNear(t, "QᵀQ", Mul(q.T(), q), identity(3))
	requireNear(t, "the span of Q", Mul(q, Mul(q.T(), m)), m)

	m = noise(3, 7)
	floats.AddTo(m.RawRowView(2), m.RawRowView(0), m.RawRowView(1))
	inverse, err := Pinv(m)
	if err != nil {
		t.Fatal(err)
	}
	basis := Orthonormalize(m)
	requireNear(t, "the projector of a matrix of rank 2", Mul(inverse, m), Mul(basis.T(), basis))
	if _, err := Polar(mat.NewDense(3, 2, []float64{1, 2, 1, 2, 1, 2})); err == nil {
		t.Error("Polar accepted dependent columns")
	}
}

func TestThinAndLongMatricesOfLowRank(t *testing.T) {
	m := Mul(noise(70, 50), noise(50, 600)) // several blocks of rows
	basis := Orthonormalize(m)
	requireNear(t, "the span of the basis", Mul(Mul(m, basis.T()), basis), m)
	if rank := mat.Trace(Mul(basis, basis.T())); math.Abs(rank-50) > 1e-9 {
		t.Errorf("the basis has %v vectors", rank)
	}
	other := noise(5, 600)
	own, others := SpanCoordinates(m, other)
	requireNear(t, "the rows' coordinates", own, Mul(m, basis.T()))
	requireNear(t, "other rows' coordinates", others, Mul(other, basis.T()))
	for _, thin := range []*mat.Dense{m, Dense(m.T())} {
		inverse, err := Pinv(thin)
		if err != nil {
			t.Fatal(err)
		}
		left, right := Mul(inverse, thin), Mul(thin, inverse)
		requireNear(t, "M·M⁺·M", Mul(thin, left), thin)
		requireNear(t, "M⁺·M·M⁺", Mul(left, inverse), inverse)
		requireNear(t, "M⁺·M transposed", Dense(left.T()), left)
		requireNear(t, "M·M⁺ transposed", Dense(right.T()), right)
	}
}
