package sparse_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/sparse"
)

// plainOMP keeps the residual, and solves the least-squares problem afresh at each step.
func plainOMP(signal []float64, atoms *mat.Dense, sparsity int) (picked []int, values []float64) {
	count, features := atoms.Dims()
	residual := slices.Clone(signal)
	for range sparsity {
		cosines := make([]float64, count)
		for k := range cosines {
			cosines[k] = math.Abs(floats.Dot(residual, atoms.RawRowView(k))) / floats.Norm(atoms.RawRowView(k), 2)
		}
		picked = append(picked, floats.MaxIdx(cosines))
		var x, fit mat.VecDense
		if err := x.SolveVec(linalg.Rows(atoms, picked).T(), mat.NewVecDense(features, signal)); err != nil {
			panic(err)
		}
		fit.MulVec(linalg.Rows(atoms, picked).T(), &x)
		floats.SubTo(residual, signal, fit.RawVector().Data)
		values = x.RawVector().Data
	}
	return picked, values
}

func TestOMPMatchesLeastSquares(t *testing.T) {
	for _, size := range []struct{ signals, features, atoms, sparsity int }{
		{1, 1, 1, 1}, {127, 5, 3, 3}, {128, 9, 8, 2}, {129, 17, 65, 9}, {20, 64, 300, 30},
	} {
		signals, atoms := gaussian(size.signals, size.features, 1), gaussian(size.atoms, size.features, 2)
		atoms.Apply(func(k, _ int, v float64) float64 { return (v + 1) * float64(1+k%7) }, atoms) // coherent and uneven
		simd.EachPath(func(path string) {
			codes := must(sparse.OMP(t.Context(), signals, atoms, size.sparsity))
			for i := range size.signals {
				picked, values := codes.Row(i)
				wantPicked, wantValues := plainOMP(signals.RawRowView(i), atoms, size.sparsity)
				if !slices.Equal(picked, wantPicked) || !floats.EqualApprox(values, wantValues, 1e-10) {
					t.Fatalf("%s, %+v, signal %d: got %v %v, want %v %v", path, size, i, picked, values, wantPicked, wantValues)
				}
			}
		})
	}
}

func TestOMPEdgeCases(t *testing.T) {
	type row = []float64
	identity, plane := mat.NewDiagDense(4, row{1, 1, 1, 1}), matrix(row{1, 0}, row{0, 1})
	for _, c := range []struct {
		name     string
		atoms    mat.Matrix
		signal   row
		sparsity int
		picked   []int
		values   row
	}{
		{"repeated atom", matrix(row{1, 0}, row{1, 0}), row{1, 1}, 2, []int{0}, row{1}},
		{"nearly repeated atom", matrix(row{1, 0}, row{1, -1e-9}), row{1, 1}, 2, []int{0}, row{1}},
		{"zero signal", plane, row{0, 0}, 2, nil, nil},
		{"tiny signal", plane, row{1e-9, 2e-9}, 2, []int{1, 0}, row{2e-9, 1e-9}},
		{"exact before the limit", identity, row{2, 0, 0, 3}, 4, []int{3, 0}, row{3, 2}},
		{"unnormalised atoms", matrix(row{10, 0}, row{0, 1}), row{1, 2}, 1, []int{1}, row{2}},
		{"unnormalised coefficients", matrix(row{10, 0}, row{0, 1}), row{1, 2}, 2, []int{1, 0}, row{2, 0.1}},
		{"zero atom", matrix(row{0, 0}, row{0, 1}), row{5, -2}, 2, []int{1}, row{-2}},
		{"orthogonal signal", matrix(row{0.1, 0.3}), row{3, -1}, 1, nil, nil},
		{"sparsity above the atoms", matrix(row{0, 1, 0}), row{1, 2, 3}, math.MaxInt, []int{0}, row{2}},
		{"sparsity above the features", matrix(row{1}, row{2}, row{3}), row{4}, 3, []int{0}, row{4}},
	} {
		picked, values := must(sparse.OMP(t.Context(), matrix(c.signal), c.atoms, c.sparsity)).Row(0)
		near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-14*math.Abs(b) }
		if !slices.Equal(picked, c.picked) || !slices.EqualFunc(values, c.values, near) {
			t.Errorf("%s: got %v %v, want %v %v", c.name, picked, values, c.picked, c.values)
		}
	}
}

func TestOMPStopsAtTheRank(t *testing.T) {
	basis := gaussian(4, 12, 1)
	atoms := linalg.Mul(gaussian(30, 4, 2), basis)
	inside, outside := linalg.Mul(gaussian(200, 4, 3), basis), gaussian(200, 12, 4)
	for _, signals := range []*mat.Dense{inside, outside} {
		codes := must(sparse.OMP(t.Context(), signals, atoms, 10))
		for i := range 200 {
			if picked, _ := codes.Row(i); len(picked) != 4 {
				t.Fatalf("signal %d uses %d atoms of a dictionary of rank 4", i, len(picked))
			}
		}
		projections := linalg.Mul(signals, linalg.Mul(must(linalg.Pinv(basis)), basis))
		if !mat.EqualApprox(linalg.Mul(codes, atoms), projections, 1e-9) {
			t.Error("the codes do not give the projections on the atoms' span")
		}
	}
}

func TestOMPIgnoresScaleAndLayout(t *testing.T) {
	signals, atoms := gaussian(20, 10, 1), gaussian(25, 10, 2)
	want := must(sparse.OMP(t.Context(), signals, atoms, 5))
	for _, factor := range []float64{1e-200, 1e-9, 1e6, 1e200} {
		if got := must(sparse.OMP(t.Context(), scaled(factor, signals), atoms, 5)); !mat.EqualApprox(scaled(1/factor, got), want, 1e-12) {
			t.Errorf("scaling the signals by %g does more than scale the codes", factor)
		}
		if got := must(sparse.OMP(t.Context(), signals, scaled(factor, atoms), 5)); !mat.EqualApprox(scaled(factor, got), want, 1e-12) {
			t.Errorf("scaling the atoms by %g does more than scale the codes", factor)
		}
	}
	if got := must(sparse.OMP(t.Context(), transposedView(signals), stridedView(atoms), 5)); !mat.Equal(got.T(), want.T()) {
		t.Error("views give other codes")
	}
	if !mat.Equal(signals, gaussian(20, 10, 1)) || !mat.Equal(atoms, gaussian(25, 10, 2)) {
		t.Error("the inputs changed")
	}
}

func TestOMPRefusesBadInput(t *testing.T) {
	good := gaussian(3, 2, 1)
	for _, c := range []struct {
		signals, atoms mat.Matrix
		sparsity       int
		want           string
	}{
		{nil, good, 1, "signals: the matrix is empty"},
		{good, (*mat.Dense)(nil), 1, "atoms: the matrix is empty"},
		{matrix([]float64{1, 2}, []float64{math.NaN(), 0}), good, 1, "signals: row 2, column 1 is NaN"},
		{good, matrix([]float64{1, math.Inf(1)}), 1, "atoms: row 1, column 2 is +Inf"},
		{good, good.T(), 1, "signals have 2 features but atoms have 3"},
		{good, good, 0, "sparsity is 0"},
		{good, mat.NewDense(40000, 2, nil), 1, "40000 atoms exceed the limit"},
		{scaled(1e200, good), scaled(1e-200, good), 1, "signal 1 overflows"},
	} {
		_, err := sparse.OMP(t.Context(), c.signals, c.atoms, c.sparsity)
		wantError(t, err, c.want)
	}
}

func TestOMPStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sparse.OMP(ctx, gaussian(9, 4, 1), gaussian(5, 4, 2), 2); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
