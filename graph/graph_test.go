package graph_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph"
)

func noise(rows, columns int, seed uint64) *mat.Dense {
	random, m := rand.New(rand.NewPCG(seed, 1)), mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	return m
}

func smallData(samples int) graph.Data {
	labels := make([]int, samples)
	for i := range labels {
		labels[i] = i % 3
	}
	return graph.Data{Signals: noise(samples, 4, 1), Labels: labels}
}

func compile(t *testing.T, formula graph.Formula, data graph.Data, dims int, engine graph.Engine) *graph.Program {
	t.Helper()
	program, err := graph.Compile(formula, data, dims, engine)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(program.Close)
	return program
}

// weigh reduces e with unequal weights, so that the upstream gradient varies.
func weigh(g *graph.Graph, e graph.Expr) graph.Expr {
	rows, columns := e.Dims()
	return e.MulElem(g.Constant(noise(rows, columns, 9))).Sum()
}

func TestEveryOperationHasTheRightGradient(t *testing.T) {
	type operation = func(g *graph.Graph, x graph.Expr) graph.Expr
	gram := func(g *graph.Graph, x graph.Expr) graph.Expr {
		_, dims := x.Dims()
		return x.T().Mul(x.Exp()).Add(g.Identity(dims).Scale(50))
	}
	for name, operation := range map[string]operation{
		"broadcasts": func(_ *graph.Graph, x graph.Expr) graph.Expr {
			return x.Sub(x.RowSums().Square()).DivElem(x.Square().ColumnSums()).MulElem(x.Mean()).Add(x.ColumnMeans())
		},
		"outer product": func(_ *graph.Graph, x graph.Expr) graph.Expr { return x.RowSums().Mul(x.ColumnSums()) },
		"roots":         func(_ *graph.Graph, x graph.Expr) graph.Expr { return x.Exp().Sqrt().Add(x.Exp().InverseSqrt()) },
		"root of zero":  func(_ *graph.Graph, x graph.Expr) graph.Expr { return x.Scale(0).Square().Sqrt().Add(x) },
		"Log2":          func(_ *graph.Graph, x graph.Expr) graph.Expr { return x.Square().AddConst(1).Log2() },
		"Reshape": func(_ *graph.Graph, x graph.Expr) graph.Expr {
			rows, columns := x.Dims()
			return x.Reshape(columns, rows).Exp().T().MulElem(x)
		},
		"RowMax":       func(_ *graph.Graph, x graph.Expr) graph.Expr { return x.RowMax() },
		"tied RowMax":  func(g *graph.Graph, x graph.Expr) graph.Expr { return x.RowSums().Add(g.OneHot().Scale(0)).RowMax() },
		"RowMin":       func(_ *graph.Graph, x graph.Expr) graph.Expr { return x.RowMin() },
		"ReLU and Abs": func(_ *graph.Graph, x graph.Expr) graph.Expr { return x.ReLU().Add(x.AddConst(0.3).Abs()) },
		"Softplus":     func(_ *graph.Graph, x graph.Expr) graph.Expr { return x.Scale(3).Softplus() },
		"Pow": func(_ *graph.Graph, x graph.Expr) graph.Expr {
			return x.Pow(5).Add(x.Exp().Pow(-2)).Add(x.Exp().Pow(1.7)).Add(x.Pow(0))
		},
		"Where":     func(g *graph.Graph, x graph.Expr) graph.Expr { return x.Where(x.Greater(g.Scalar(0.1)), 2) },
		"Trace":     func(g *graph.Graph, x graph.Expr) graph.Expr { return gram(g, x).Trace() },
		"UnitRows":  func(g *graph.Graph, x graph.Expr) graph.Expr { return x.Mul(g.Phi().T()).Exp().UnitRows() },
		"PickRows":  func(_ *graph.Graph, x graph.Expr) graph.Expr { return x.PickRows([]int{3, 0, 3}) },
		"distances": func(g *graph.Graph, x graph.Expr) graph.Expr { return x.Distances(x).Mul(x.SquaredDistances(g.Phi())) },
		"ranks": func(_ *graph.Graph, x graph.Expr) graph.Expr {
			return x.T().RowSmallest(3).Add(x.T().RowLargest(2).Column(1))
		},
		"other kernels": func(g *graph.Graph, x graph.Expr) graph.Expr {
			return graph.Laplacian(x, g.Sigma()).Mul(graph.StudentT(x, x.Square().Mean()).OffDiagonal().Mul(x))
		},
		"RowLogSumExp":      func(_ *graph.Graph, x graph.Expr) graph.Expr { return x.AddConst(800).RowLogSumExp() },
		"Solve":             func(g *graph.Graph, x graph.Expr) graph.Expr { return gram(g, x).Solve(x.T()) },
		"LogDet":            func(g *graph.Graph, x graph.Expr) graph.Expr { return gram(g, x).LogDet() },
		"MatrixInverseSqrt": func(g *graph.Graph, x graph.Expr) graph.Expr { return gram(g, x).MatrixInverseSqrt() },
		"Eigenvalues":       func(g *graph.Graph, x graph.Expr) graph.Expr { return gram(g, x).Add(gram(g, x).T()).Eigenvalues() },
		"SingularValues": func(_ *graph.Graph, x graph.Expr) graph.Expr {
			return x.SingularValues().Add(x.Exp().T().SingularValues())
		},
		"Diagonal": func(g *graph.Graph, x graph.Expr) graph.Expr { return gram(g, x).Diagonal() },
		"columns":  func(g *graph.Graph, x graph.Expr) graph.Expr { return x.JoinColumns(g.OneHot(), x.Exp()).Columns(1, 5) },
		"Detach": func(_ *graph.Graph, x graph.Expr) graph.Expr {
			return x.Exp().Detach().MulElem(x).DivElem(x.Square().Sum().Detach())
		},
		"Atoms": func(g *graph.Graph, _ graph.Expr) graph.Expr { return g.Atoms() },
		"plain Gorgonia": func(g *graph.Graph, x graph.Expr) graph.Expr {
			return g.Wrap(gorgonia.Sum(x.Apply(gorgonia.Tanh).Node(), 1)).MulElem(x)
		},
		"vectors along both axes": func(g *graph.Graph, x graph.Expr) graph.Expr {
			byColumn, byRow := g.Wrap(gorgonia.Mean(x.Node(), 0)), g.Wrap(gorgonia.Sum(x.Node(), 1))
			return x.Sub(byColumn.Scale(2).Square()).MulElem(byRow.Add(byRow.Exp()))
		},
		"kernel by x": func(g *graph.Graph, x graph.Expr) graph.Expr { return graph.Gaussian(x, g.Sigma()).Mul(g.OneHot()) },
		"kernel by v": func(g *graph.Graph, x graph.Expr) graph.Expr { return graph.Gaussian(g.Signals(), g.Sigma()).Mul(x) },
		"kernel by sigma": func(g *graph.Graph, x graph.Expr) graph.Expr {
			return graph.Gaussian(g.Signals(), x.Square().Mean()).Mul(g.OneHot())
		},
		"kernel by all": func(_ *graph.Graph, x graph.Expr) graph.Expr {
			return graph.Gaussian(x, x.Square().Mean().Sqrt()).OffDiagonal().Mul(x.Square())
		},
		"quadratic form by all": func(_ *graph.Graph, x graph.Expr) graph.Expr {
			return graph.Gaussian(x, x.Square().Mean().Sqrt()).Mul(x).MulElem(x).Sum()
		},
		"Orthonormal": func(g *graph.Graph, _ graph.Expr) graph.Expr { return graph.Orthonormal((*graph.Graph).Codes)(g).Exp() },
		"two kernels": func(g *graph.Graph, x graph.Expr) graph.Expr {
			return graph.Gaussian(x, g.Sigma().Scale(2)).Mul(graph.Gaussian(x, g.Sigma()).Mul(g.OneHot()))
		},
	} {
		for _, dims := range []int{1, 3} {
			t.Run(fmt.Sprint(name, " T=", dims), func(t *testing.T) {
				formula := func(g *graph.Graph) graph.Expr { return weigh(g, operation(g, g.Codes())) }
				data, phi := smallData(14), noise(4, dims, 2)
				phi.Scale(0.5, phi)
				differences, err := compile(t, formula, data, dims, graph.Fused).FiniteDifferences(phi, 0.8, 1e-4)
				if err != nil {
					t.Fatal(err)
				}
				for _, engine := range []graph.Engine{graph.Fused, graph.Dense} {
					program := compile(t, formula, data, dims, engine)
					for run := range 2 {
						_, gradient, err := program.Gradient(phi, 0.8)
						if err != nil {
							t.Fatal(err)
						}
						if relative := graph.RelativeError(gradient, differences); !(relative < 1e-7) {
							t.Errorf("engine %d, run %d: relative error %g", engine, run, relative)
						}
					}
				}
			})
		}
	}
}

func TestValues(t *testing.T) {
	data := graph.Data{Signals: mat.NewDense(2, 2, []float64{1, 2, 3, 5}), Labels: []int{0, 1}}
	for want, formula := range map[float64]graph.Formula{
		math.Log2(30): func(g *graph.Graph) graph.Expr { return g.Codes().Log2().Sum() },
		4:             func(g *graph.Graph) graph.Expr { return g.Codes().RowMin().Sum() },
		6:             func(g *graph.Graph) graph.Expr { return g.Codes().Trace() },
		5:             func(g *graph.Graph) graph.Expr { return g.Codes().AddConst(-3).Abs().Sum() },
		2:             func(g *graph.Graph) graph.Expr { return g.Codes().AddConst(-3).ReLU().Sum() },
		-5: func(g *graph.Graph) graph.Expr {
			return g.Codes().Scale(-1).RowSmallest(2).PickRows([]int{1}).Column(0)
		},
		3:                                func(g *graph.Graph) graph.Expr { return g.Codes().Reshape(1, 4).RowLargest(3).Column(1) },
		26:                               func(g *graph.Graph) graph.Expr { return g.Codes().SquaredDistances(g.Codes()).Sum() },
		2 * math.Sqrt(13):                func(g *graph.Graph) graph.Expr { return g.Codes().Distances(g.Codes()).Sum() },
		3/math.Sqrt(5) + 8/math.Sqrt(34): func(g *graph.Graph) graph.Expr { return g.Codes().UnitRows().Sum() },
		-9:                               func(g *graph.Graph) graph.Expr { return g.Codes().Scale(-1).Pow(3).PickRows([]int{0}).Sum() },
		11:                               func(g *graph.Graph) graph.Expr { return g.Codes().Scale(1000).Softplus().Sum().Scale(1e-3) },
		-50:                              func(g *graph.Graph) graph.Expr { return g.Codes().Scale(-50).Softplus().Sum().Log() },
		7:                                func(g *graph.Graph) graph.Expr { return g.Codes().RowMax().Sum() },
		-1:                               func(g *graph.Graph) graph.Expr { return g.Codes().Solve(g.Identity(2)).Sum() },
		math.Log(4):                      func(g *graph.Graph) graph.Expr { return g.Codes().Scale(2).LogDet() },
		math.Log((math.E + math.Exp(2)) * (math.Exp(3) + math.Exp(5))): func(g *graph.Graph) graph.Expr {
			return g.Codes().RowLogSumExp().Sum()
		},
		2 * math.Exp(-13.0/4): func(g *graph.Graph) graph.Expr {
			return graph.Gaussian(g.Codes(), g.Sigma()).OffDiagonal().Mul(g.OneHot()).Sum()
		},
	} {
		got, err := compile(t, formula, data, 2, graph.Fused).Value(mat.NewDiagDense(2, []float64{1, 1}), 1)
		if err != nil || math.Abs(got-want) > 1e-13 {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
}

func TestConstantsThatPrintAlikeStayApart(t *testing.T) {
	a, b := mat.NewDense(40, 40, nil), mat.NewDense(40, 40, nil)
	b.Set(20, 20, 1)
	formula := func(g *graph.Graph) graph.Expr { return g.Constant(b).Sub(g.Constant(a)).Sum().MulElem(g.Phi().Sum()) }
	if got, err := compile(t, formula, smallData(5), 1, graph.Fused).Value(mat.NewDense(4, 1, []float64{1, 1, 1, 1}), 1); got != 4 {
		t.Errorf("got %v, %v; want 4", got, err)
	}
}

func TestSetSignalsEqualsCompilingAgain(t *testing.T) {
	formula := func(g *graph.Graph) graph.Expr { return g.Codes().Square().DivElem(g.SquaredNorms()).Sum() }
	data, phi := smallData(9), noise(4, 2, 2)
	program := compile(t, formula, data, 2, graph.Fused)
	data.Signals = noise(4, 9, 5).T()
	if err := program.SetSignals(data.Signals); err != nil {
		t.Fatal(err)
	}
	got, _ := program.Value(phi, 1)
	if want, err := compile(t, formula, data, 2, graph.Fused).Value(phi, 1); err != nil || got != want {
		t.Errorf("got %v, want %v, %v", got, want, err)
	}
}

func TestMistakesAreErrors(t *testing.T) {
	for want, formula := range map[string]graph.Formula{
		"Mul: shapes 6×2 and 6×2 do not fit": func(g *graph.Graph) graph.Expr { return g.Codes().Mul(g.Codes()).Log().Sum() },
		"Add: shapes 6×2 and 6×3":            func(g *graph.Graph) graph.Expr { return g.Codes().Add(g.OneHot()).Sum() },
		"Kernel.Mul":                         func(g *graph.Graph) graph.Expr { return graph.Gaussian(g.Codes(), g.Sigma()).Mul(g.Phi()).Sum() },
		"does not depend on Φ":               func(g *graph.Graph) graph.Expr { return g.Signals().Sum() },
		"fits both axes": func(g *graph.Graph) graph.Expr {
			gram := g.Phi().T().Mul(g.Phi())
			return gram.Sub(g.Wrap(gorgonia.Mean(gram.Node(), 0)).Scale(2)).Sum()
		},
		"empty":          func(*graph.Graph) graph.Expr { return graph.Expr{}.Scale(2).Sum() },
		"panicked: oops": func(*graph.Graph) graph.Expr { panic("oops") },
		"nil":            nil,
	} {
		if _, err := graph.Compile(formula, smallData(6), 2, graph.Fused); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}

	formula := func(g *graph.Graph) graph.Expr { return g.Phi().T().Mul(g.Phi()).Solve(g.Identity(2)).Sum().Log() }
	if _, err := graph.Compile(formula, graph.Data{Signals: noise(2, 4, 1), Labels: []int{7, -1}}, 2, graph.Fused); err == nil {
		t.Error("labels 7 and -1 were accepted as class numbers")
	}
	program := compile(t, formula, smallData(6), 2, graph.Fused)
	if _, err := program.Value(mat.NewDense(4, 2, nil), 1); !errors.Is(err, graph.ErrNotFinite) {
		t.Errorf("a singular matrix gave %v", err)
	}
	if _, err := program.Value(noise(4, 2, 1), 1); err != nil {
		t.Errorf("a run after a failed one: %v", err)
	}
	if _, err := program.Value(noise(2, 4, 1), 1); !strings.Contains(fmt.Sprint(err), "must be 4×2") {
		t.Errorf("a transposed Φ gave %v", err)
	}
	if _, err := program.Value(noise(4, 2, 1), 0); err == nil {
		t.Error("σ = 0 was accepted")
	}
	program.Close()
	if _, err := program.Value(noise(4, 2, 1), 1); err == nil {
		t.Error("a closed program ran")
	}
}

func TestDOTIsRepeatable(t *testing.T) {
	var texts [2]strings.Builder
	for i := range texts {
		formula := func(g *graph.Graph) graph.Expr { return graph.Gaussian(g.Codes(), g.Sigma()).Mul(g.OneHot()).Sum() }
		if err := compile(t, formula, smallData(6), 2, graph.Fused).WriteDOT(&texts[i]); err != nil {
			t.Fatal(err)
		}
	}
	if text := texts[0].String(); text != texts[1].String() || !strings.Contains(text, `"kernelProduct by x\n6×2"`) || !strings.Contains(text, "-> gradient;") {
		t.Errorf("got\n%s\nand\n%s", text, texts[1].String())
	}
}

func TestNaNErrorsNameTheOperation(t *testing.T) {
	for want, formula := range map[string]graph.Formula{
		"Gorgonia's ln gave NaN":     func(g *graph.Graph) graph.Expr { return g.Codes().Apply(gorgonia.Log).Exp().Sum() },
		"value is NaN: Log gave NaN": func(g *graph.Graph) graph.Expr { return g.Codes().Log().Exp().Sum() },
		"Exp gave +Inf":              func(g *graph.Graph) graph.Expr { return g.Codes().AddConst(800).Exp().Log().Sum() },
		"the gradient of Log gave":   func(g *graph.Graph) graph.Expr { return g.Codes().Scale(0).Log().Exp().Sum() },
		"in Strips, Sqrt gave NaN": func(g *graph.Graph) graph.Expr {
			return graph.Strips(g.Codes(), g.Codes(), func(s *graph.Strip) graph.Expr { return s.InnerProducts().Sqrt().RowMax() }).Sum()
		},
		"in Strips, the gradient of Log gave": func(g *graph.Graph) graph.Expr {
			return graph.Strips(g.Codes(), g.Codes(), func(s *graph.Strip) graph.Expr {
				return s.SquaredDistances().MulElem(s.NotItself()).Log().Where(s.NotItself(), 0).RowSums()
			}).Sum()
		},
		"Mul gave +Inf": func(g *graph.Graph) graph.Expr {
			huge := g.Codes().Square().Scale(1e200)
			return huge.T().Mul(huge).Sum()
		},
	} {
		_, _, err := compile(t, formula, smallData(40), 2, graph.Fused).Gradient(noise(4, 2, 1), 1)
		if !errors.Is(err, graph.ErrNotFinite) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
