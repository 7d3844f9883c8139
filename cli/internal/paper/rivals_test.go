package paper

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/testkit"
)

func normalMatrix(rows, columns int, deviation float64, seed uint64) *mat.Dense {
	random, m := rand.New(rand.NewPCG(seed, 7)), mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return deviation * random.NormFloat64() }, m)
	return m
}

// In this problem the classifier pulls the codes well away from the lasso's.
func supervisedProblem() (c *supervisedCoder, signals *mat.Dense, signs []float64) {
	c = &supervisedCoder{fidelity: 3, atoms: normalMatrix(4, 9, 0.3, 1), weights: normalMatrix(4, 1, 3, 2), bias: normalMatrix(1, 1, 1, 3)}
	return c, normalMatrix(12, 9, 0.3, 4), slices.Repeat([]float64{1, -1}, 6)
}

func TestSupervisedCodesAreMinima(t *testing.T) {
	c, signals, signs := supervisedProblem()
	own, other, err := c.codeBothWays(t.Context(), signals, signs)
	if err != nil || mat.EqualApprox(own, other, 0.1) {
		t.Fatalf("the sign plays no part, or %v", err)
	}
	for i, sign := range signs {
		for sign, code := range map[float64][]float64{sign: own.RawRowView(i), -sign: other.RawRowView(i)} {
			for k := range code {
				for _, step := range []float64{-1e-3, 1e-3} {
					moved := slices.Clone(code)
					if moved[k] += step; !(c.cost(signals.RawRowView(i), moved, sign) > c.cost(signals.RawRowView(i), code, sign)) {
						t.Errorf("signal %d, sign %v: %v is better than %v", i, sign, moved, code)
					}
				}
			}
		}
	}
}

// The differences code the signals anew at each point, which the graph does not.
func TestSupervisedGradientsAreThoseOfTheWholeLoss(t *testing.T) {
	const mu = 0.8
	c, signals, signs := supervisedProblem()
	program := must(sdl{fidelity: c.fidelity}.compile(12, 9, 4))
	defer program.Close()
	byPhi, byLearned, err := c.gradients(t.Context(), program, signals, signs, mu)
	if err != nil {
		t.Fatal(err)
	}
	loss := func() (mean float64) {
		own, _, _ := c.codeBothWays(t.Context(), signals, signs)
		for i, margin := range must(c.margins(t.Context(), signals)) {
			mean += (mu*math.Log1p(math.Exp(-signs[i]*margin)) + (1-mu)*c.cost(signals.RawRowView(i), own.RawRowView(i), signs[i])) / 12
		}
		return mean
	}
	for m, got := range map[*mat.Dense]mat.Matrix{c.atoms: byPhi.T(), c.weights: byLearned["weights"], c.bias: byLearned["bias"]} {
		start, want := slices.Clone(linalg.Entries(m)), mat.DenseCopyOf(m)
		fd.Gradient(linalg.Entries(want), func(x []float64) float64 {
			copy(linalg.Entries(m), x)
			return loss()
		}, start, &fd.Settings{Formula: fd.Central, Step: 1e-4})
		copy(linalg.Entries(m), start)
		if relative := graph.RelativeError(got, want); !(relative < 1e-3) {
			t.Errorf("off by %g:\n got %v\nwant %v", relative, got, want)
		}
	}
}

// On orthonormal atoms the best code is a soft threshold.
func TestLocalCosts(t *testing.T) {
	const l1 = 0.2
	signal, mean := []float64{0.9, 0.05, 0.3}, []float64{-2, 1}
	want := signal[2] * signal[2]
	for k, m := range mean {
		x := max(0, signal[k]+meanWeight*m-l1/2) / (1 + meanWeight)
		want += (signal[k]-x)*(signal[k]-x) + l1*x + meanWeight*(x-m)*(x-m)
	}
	got := must(localCosts(t.Context(), mat.NewDense(1, 3, signal), mat.NewDense(2, 3, []float64{1, 0, 0, 0, 1, 0}), mean, l1))
	if !floats.EqualApprox(got, []float64{want}, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRivalsRunOnlyWhenAskedFor(t *testing.T) {
	testkit.SkipIfShort(t)
	ran := errors.New("the rivals ran")
	for _, asked := range []bool{false, true} {
		s := &split{experiment: &experiment{Options: Options{Rivals: asked}, study: study{rivals: func(context.Context, *split) error { return ran }}}}
		if err := s.measureRivals(t.Context()); errors.Is(err, ran) != asked {
			t.Errorf("asked: %v; got %v", asked, err)
		}
	}
}
