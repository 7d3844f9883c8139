package linalg_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

func gaussianMatrix(rows, columns int) *mat.Dense {
	random := rand.New(rand.NewPCG(uint64(rows), uint64(columns)))
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	return m
}

func positiveDefinite(n int) *mat.Dense {
	root := gaussianMatrix(n, 2*n+3)
	return linalg.Mul(root, root.T())
}

func requireClose(t *testing.T, what string, got, want mat.Matrix) {
	t.Helper()
	var difference mat.Dense
	difference.Sub(got, want)
	if off := mat.Norm(&difference, 2) / mat.Norm(want, 2); !(off < 1e-10) {
		rows, _ := want.Dims()
		t.Errorf("%s of order %d is off by %g", what, rows, off)
	}
}

func gonumSolution(t *testing.T, a, b mat.Matrix) *mat.Dense {
	t.Helper()
	var solution mat.Dense
	if err := solution.Solve(a, b); err != nil {
		t.Fatal(err)
	}
	return &solution
}

// The orders lie on both sides of a block's and of a strip's edge.
var orders = []int{1, 7, 16, 17, 50, 145, 310}

func TestCholeskyMatchesGonum(t *testing.T) {
	simd.EachPath(func(string) {
		for _, n := range orders {
			a, b := positiveDefinite(n), gaussianMatrix(n, 101)
			factor, ok := linalg.NewCholesky(mat.DenseCopyOf(a))
			if logDet, _ := mat.LogDet(a); !ok || math.Abs(factor.LogDet()-logDet) > 1e-9 {
				t.Fatalf("order %d: %v, log det %v against %v", n, ok, factor.LogDet(), logDet)
			}
			want := gonumSolution(t, a, b)
			factor.Solve(b)
			requireClose(t, "the solution", b, want)

			var inverse mat.Dense
			if err := inverse.Inverse(a); err != nil {
				t.Fatal(err)
			}
			for _, start := range []int{0, n / 3} {
				got, scratch := gaussianMatrix(n-start, n-start), gaussianMatrix(n-start, n-start)
				factor.Trailing(start).InverseTo(got, scratch)
				requireClose(t, "the inverse", got, inverse.Slice(start, n, start, n))
			}
		}
	})
}

func TestLUMatchesGonum(t *testing.T) {
	for _, n := range orders {
		a, b := gaussianMatrix(n, n), gaussianMatrix(n, 3)
		lu, ok := linalg.NewLU(mat.DenseCopyOf(a))
		if logDet, _ := mat.LogDet(a); !ok || math.Abs(lu.LogDet()-logDet) > 1e-9 {
			t.Fatalf("order %d: %v, log det %v against %v", n, ok, lu.LogDet(), logDet)
		}
		got, transposed := mat.DenseCopyOf(b), mat.DenseCopyOf(b)
		lu.Solve(got)
		lu.SolveTransposed(transposed)
		requireClose(t, "the solution", got, gonumSolution(t, a, b))
		requireClose(t, "the transposed solution", transposed, gonumSolution(t, a.T(), b))
	}
}

func TestFactorizationsRefuseWhatTheyCannotSolve(t *testing.T) {
	thin := gaussianMatrix(40, 39)
	singular := linalg.Mul(thin, thin.T())
	indefinite := positiveDefinite(40)
	indefinite.Set(33, 33, -1)
	_, isLU := linalg.NewLU(mat.DenseCopyOf(singular))
	_, isCholesky := linalg.NewCholesky(indefinite)
	if isLU || isCholesky {
		t.Errorf("LU of a singular matrix: %v; Cholesky of an indefinite one: %v", isLU, isCholesky)
	}
	skewed := positiveDefinite(130)
	wasSymmetric := linalg.IsSymmetric(skewed)
	skewed.Set(129, 64, skewed.At(129, 64)+1e-9)
	if !wasSymmetric || linalg.IsSymmetric(skewed) {
		t.Error("IsSymmetric missed one entry")
	}
}

func TestFactorizationsIgnoreThreads(t *testing.T) {
	var inverses [2]*mat.Dense
	for i, threads := range []int{1, 3} {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		factor, _ := linalg.NewCholesky(positiveDefinite(300))
		inverses[i] = mat.NewDense(300, 300, nil)
		factor.InverseTo(inverses[i], mat.NewDense(300, 300, nil))
	}
	if !mat.Equal(inverses[0], inverses[1]) {
		t.Error("the inverses differ")
	}
}

func TestPrincipalDirectionsHoldTheVariance(t *testing.T) {
	x := gaussianMatrix(200, 90)
	x.Apply(func(_, j int, v float64) float64 { return v * math.Pow(0.9, float64(j)) }, x)
	x = linalg.Centered(x)
	variances, _, _ := linalg.Eigen(linalg.Mul(x.T(), x))
	directions, err := linalg.PrincipalDirections(x, 8, 0)
	if err != nil {
		t.Fatal(err)
	}
	for k, got := range linalg.SquaredNorms(linalg.Mul(directions, x.T())) {
		if math.Abs(got/variances[k]-1) > 1e-4 {
			t.Errorf("direction %d has %v of %v", k, got, variances[k])
		}
	}
	flat, err := linalg.PrincipalDirections(linalg.Centered(gaussianMatrix(4, 90)), 8, 0)
	if err != nil || flat.RawMatrix().Rows != 3 {
		t.Errorf("four points have three directions: %v", err)
	}
}
