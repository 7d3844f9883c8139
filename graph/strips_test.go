package graph_test

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/simd"
)

type stripFormula = func(g *graph.Graph, s *graph.Strip) graph.Expr

func overCodes(formula stripFormula) graph.Formula {
	return func(g *graph.Graph) graph.Expr {
		return graph.Strips(g.Codes(), g.Codes(), func(s *graph.Strip) graph.Expr { return formula(g, s) })
	}
}

func student(_ *graph.Graph, s *graph.Strip) graph.Expr {
	k := s.SquaredDistances().AddConst(1).Pow(-1).MulElem(s.NotItself())
	return k.MulElem(s.SameClass()).RowSums().DivElem(k.RowSums()).Log()
}

var stripFormulas = map[string]graph.Formula{
	"student": overCodes(student),
	"hardest": overCodes(func(_ *graph.Graph, s *graph.Strip) graph.Expr {
		d := s.Distances()
		return d.Where(s.SameClass(), 0).RowMax().Sub(d.Where(s.OtherClass(), math.Inf(1)).RowMin()).Softplus()
	}),
	"mining": overCodes(func(g *graph.Graph, s *graph.Strip) graph.Expr {
		p := s.InnerProducts().DivElem(g.Sigma())
		return p.Where(p.Less(p.RowMax().Scale(0.5)).MulElem(s.NotItself()), -9).RowLogSumExp()
	}),
	"nearest": overCodes(func(_ *graph.Graph, s *graph.Strip) graph.Expr {
		d := s.SquaredDistances().Where(s.NotItself(), 1e3)
		return d.RowSmallest(3).Add(d.RowSmallest(2).Column(1).Sub(d).ReLU().RowSums()).Sub(s.InnerProducts().RowLargest(3))
	}),
	"a scalar, a row, a column and a matrix from outside": overCodes(func(g *graph.Graph, s *graph.Strip) graph.Expr {
		x := g.Codes()
		k := s.SquaredDistances().DivElem(x.Square().Mean()).Scale(-1).Exp().MulElem(x.RowSums().T()).Add(s.Rows(x.RowSums()))
		return k.Mul(x).Add(k.Square().Mul(x)).MulElem(s.Rows(x)).Sub(x.ColumnMeans())
	}),
	"a wide result":    overCodes(func(_ *graph.Graph, s *graph.Strip) graph.Expr { return s.Distances().MulElem(s.SameClass()) }),
	"the rows as such": overCodes(func(g *graph.Graph, s *graph.Strip) graph.Expr { return s.Rows(g.Codes()) }),
	"a second space": overCodes(func(g *graph.Graph, s *graph.Strip) graph.Expr {
		y := g.Codes().Exp()
		return s.Rows(y).Distances(y).MulElem(s.Rows(g.Signals()).SquaredDistances(g.Signals())).Add(s.NotItself()).Pow(1.5).RowSums()
	}),
	"plain Gorgonia": overCodes(func(g *graph.Graph, s *graph.Strip) graph.Expr {
		p := s.InnerProducts()
		return g.Wrap(gorgonia.HadamardProd(p.Apply(gorgonia.Tanh).Node(), p.Apply(gorgonia.Sigmoid).Node())).RowSums()
	}),
	"detached weights": overCodes(func(_ *graph.Graph, s *graph.Strip) graph.Expr {
		d := s.SquaredDistances()
		return d.Scale(-1).Exp().Detach().MulElem(d).RowSums().DivElem(d.RowSums().Detach())
	}),
	"detached rows, and a row from outside": overCodes(func(g *graph.Graph, s *graph.Strip) graph.Expr {
		x := g.Codes()
		return s.Rows(x).Detach().MulElem(s.InnerProducts().Mul(x.Detach())).MulElem(x.Exp().ColumnMeans().Detach())
	}),
	"columns": overCodes(func(g *graph.Graph, s *graph.Strip) graph.Expr {
		return s.InnerProducts().Columns(1, 3).JoinColumns(s.Distances().RowSums(), g.Codes().Exp().ColumnMeans())
	}),
	"samples against proxies": func(g *graph.Graph) graph.Expr {
		proxies := g.OneHot().T().Mul(g.Codes()).Scale(0.1)
		return graph.Strips(g.Codes(), proxies, func(s *graph.Strip) graph.Expr {
			return s.Distances().MulElem(s.Rows(g.OneHot())).RowSums().Add(s.InnerProducts().RowLogSumExp())
		})
	},
	"one proxy against samples": func(g *graph.Graph) graph.Expr {
		return graph.Strips(g.Codes().Exp().ColumnMeans(), g.Codes(), func(s *graph.Strip) graph.Expr { return s.Distances().RowSums() })
	},
	"constant strips": func(g *graph.Graph) graph.Expr {
		return graph.Strips(g.Signals(), g.Signals(), func(s *graph.Strip) graph.Expr { return s.Distances().RowMax() }).MulElem(g.Codes())
	},
	"strips of strips": func(g *graph.Graph) graph.Expr {
		first := overCodes(student)(g).Add(g.Codes())
		return graph.Strips(first, g.Codes(), func(s *graph.Strip) graph.Expr { return student(g, s) }).Exp()
	},
}

// The sizes lie around the edges of a strip, 32 rows, and of a tile, 192 columns.
func TestStripsMatchTheDenseEngine(t *testing.T) {
	for name, strips := range stripFormulas {
		for _, size := range [][2]int{{7, 9}, {32, 1}, {33, 3}, {192, 2}, {193, 3}} {
			samples, dims := size[0], size[1]
			t.Run(fmt.Sprintf("%s N=%d T=%d", name, samples, dims), func(t *testing.T) {
				formula := func(g *graph.Graph) graph.Expr { return weigh(g, strips(g)) }
				data, phi := smallData(samples), noise(4, dims, 2)
				phi.Scale(0.4, phi)
				wantValue, want, err := compile(t, formula, data, dims, graph.Dense).Gradient(phi, 0.8)
				if err != nil {
					t.Fatal(err)
				}
				program := compile(t, formula, data, dims, graph.Fused)
				simd.EachPath(func(path string) {
					value, gradient, err := program.Gradient(phi, 0.8)
					if err != nil {
						t.Fatal(err)
					}
					if off := graph.RelativeError(gradient, want); !(off < 1e-9 && math.Abs(value/wantValue-1) < 1e-9) {
						t.Errorf("%s: value %v, want %v; gradient off by %g", path, value, wantValue, off)
					}
				})
				if err := program.CheckGradient(phi, 0.8); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

// Under Mean the upstream gradient repeats, and one pass does both steps. Under Exp it moves with Φ.
func TestStripsGiveTheSameBitsWhateverCameBefore(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	data := smallData(2100)
	for name, reduce := range map[string]func(graph.Expr) graph.Expr{
		"Mean": graph.Expr.Mean, "Exp": func(e graph.Expr) graph.Expr { return e.Exp().Sum() },
	} {
		formula := func(g *graph.Graph) graph.Expr { return reduce(overCodes(student)(g)) }
		used := compile(t, formula, data, 2, graph.Fused)
		for run, threads := range []int{1, 2, 7, 3} {
			phi := noise(4, 2, uint64(min(run, 2)))
			runtime.GOMAXPROCS(threads)
			value, gradient, err := used.Gradient(phi, 1)
			runtime.GOMAXPROCS(1)
			fresh := compile(t, formula, data, 2, graph.Fused)
			_, want, _ := fresh.Gradient(phi, 1)
			if wantValue, _ := fresh.Value(phi, 1); err != nil || value != wantValue || !mat.Equal(gradient, want) {
				t.Errorf("%s differs in run %d, on %d threads: %v", name, run, threads, err)
			}
		}
	}
}

func TestDistancesAreSafeBetweenEqualRows(t *testing.T) {
	// Forty points far from the origin, at two places that are 5 apart.
	data := smallData(40)
	data.Signals.(*mat.Dense).Apply(func(i, j int, _ float64) float64 { return 1e4/3 + float64(i%3/2)*[]float64{3, 4, 0, 0}[j] }, data.Signals)
	formula := func(g *graph.Graph) graph.Expr {
		return overCodes(func(_ *graph.Graph, s *graph.Strip) graph.Expr { return s.Distances().RowSums() })(g).Sum().Scale(1.0 / (2 * 27 * 13))
	}
	want := mat.NewDense(4, 2, []float64{1.8, 2.4, 2.4, 3.2, 0, 0, 0, 0})
	for _, engine := range []graph.Engine{graph.Fused, graph.Dense} {
		value, gradient, err := compile(t, formula, data, 2, engine).Gradient(mat.NewDense(4, 2, []float64{1, 0, 0, 1, 0, 0, 0, 0}), 1)
		if err != nil || math.Abs(value-5) > 1e-11 || graph.RelativeError(gradient, want) > 1e-10 {
			t.Errorf("engine %d: got %v, %v, %v", engine, value, gradient, err)
		}
	}
}

// The expansion of a squared distance leaves some 1e-16 here, whose root would be 1e-8.
func TestTheDistanceToItselfIsZero(t *testing.T) {
	formula := func(g *graph.Graph) graph.Expr {
		return overCodes(func(_ *graph.Graph, s *graph.Strip) graph.Expr { return s.Distances().RowMin() })(g).Sum()
	}
	for _, engine := range []graph.Engine{graph.Fused, graph.Dense} {
		value, gradient, err := compile(t, formula, smallData(50), 20, engine).Gradient(noise(4, 20, 2), 1)
		if err != nil || value > 1e-100 || mat.Norm(gradient, 2) != 0 {
			t.Errorf("engine %d: got %v, %v", engine, value, err)
		}
	}
}

func TestMistakesInStripsAreErrors(t *testing.T) {
	for want, formula := range map[string]stripFormula{
		"down the columns needs more than one row": func(_ *graph.Graph, s *graph.Strip) graph.Expr { return s.Distances().Centered() },
		"T needs more than one row":                func(_ *graph.Graph, s *graph.Strip) graph.Expr { return s.Distances().T() },
		"with Strip.Rows":                          func(g *graph.Graph, s *graph.Strip) graph.Expr { return s.Distances().Add(g.Members()) },
		"Strip.Rows: shapes":                       func(g *graph.Graph, s *graph.Strip) graph.Expr { return s.Rows(g.Phi()) },
		"a row for each row":                       func(g *graph.Graph, _ *graph.Strip) graph.Expr { return g.Codes() },
		"the 7 smallest or largest":                func(_ *graph.Graph, s *graph.Strip) graph.Expr { return s.Distances().RowLargest(7) },
		"empty":                                    func(*graph.Graph, *graph.Strip) graph.Expr { return graph.Expr{} },
		"belongs outside Strips": func(g *graph.Graph, s *graph.Strip) graph.Expr {
			return g.Wrap(gorgonia.Transpose(s.Distances().Node()))
		},
		"outside any strip": func(_ *graph.Graph, s *graph.Strip) graph.Expr {
			return graph.Strips(s.Distances(), s.Distances(), (*graph.Strip).Distances)
		},
		"SameClass needs 6 rows on both sides": func(g *graph.Graph, _ *graph.Strip) graph.Expr {
			return graph.Strips(g.Codes(), g.Phi(), (*graph.Strip).SameClass)
		},
		"distances: shapes 6×2 and 6×4": func(g *graph.Graph, _ *graph.Strip) graph.Expr {
			return graph.Strips(g.Codes(), g.Signals(), (*graph.Strip).Distances)
		},
	} {
		_, err := graph.Compile(func(g *graph.Graph) graph.Expr { return overCodes(formula)(g).Sum() }, smallData(6), 2, graph.Fused)
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSquareMatricesGetANoteOrARefusal(t *testing.T) {
	square := func(g *graph.Graph) graph.Expr { return g.Codes().Distances(g.Codes()).Mean() }
	inStrips := func(g *graph.Graph) graph.Expr { return overCodes(student)(g).Mean() }
	if note := compile(t, square, smallData(3000), 2, graph.Fused).Note(); !strings.Contains(note, "3000×3000") || !strings.Contains(note, "graph.Strips") {
		t.Errorf("the note is %q", note)
	}
	if note := compile(t, square, smallData(300), 2, graph.Fused).Note() + compile(t, inStrips, smallData(3000), 2, graph.Fused).Note(); note != "" {
		t.Errorf("small data, or strips, got the note %q", note)
	}
	if runtime.GOOS != "linux" {
		return // The system may not say what is available.
	}
	for _, formula := range []graph.Formula{square, func(g *graph.Graph) graph.Expr { return g.Identity(g.Samples()).Mul(g.Codes()).Sum() }} {
		if _, err := graph.Compile(formula, smallData(500_000), 2, graph.Fused); !strings.Contains(fmt.Sprint(err), "is available; graph.Strips") {
			t.Errorf("got %v, want a refusal", err)
		}
	}
}
