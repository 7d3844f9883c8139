package update_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/update"
)

// dots are images of 16×16 with one lit pixel, at row 5 and column 3. In image i it is i + 1.
func dots(count, classes int) update.Problem {
	p := update.Problem{Signals: mat.NewDense(count, 256, nil), Length: 2, Width: 16, Height: 16}
	for i := range count {
		p.Signals.(*mat.Dense).Set(i, 5*16+3, float64(1+i))
		p.Labels = append(p.Labels, i%classes)
	}
	return p
}

// traced returns the measure of each mini-batch, for an encoder of images that only scales them.
func traced(t *testing.T, problem update.Problem, batch int, measure graph.Formula) []float64 {
	scaled := encoders.New("scaled", func(e *graph.Encoding) graph.Expr {
		return e.Images().Flatten().MulElem(e.Learned("gain", e.Scalar(1)))
	})
	objective := objectives.New("measure", func(g *graph.Graph) graph.Expr {
		return measure(g).Add(g.Codes().Mean().Scale(1e-6))
	})
	result := must(update.Shared(t.Context(), problem, update.Settings{
		Encoder: encoders.Declare(scaled, encoders.Defaults{Images: true}), Objective: objective,
		Batch: batch, Iterations: 200, Step: 1e-9, SkipCheck: true,
	}))
	values := result.Trace.Values
	for i, value := range values {
		values[i] = float64(int(value + 0.5))
	}
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

func TestBatchesOfImagesAreMovedAndMirrored(t *testing.T) {
	litPixelOfFirst := func(g *graph.Graph) graph.Expr {
		places := mat.NewDense(256, 1, nil)
		places.Apply(func(i, _ int, _ float64) float64 { return float64(i) }, places)
		return g.Signals().PickRows([]int{0}).UnitRows().Mul(g.Constant(places)).Sum()
	}
	problem := dots(20, 2)
	near := []float64{66, 67, 68, 82, 83, 84, 98, 99, 100}
	if got := traced(t, problem, 4, litPixelOfFirst); !slices.Equal(got, near) {
		t.Errorf("the pixel lies at %v", got)
	}
	problem.Mirrored = true
	opposite := []float64{75, 76, 77, 91, 92, 93, 107, 108, 109}
	if got := traced(t, problem, 4, litPixelOfFirst); !slices.Equal(got, slices.Sorted(slices.Values(slices.Concat(near, opposite)))) {
		t.Errorf("in a mirror too, the pixel lies at %v", got)
	}
}

func TestBatchesHoldSomeClassesUnlessAMatrixNeedsThemAll(t *testing.T) {
	classes := func(g *graph.Graph) graph.Expr { return g.OneHot().ColumnSums().Greater(g.Scalar(0)).Sum() }
	if got := traced(t, dots(200, 20), 32, classes); !slices.Equal(got, []float64{4}) {
		t.Errorf("batches hold %v classes", got)
	}
	withProxies := func(g *graph.Graph) graph.Expr {
		return classes(g).Add(g.Learned("proxies", g.OneHot().ColumnMeans()).Sum().Scale(1e-9))
	}
	if got := traced(t, dots(200, 20), 32, withProxies); !slices.Equal(got, []float64{20}) {
		t.Errorf("with a matrix by class, batches hold %v classes", got)
	}
}

func TestUnseenRowsAreInNoBatch(t *testing.T) {
	problem := dots(12, 2)
	problem.Unseen = []int{9, 10, 11}
	brightest := func(g *graph.Graph) graph.Expr { return g.Signals().RowMax().T().RowMax() }
	if got := traced(t, problem, 4, brightest); slices.Max(got) != 9 {
		t.Errorf("the brightest images are %v", got)
	}
}
