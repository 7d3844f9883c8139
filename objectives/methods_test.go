package objectives_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

func simSiam(g *graph.Graph) graph.Expr {
	first, second := g.Views(g.Codes())
	_, dims := first.Dims()
	predictor := g.Learned("predictor", g.Identity(dims))
	agreement := func(a, b graph.Expr) graph.Expr {
		return a.Mul(predictor).UnitRows().MulElem(b.Detach().UnitRows()).RowSums().Mean()
	}
	return agreement(first, second).Add(agreement(second, first))
}

func covariance(g *graph.Graph, a, b graph.Expr) graph.Expr {
	rows, _ := a.Dims()
	return a.Centered().T().Mul(b.Centered()).DivElem(g.Scalar(float64(rows - 1)))
}

func vicReg(g *graph.Graph) graph.Expr {
	first, second := g.Views(g.Codes())
	loss := first.Sub(second).Square().Mean().Scale(25)
	for _, view := range []graph.Expr{first, second} {
		c := covariance(g, view, view)
		shortfall := c.Diagonal().AddConst(1e-4).Sqrt().Scale(-1).AddConst(1).ReLU()
		loss = loss.Add(shortfall.Mean().Scale(25)).Add(c.Square().Sum().Sub(c.Diagonal().Square().Sum()))
	}
	return loss.Scale(-1)
}

func canonicalCorrelation(g *graph.Graph) graph.Expr {
	first, second := g.Views(g.Codes())
	_, dims := first.Dims()
	whitener := func(x graph.Expr) graph.Expr {
		return covariance(g, x, x).Add(g.Identity(dims).Scale(1e-3)).MatrixInverseSqrt()
	}
	return whitener(first).Mul(covariance(g, first, second)).Mul(whitener(second)).SingularValues().Sum()
}

func straightThrough(g *graph.Graph) graph.Expr {
	x := g.Codes()
	signs := x.Greater(g.Scalar(0)).Scale(2).AddConst(-1)
	bits := x.Add(signs.Sub(x).Detach())
	return g.OneHot().Centered().T().Mul(bits).Square().Mean()
}

// swav predicts each view's balanced assignment to learned prototypes, from Sinkhorn's steps, by the other view.
func swav(g *graph.Graph) graph.Expr {
	z := g.Codes().UnitRows()
	_, dims := z.Dims()
	first, second := g.Views(z.Mul(g.Learned("prototypes", g.Identity(dims).JoinColumns(g.Identity(dims).Scale(-1)))))
	plan := first.Scale(2).Exp()
	for range 3 {
		plan = plan.DivElem(plan.ColumnSums())
		plan = plan.DivElem(plan.RowSums())
	}
	return plan.Detach().MulElem(second.Sub(second.RowLogSumExp())).Mean()
}

func sparseAutoencoder(g *graph.Graph) graph.Expr {
	residuals := g.Responses().Mul(g.Atoms()).Sub(g.Signals())
	penalties := g.Responses().Abs().Mean().Add(g.Atoms().Square().Sum().Scale(0.01))
	return residuals.Square().Mean().Add(penalties).Scale(-1)
}

func TestPublishedMethodsConform(t *testing.T) {
	for name, formula := range map[string]graph.Formula{
		"SimSiam": simSiam, "VICReg": vicReg, "CCA": canonicalCorrelation, "straight-through": straightThrough, "SwAV": swav,
	} {
		if err := objectives.Check(objectives.New(name, formula)); err != nil {
			t.Error(err)
		}
	}
	rectified := func(e *graph.Encoding) graph.Expr { return e.Signals().Mul(e.Atoms().T()).ReLU() }
	if err := objectives.CheckWith(objectives.New("L1", sparseAutoencoder), objectives.CheckSettings{Encoder: rectified}); err != nil {
		t.Error(err)
	}
}

func TestCheckCatchesSwappedShapes(t *testing.T) {
	swapped := objectives.New("swapped", func(g *graph.Graph) graph.Expr { return g.Codes().MulElem(g.OneHot()).Mean() })
	if err := objectives.Check(swapped); !strings.Contains(fmt.Sprint(err), "do not fit") {
		t.Errorf("got %v", err)
	}
	if err := objectives.CheckWith(swapped, objectives.CheckSettings{Dims: 5, Classes: 5}); err != nil {
		t.Error(err)
	}
	if err := objectives.CheckWith(swapped, objectives.CheckSettings{Classes: 1}); !strings.Contains(fmt.Sprint(err), "two classes") {
		t.Errorf("one class gave %v", err)
	}
}

// Supervised objectives ignore the unlabelled samples, and those that read no labels ignore the labels.
func TestEachObjectiveBesideUnlabeledSamples(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	signals, phi := mat.NewDense(45, 4, nil), mat.NewDense(4, 3, nil)
	for _, m := range []*mat.Dense{signals, phi} {
		m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	}
	mixed := graph.Data{Signals: signals}
	var labeled graph.Data
	var entries []float64
	for row := range 45 {
		label := []int{0, graph.Unlabeled, 1, 2, graph.Unlabeled, 0, 1}[row%7]
		mixed.Labels = append(mixed.Labels, label)
		mixed.Copies = append(mixed.Copies, row/2)
		if label != graph.Unlabeled {
			labeled.Labels = append(labeled.Labels, label)
			entries = append(entries, signals.RawRowView(row)...)
		}
	}
	labeled.Signals = mat.NewDense(len(labeled.Labels), 4, entries)
	for _, name := range objectives.Names() {
		objective, reference := parse(t, name), labeled
		reads, err := objectives.ReadsOf(objective, 3)
		if err != nil || reads.Labels == slices.Contains([]string{"infonce", "reconstruction", "incoherence"}, name) {
			t.Errorf("%s reads %+v: %v", name, reads, err)
		}
		if name == "infomax" { // It has a golden value with unlabelled samples.
			continue
		}
		if !reads.Labels {
			reference = graph.Data{Signals: signals, Copies: mixed.Copies}
		}
		if got, want := evaluate(t, objective, mixed, phi), evaluate(t, objective, reference, phi); math.Abs(got/want-1) > 1e-12 {
			t.Errorf("%s = %v, want %v", name, got, want)
		}
	}
}
