package graph_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
)

// partlyLabeled has the codes 1, 2, 4, … 32 under Φ = 1, so that a sum of codes tells its rows.
func partlyLabeled() graph.Data {
	return graph.Data{
		Signals: mat.NewDense(6, 1, []float64{1, 2, 4, 8, 16, 32}),
		Labels:  []int{0, graph.Unlabeled, 1, 0, graph.Unlabeled, 1},
		Copies:  []int{7, 7, 3, 7, 5, 3},
		Groups:  []int{1, 1, 2, 1, 2, 2},
		Side:    map[string][]float64{"weight": {1, 1, 1, 0, 1, 1}},
	}
}

// pairsOf sums, for each sample, the codes of those that a mask pairs it with.
func pairsOf(mask func(*graph.Strip) graph.Expr) graph.Formula {
	return func(g *graph.Graph) graph.Expr {
		return graph.Strips(g.Codes(), g.Codes(), func(s *graph.Strip) graph.Expr { return mask(s).Mul(g.Codes()) }).Sum()
	}
}

func TestWhatFormulasSeeAndRead(t *testing.T) {
	for name, c := range map[string]struct {
		formula graph.Formula
		value   float64
		reads   graph.Reads
	}{
		"Labeled": {
			func(g *graph.Graph) graph.Expr { return g.Codes().MulElem(g.Labeled()).Sum() },
			45, graph.Reads{Unlabeled: true, Mask: true},
		},
		"OneHot": {
			func(g *graph.Graph) graph.Expr { return g.Codes().MulElem(g.OneHot()).Sum() },
			45, graph.Reads{Unlabeled: true, Labels: true},
		},
		"OnLabeled": {
			graph.OnLabeled(func(g *graph.Graph) graph.Expr { return g.Codes().MulElem(g.Side("weight")).Mean() }),
			37.0 / 4, graph.Reads{Labels: true},
		},
		"ClassRows": {
			graph.OnLabeled(func(g *graph.Graph) graph.Expr { return g.Codes().PickRows(g.ClassRows()[1]).Sum() }),
			36, graph.Reads{Labels: true},
		},
		"Views": {
			func(g *graph.Graph) graph.Expr {
				first, second := g.Views(g.Codes())
				return second.DivElem(first).Sum()
			},
			2 + 4 + 8, graph.Reads{Unlabeled: true, Copies: true},
		},
		"SameClass":    {pairsOf((*graph.Strip).SameClass), 2 * 45, graph.Reads{Unlabeled: true, Labels: true}},
		"OtherClass":   {pairsOf((*graph.Strip).OtherClass), 2 * 45, graph.Reads{Unlabeled: true, Labels: true}},
		"SameGroup":    {pairsOf((*graph.Strip).SameGroup), 3 * 63, graph.Reads{Unlabeled: true, Groups: true}},
		"SameOriginal": {pairsOf((*graph.Strip).SameOriginal), 3*11 + 2*36 + 16, graph.Reads{Unlabeled: true, Copies: true}},
		"labelled copies": {
			graph.OnLabeled(pairsOf((*graph.Strip).SameOriginal)), 2 * 45, graph.Reads{Labels: true, Copies: true},
		},
	} {
		for _, engine := range []graph.Engine{graph.Fused, graph.Dense} {
			program := compile(t, c.formula, partlyLabeled(), 1, engine)
			value, err := program.Value(mat.NewDense(1, 1, []float64{1}), 1)
			if err != nil || value != c.value || !reflect.DeepEqual(program.Reads(), c.reads) {
				t.Errorf("%s, engine %d: %v, want %v; reads %+v; %v", name, engine, value, c.value, program.Reads(), err)
			}
			unaware := c.reads.Labels && c.reads.Unlabeled
			if strings.Contains(program.Note(), "OnLabeled") != unaware {
				t.Errorf("%s has the note %q", name, program.Note())
			}
		}
	}
}

func TestDataThatLacksWhatAFormulaReads(t *testing.T) {
	bare := graph.Data{Signals: noise(6, 4, 1)}
	if err := firstError(pairsOf((*graph.Strip).NotItself), bare); err != nil {
		t.Error(err)
	}
	if err := firstError(pairsOf((*graph.Strip).SameClass), bare); !errors.Is(err, graph.ErrNoLabels) {
		t.Errorf("without labels: %v", err)
	}
	if err := firstError(pairsOf((*graph.Strip).SameOriginal), bare); !errors.Is(err, graph.ErrNoCopies) {
		t.Errorf("without copies: %v", err)
	}
	if err := firstError(pairsOf((*graph.Strip).SameGroup), bare); err == nil || !strings.Contains(err.Error(), "--group") {
		t.Errorf("without groups: %v", err)
	}
}
