package sparse_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/sparse"
)

// K-SVD has local minima, so one start in ten finds a little under 90%. The test is of ten starts together.
func TestKSVDRecoversAPlantedDictionary(t *testing.T) {
	found := 0
	for seed := range uint64(10) {
		planted, codes := must(sparse.NoiseAtoms(50, 20, seed)), mat.NewDense(1500, 50, nil)
		random := rand.New(rand.NewPCG(seed, 7))
		for i := range 1500 {
			for _, k := range random.Perm(50)[:3] {
				codes.Set(i, k, random.NormFloat64())
			}
		}
		settings := sparse.Settings{Atoms: 50, Sparsity: 3, Iterations: 80, Seed: seed}
		learned := must(sparse.KSVD(t.Context(), linalg.Mul(codes, planted), settings))
		for k := range 50 {
			if bestCosine(planted.RawRowView(k), learned.Atoms, 50) > 0.99 {
				found++
			}
		}
	}
	if found < 450 {
		t.Errorf("recovered %d of 500 atoms", found)
	}
}

// The plain iteration forms each atom's error matrix from scratch.
func TestKSVDMatchesAPlainIteration(t *testing.T) {
	signals, atoms := gaussian(150, 10, 1), must(sparse.NoiseAtoms(14, 10, 2))
	got := must(sparse.KSVD(t.Context(), signals, sparse.Settings{Initial: atoms, Sparsity: 3, Iterations: 1}))

	codes := mat.DenseCopyOf(must(sparse.OMP(t.Context(), signals, atoms, 3)))
	var residuals mat.Dense
	for k := range 14 {
		x := mat.NewVecDense(150, mat.Col(nil, k, codes))
		codes.SetCol(k, make([]float64, 150))
		residuals.Sub(signals, linalg.Mul(codes, atoms))
		atom := linalg.Mul(x.T(), &residuals).RawRowView(0)
		floats.ScaleTo(atoms.RawRowView(k), 1/floats.Norm(atom, 2), atom)
		for i := range 150 {
			if x.AtVec(i) != 0 {
				codes.Set(i, k, floats.Dot(residuals.RawRowView(i), atoms.RawRowView(k)))
			}
		}
	}
	residuals.Sub(signals, linalg.Mul(codes, atoms))
	if !mat.EqualApprox(got.Atoms, atoms, 1e-12) {
		t.Error("the atoms differ")
	}
	if want := mat.Norm(&residuals, 2) / math.Sqrt(1500); !floats.EqualApprox(got.RMSE, []float64{want}, 1e-12) {
		t.Errorf("RMSE is %v, want %v", got.RMSE, want)
	}
}

func TestKSVDReplacesUnusedAndDuplicateAtoms(t *testing.T) {
	type row = []float64
	signals := matrix(row{1, 0, 0, 0}, row{0, 0, 2, 0}, row{0, 3, 0, 0}, row{1, 0.01, 0, 0})
	initial := matrix(row{1, 0, 0, 0}, row{0, 0, 0, 1}, row{1, 0.01, 0, 0})
	learned := must(sparse.KSVD(t.Context(), signals, sparse.Settings{Initial: initial, Sparsity: 1, Iterations: 2}))
	for i := range 4 {
		if cosine := bestCosine(signals.RawRowView(i), learned.Atoms, 3); cosine < 0.9999 {
			t.Errorf("no atom serves signal %d: the best cosine is %v", i, cosine)
		}
	}

	// Here both atoms stay in use, so only their likeness can part them.
	signals = matrix(row{1, 0, 0.01}, row{1, 0, -0.01}, row{1, 0.05, 0})
	initial = matrix(row{1, 0, 0}, row{1, 0.05, 0})
	learned = must(sparse.KSVD(t.Context(), signals, sparse.Settings{Initial: initial, Sparsity: 1, Iterations: 1}))
	if cosine := bestCosine(learned.Atoms.RawRowView(1), learned.Atoms, 1); cosine > 0.99 {
		t.Errorf("the duplicate is still there, at cosine %v", cosine)
	}
}

func TestKSVDOnDegenerateData(t *testing.T) {
	distinct := gaussian(3, 6, 1)
	constantColumn := gaussian(20, 4, 2)
	constantColumn.SetCol(1, slices.Repeat([]float64{5}, 20))
	for _, c := range []struct {
		name            string
		signals         *mat.Dense
		atoms, sparsity int
	}{
		{"8 atoms from 3 distinct rows", linalg.Rows(distinct, []int{0, 1, 2, 0, 1, 2, 0, 1, 2, 0}), 8, 2},
		{"all rows equal", linalg.Rows(distinct, []int{0, 0, 0, 0}), 3, 2},
		{"one signal", linalg.Rows(distinct, []int{0}), 2, 1},
		{"zero rows", matrix([]float64{0, 0}, []float64{1, 2}, []float64{0, 0}), 2, 1},
		{"one feature", gaussian(9, 1, 3), 4, 2},
		{"sparsity above the atoms", distinct, 3, 50},
		{"sparsity above the features", constantColumn, 8, 6},
		{"sparsity above the rank", linalg.Mul(gaussian(40, 3, 4), distinct), 10, 5},
	} {
		t.Run(c.name, func(t *testing.T) {
			learned := must(sparse.KSVD(t.Context(), c.signals, sparse.Settings{Atoms: c.atoms, Sparsity: c.sparsity}))
			wantUnitRows(t, learned.Atoms, c.atoms)
			codes := must(sparse.OMP(t.Context(), c.signals, learned.Atoms, c.sparsity))
			if !mat.EqualApprox(linalg.Mul(codes, learned.Atoms), c.signals, 1e-9) || !(learned.RMSE[9] < 1e-9) {
				t.Errorf("the signals can be coded exactly, but are not; RMSE %v", learned.RMSE)
			}
		})
	}
}

func TestKSVDDependsOnTheSeedAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	signals := gaussian(700, 40, 1)
	learn := func(signals mat.Matrix, seed uint64) *sparse.Result {
		return must(sparse.KSVD(t.Context(), signals, sparse.Settings{Atoms: 300, Iterations: 2, Seed: seed}))
	}
	want := learn(signals, 1)
	for _, threads := range []int{2, 7} {
		runtime.GOMAXPROCS(threads)
		if !reflect.DeepEqual(learn(signals, 1), want) {
			t.Errorf("%d threads give other bits", threads)
		}
	}
	if !reflect.DeepEqual(learn(transposedView(signals), 1), want) || !reflect.DeepEqual(learn(stridedView(signals), 1), want) {
		t.Error("a view gives other bits")
	}
	for _, factor := range []float64{1e-9, 1e6} {
		if !mat.EqualApprox(learn(scaled(factor, signals), 1).Atoms, want.Atoms, 1e-8) {
			t.Errorf("scaling by %g gives other atoms", factor)
		}
	}
	if mat.Equal(learn(signals, 2).Atoms, want.Atoms) {
		t.Error("the seed has no effect")
	}
	if !mat.Equal(signals, gaussian(700, 40, 1)) {
		t.Error("the signals changed")
	}
}

func TestKSVDReportsProgressUntilCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var calls [][2]int
	_, err := sparse.KSVD(ctx, gaussian(50, 6, 1), sparse.Settings{Progress: func(done, total int) {
		if calls = append(calls, [2]int{done, total}); done == 2 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || !slices.Equal(calls, [][2]int{{1, 10}, {2, 10}}) {
		t.Errorf("got %v after the calls %v", err, calls)
	}
}

func TestKSVDRefusesBadInput(t *testing.T) {
	good := gaussian(6, 2, 1)
	for _, c := range []struct {
		signals  mat.Matrix
		settings sparse.Settings
		want     string
	}{
		{nil, sparse.Settings{}, "empty"},
		{matrix([]float64{1, math.NaN()}), sparse.Settings{}, "row 1, column 2 is NaN"},
		{mat.NewDense(3, 2, nil), sparse.Settings{}, "the largest magnitude is 0"},
		{scaled(1e200, good), sparse.Settings{}, "the largest magnitude"},
		{good, sparse.Settings{Atoms: -1}, "the number of atoms is -1"},
		{good, sparse.Settings{Sparsity: -1}, "sparsity is -1"},
		{good, sparse.Settings{Iterations: -1}, "iterations -1"},
		{good, sparse.Settings{Initial: good.T()}, "initial atoms are 2×6"},
		{good, sparse.Settings{Initial: good, Atoms: 3}, "want 3 atoms"},
		{good, sparse.Settings{Initial: matrix([]float64{1, 0}, []float64{0, 0})}, "row 2 is zero"},
	} {
		_, err := sparse.KSVD(t.Context(), c.signals, c.settings)
		wantError(t, err, c.want)
	}
}

func TestInitialAtoms(t *testing.T) {
	signals := matrix([]float64{0, 0, 0}, []float64{1, 2, 3}, []float64{-2, -4, -6}, []float64{0, 5, 0})
	for seed := range uint64(10) {
		atoms := must(sparse.SampleAtoms(signals, 4, seed))
		wantUnitRows(t, atoms, 4)
		if min(bestCosine(signals.RawRowView(1), atoms, 2), bestCosine(signals.RawRowView(3), atoms, 2)) < 1-1e-12 {
			t.Errorf("seed %d: the first atoms are not the two distinct signals", seed)
		}
	}
	noise := must(sparse.NoiseAtoms(5, 3, 1))
	wantUnitRows(t, noise, 5)
	if !mat.Equal(noise, must(sparse.NoiseAtoms(5, 3, 1))) || mat.Equal(noise, must(sparse.NoiseAtoms(5, 3, 2))) {
		t.Error("the noise does not follow the seed")
	}
	_, err := sparse.SampleAtoms(signals, 0, 0)
	wantError(t, err, "the number of atoms is 0")
	_, err = sparse.NoiseAtoms(3, 0, 0)
	wantError(t, err, "the number of features is 0")
}
