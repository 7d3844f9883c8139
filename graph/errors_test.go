package graph_test

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/itdl-go/itdl/graph"
)

func firstError(formula graph.Formula, data graph.Data) error {
	program, err := graph.Compile(formula, data, 2, graph.Fused)
	if err != nil {
		return err
	}
	defer program.Close()
	_, _, err = program.Gradient(noise(4, 2, 1), 1)
	return err
}

func TestErrorsGiveTheAuthorsLine(t *testing.T) {
	var place string
	// at notes the line that it is called on.
	at := func(e graph.Expr) graph.Expr {
		_, file, line, _ := runtime.Caller(1)
		place = fmt.Sprintf("%s:%d", file, line)
		return e
	}
	for want, formula := range map[string]graph.Formula{
		"Mul: shapes 6×2 and 6×2 do not fit": func(g *graph.Graph) graph.Expr {
			product := at(g.Codes()).Mul(g.Codes())
			return product.Sum()
		},
		"Add: shapes 6×2 and 6×3 do not fit": func(g *graph.Graph) graph.Expr {
			sum := at(g.Codes()).Add(g.OneHot())
			return g.Wrap(gorgonia.Tanh(sum.Node())).Sum()
		},
		"Log gave NaN": func(g *graph.Graph) graph.Expr {
			logarithm := at(g.Codes()).Log()
			return logarithm.Sum()
		},
		"in Strips, Sqrt gave NaN": func(g *graph.Graph) graph.Expr {
			return graph.Strips(g.Codes(), g.Codes(), func(s *graph.Strip) graph.Expr {
				return at(s.InnerProducts()).Sqrt().RowSums()
			}).Sum()
		},
		"Eigenvalues: the matrix is not symmetric": func(g *graph.Graph) graph.Expr {
			spectrum := at(g.Codes()).T().Mul(g.Codes().Exp()).Eigenvalues()
			return spectrum.Sum()
		},
		"MatrixInverseSqrt needs a positive definite matrix": func(g *graph.Graph) graph.Expr {
			whitener := at(g.Codes()).Mul(g.Codes().T()).MatrixInverseSqrt()
			return whitener.Sum()
		},
		"Columns: [1, 3) is no range of 2 columns": func(g *graph.Graph) graph.Expr { return at(g.Codes()).Columns(1, 3) },
		"JoinColumns: shapes 6×2 and 4×2":          func(g *graph.Graph) graph.Expr { return at(g.Codes()).JoinColumns(g.Phi()) },
		"Diagonal: 6×2 is not square":              func(g *graph.Graph) graph.Expr { return at(g.Codes()).Diagonal() },
		"panicked: runtime error": func(g *graph.Graph) graph.Expr {
			return at(g.Codes()).Column(g.Labels()[6])
		},
		"panicked": func(g *graph.Graph) graph.Expr {
			indices := gorgonia.NewConstant(tensor.New(tensor.WithBacking([]int{0, -1})))
			picked := at(g.Wrap(gorgonia.ByIndices(g.Codes().Node(), indices, 0)))
			return picked.Sum()
		},
	} {
		if got := fmt.Sprint(firstError(formula, smallData(6))); !strings.Contains(got, want) || !strings.Contains(got, place) {
			t.Errorf("got %q, want %q at %s", got, want, place)
		}
	}
}

func TestTheDistanceBetweenEqualRowsIsZero(t *testing.T) {
	data := smallData(6)
	signals := data.Signals.(*mat.Dense)
	signals.SetRow(1, signals.RawRowView(0))
	formula := func(g *graph.Graph) graph.Expr {
		x, zero := g.Codes(), g.Scalar(0)
		inStrips := graph.Strips(x, x, func(s *graph.Strip) graph.Expr { return s.Distances().Greater(zero).RowSums() })
		return inStrips.Sum().Add(x.Distances(x).Greater(zero).Sum()).Add(x.Distances(x).Diagonal().Sum())
	}
	for _, engine := range []graph.Engine{graph.Fused, graph.Dense} {
		if apart, gradient := evaluate(t, formula, data, noise(4, 2, 1), engine); apart != 2*(36-8) || mat.Norm(gradient, 2) != 0 {
			t.Errorf("engine %d counts %v pairs apart, with the gradient %v", engine, apart, gradient)
		}
	}
}

// A class of one has no classmate. The exponential turns its −Inf into 0, as a plain sum has it.
func TestAFullyMaskedRowLogSumExp(t *testing.T) {
	data := smallData(4)
	overClassmates := func(sum func(products, mask graph.Expr) graph.Expr) graph.Formula {
		return func(g *graph.Graph) graph.Expr {
			return graph.Strips(g.Codes(), g.Codes(), func(s *graph.Strip) graph.Expr {
				return sum(s.InnerProducts(), s.SameClass().MulElem(s.NotItself()))
			}).Sum()
		}
	}
	plain := overClassmates(func(p, mask graph.Expr) graph.Expr { return p.Exp().MulElem(mask).RowSums() })
	masked := overClassmates(func(p, mask graph.Expr) graph.Expr { return p.Where(mask, math.Inf(-1)).RowLogSumExp().Exp() })
	want, wantGradient := evaluate(t, plain, data, noise(4, 2, 1), graph.Dense)
	for _, engine := range []graph.Engine{graph.Fused, graph.Dense} {
		value, gradient := evaluate(t, masked, data, noise(4, 2, 1), engine)
		if off := graph.RelativeError(gradient, wantGradient); !(math.Abs(value/want-1) < 1e-13 && off < 1e-13) {
			t.Errorf("engine %d: value %v, want %v; gradient off by %g", engine, value, want, off)
		}
	}
}
