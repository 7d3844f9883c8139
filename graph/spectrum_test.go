package graph_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
)

// evaluate returns a formula's value and gradient at σ = 1.
func evaluate(t *testing.T, formula graph.Formula, data graph.Data, phi *mat.Dense, engine graph.Engine) (float64, *mat.Dense) {
	t.Helper()
	value, gradient, err := compile(t, formula, data, phi.RawMatrix().Cols, engine).Gradient(phi, 1)
	if err != nil {
		t.Fatal(err)
	}
	return value, gradient
}

func diagonalPhi(values ...float64) *mat.Dense {
	phi := mat.NewDense(4, len(values), nil)
	for i, value := range values {
		phi.Set(i, i, value)
	}
	return phi
}

func TestSpectraWhereValuesRepeatOrVanish(t *testing.T) {
	nuclear := func(g *graph.Graph) graph.Expr { return g.Phi().SingularValues().Sum() }
	rootOfGram := func(g *graph.Graph) graph.Expr { return g.Phi().Mul(g.Phi().T()).Eigenvalues().Sqrt().Sum() }
	for _, c := range []struct {
		phi, gradient *mat.Dense
		value         float64
	}{
		{diagonalPhi(2, 2, 2), diagonalPhi(1, 1, 1), 6},
		{diagonalPhi(3, -3, 0), diagonalPhi(1, -1, 0), 6},
		{diagonalPhi(0, 0, 0), diagonalPhi(0, 0, 0), 0},
	} {
		for name, formula := range map[string]graph.Formula{"SingularValues": nuclear, "Eigenvalues": rootOfGram} {
			value, gradient := evaluate(t, formula, smallData(5), c.phi, graph.Fused)
			if math.Abs(value-c.value) > 1e-14 || !mat.EqualApprox(gradient, c.gradient, 1e-14) {
				t.Errorf("%s at\n%v\nis %v, with the gradient\n%v", name, mat.Formatted(c.phi), value, mat.Formatted(gradient))
			}
		}
	}
}

// The N×N Gram matrix has N − T zeros, which rounding scatters on both sides of 0.
func TestAGramMatrixHasTheSquaresOfTheSingularValues(t *testing.T) {
	byEigenvalues := func(g *graph.Graph) graph.Expr { return g.Codes().Mul(g.Codes().T()).Eigenvalues().Pow(0.6).Sum() }
	bySingularValues := func(g *graph.Graph) graph.Expr { return g.Codes().SingularValues().Pow(1.2).Sum() }
	value, gradient := evaluate(t, byEigenvalues, smallData(40), noise(4, 3, 2), graph.Fused)
	want, wantGradient := evaluate(t, bySingularValues, smallData(40), noise(4, 3, 2), graph.Fused)
	if off := graph.RelativeError(gradient, wantGradient); !(math.Abs(value/want-1) < 1e-12 && off < 1e-12) {
		t.Errorf("value %v, want %v; gradient off by %g", value, want, off)
	}
}

func TestMatrixValuesByHand(t *testing.T) {
	data := graph.Data{Signals: mat.NewDense(2, 2, []float64{5, 4, 4, 5})} // eigenvalues 9 and 1
	for name, c := range map[string]struct {
		operation func(x graph.Expr) graph.Expr
		want      *mat.Dense
	}{
		"Eigenvalues":       {func(x graph.Expr) graph.Expr { return x.Scale(-1).Eigenvalues() }, mat.NewDense(1, 2, []float64{-1, -9})},
		"SingularValues":    {func(x graph.Expr) graph.Expr { return x.Scale(-1).SingularValues() }, mat.NewDense(1, 2, []float64{9, 1})},
		"MatrixInverseSqrt": {func(x graph.Expr) graph.Expr { return x.Mul(x.MatrixInverseSqrt()) }, mat.NewDense(2, 2, []float64{2, 1, 1, 2})},
		"Diagonal":          {graph.Expr.Diagonal, mat.NewDense(2, 1, []float64{5, 5})},
		"columns": {
			func(x graph.Expr) graph.Expr { return x.JoinColumns(x.Square(), x).Columns(1, 4) },
			mat.NewDense(2, 3, []float64{4, 25, 16, 5, 16, 25}),
		},
	} {
		misfit := func(g *graph.Graph) graph.Expr { return c.operation(g.Codes()).Sub(g.Constant(c.want)).Abs().Sum() }
		if off, _ := evaluate(t, misfit, data, mat.NewDense(2, 2, []float64{1, 0, 0, 1}), graph.Fused); off > 1e-13 {
			t.Errorf("%s is off by %g", name, off)
		}
	}
}
