package classify

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/testkit"
)

func TestIntersectionsMatchThePlainSum(t *testing.T) {
	simd.EachPath(func(path string) {
		for _, features := range []int{1, 33, 512, 1100} {
			x, _ := testkit.Blobs(45, features, 2, 1)
			a, b := linalg.Slice(x, 0, 7), linalg.Slice(x, 5, 45)
			want := mat.NewDense(7, 40, nil)
			want.Apply(func(i, j int, _ float64) float64 {
				return 1 - 0.01*floats.Distance(a.RawRowView(i), b.RawRowView(j), 1)
			}, want)
			if !mat.EqualApprox(intersect(a, b, 0.01), want, 1e-12) {
				t.Errorf("%s, %d features: the kernels differ", path, features)
			}
		}
	})
}

// The machine must be the optimal one for Σ min(x, x′) itself, on histograms and on signed rows.
func TestIntersectionSolvesTheSVMOfMinima(t *testing.T) {
	for lift, rows := range map[float64]int{0: 300, 10: 300, 5: maxGramRows + 1} { // with and without the table
		x, labels := testkit.Blobs(rows, 6, 2, 0.5+float64(rows/maxGramRows))
		floats.AddConst(lift, linalg.Entries(x))
		model, err := FitKernelSVM(t.Context(), IntersectionKernel, newSamples(x, labels, nil), Settings{C: 3, Gamma: 0.08})
		check(t, err)
		decisions, err := model.Decisions(t.Context(), IntersectionKernel, x)
		check(t, err)
		alphas, offsets := make([]float64, len(labels)), make([]float64, len(labels))
		for i := range labels {
			offsets[i] = decisions.At(i, 0)
			for v, class := range model.Labels {
				vector, beta := floats.AddTo(make([]float64, 6), model.Vectors.RawRowView(v), model.Center), model.Coefficients.At(v, 1-class)
				for j, value := range x.RawRowView(i) {
					offsets[i] -= 2 * model.Gamma * beta * min(value, vector[j])
				}
				if floats.EqualApprox(vector, x.RawRowView(i), 1e-12) {
					alphas[i] = math.Abs(beta)
				}
			}
			if margin := float64(1-2*labels[i]) * decisions.At(i, 0); alphas[i] < 3 && margin < 1-2e-3 || alphas[i] > 0 && margin > 1+2e-3 {
				t.Fatalf("lifted by %g, row %d: α = %g with margin %g", lift, i, alphas[i], margin)
			}
		}
		if spread := floats.Max(offsets) - floats.Min(offsets); spread > 1e-9 {
			t.Errorf("lifted by %g: the decisions differ from those of the minima by more than a bias, by %g", lift, spread)
		}
	}
}

func BenchmarkIntersections(b *testing.B) {
	x, _ := testkit.Blobs(200, 4200, 2, 1)
	b.ResetTimer()
	for range b.N {
		intersect(x, x, 1)
	}
}
