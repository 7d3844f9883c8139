package objectives_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

// The codes are 0, 2 | 6, so the class means are 1 and 6, and σ = 2.
func TestLearningObjectivesStartAtTheNearestMean(t *testing.T) {
	data := graph.Data{Signals: mat.NewDense(3, 2, []float64{0, 1, 1, 0, 3, 2}), Labels: []int{0, 0, 1}}
	nearestMean := func(precision float64) (mean float64) {
		for _, gap := range []float64{36 - 1, 16 - 1, 25 - 0} { // squared distance to the other mean, less that to the own
			mean -= math.Log1p(math.Exp(-precision*gap)) / 3
		}
		return mean
	}
	const variance = 56.0 / 9
	for name, want := range map[string]float64{
		"proxy-nca":   nearestMean(1.0 / 8),
		"softmax:0.5": nearestMean(2/variance) - 0.5*16*(25.0/9+100.0/9)/variance,
	} {
		if got := valueOf(t, name, data, mat.NewDense(2, 1, []float64{2, 0})); math.Abs(got-want) > 1e-10 {
			t.Errorf("%s = %v, want %v", name, got, want)
		}
	}
}

// The weights start at zero, where the gradient by Φ is zero too.
func TestCheckCoversLearnedMatricesAndSuppliesSideData(t *testing.T) {
	regression := func(log2 func(graph.Expr) graph.Expr) objectives.Objective {
		return objectives.New("regression", func(g *graph.Graph) graph.Expr {
			weights := g.Learned("weights", g.Codes().ColumnSums().T().Scale(0))
			errs := g.Codes().Mul(weights).Sub(g.Side("target")).Square().MulElem(g.Side("weight"))
			return errs.Mean().Add(log2(g.Learned("other", g.Scalar(3))))
		})
	}
	if err := objectives.Check(regression(graph.Expr.Log2)); err != nil {
		t.Error(err)
	}
	err := objectives.Check(regression(askew))
	if !errors.Is(err, graph.ErrWrongGradient) || strings.Count(fmt.Sprint(err), `by the learned "other"`) != 2 {
		t.Errorf("want both kinds of differences to blame it, got %v", err)
	}
}
