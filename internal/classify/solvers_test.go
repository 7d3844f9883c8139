package classify

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/internal/testkit"
)

func TestSolveRidgeMatchesGonum(t *testing.T) {
	simd.EachPath(func(path string) {
		for _, n := range []int{1, 7, 8, 9, 47, 48, 49, 200} {
			x, _ := testkit.Blobs(n, n/2+1, 2, 1)
			gram, b := linalg.Mul(x, x.T()), mat.Col(nil, 0, x)
			var s symmetric
			s.reset(n)
			for i := range n {
				copy(s.upper(i), gram.RawRowView(i)[i:])
				gram.Set(i, i, gram.At(i, i)+0.5)
			}
			var want mat.VecDense
			check(t, want.SolveVec(gram, mat.NewVecDense(n, b)))
			check(t, s.solveRidge(t.Context(), 0.5, b))
			if !floats.EqualApprox(b, want.RawVector().Data, 1e-9) {
				t.Errorf("%s, n = %d: the solutions differ", path, n)
			}
		}
	})
}

// The objective is strictly convex, so a zero gradient proves the solution.
func TestLinearGradientVanishes(t *testing.T) {
	for _, size := range [][2]int{{600, 10}, {300, 100}, {100, 60}, {40, 300}} {
		for _, c := range []float64{1e-3, 1, 1e3} {
			x, labels := testkit.Blobs(size[0], size[1], 3, 0.7)
			model, err := FitLinear(t.Context(), newSamples(x, labels, nil), Settings{C: c})
			check(t, err)
			for class := range 3 {
				w := append(mat.Row(nil, class, model.Weights), model.Bias[class])
				gradient := slices.Clone(w)
				for i, label := range labels {
					row, y := append(mat.Row(nil, i, x), 1), -1.0
					if label == class {
						y = 1
					}
					floats.AddScaled(gradient, -2*c*y*max(0, 1-y*floats.Dot(w, row)), row)
				}
				if ratio := floats.Norm(gradient, 2) / floats.Norm(w, 2); !(ratio < 1e-8*(1+c)) { // the terms that cancel grow with C
					t.Errorf("%v, C = %g, class %d: ‖gradient‖/‖w‖ = %.2g", size, c, class, ratio)
				}
			}
		}
	}
}

func TestSMOMeetsOptimalityWithAnyCache(t *testing.T) {
	const n, gamma, c = 400, 0.3, 5
	x, labels := testkit.Blobs(n, 4, 2, 0.7)
	rows, y := stratify.Complement(nil, n), make([]float64, n)
	for i, label := range labels {
		y[i] = float64(1 - 2*label)
	}
	for _, entries := range []int{0, n * n} {
		var kernel kernelCache
		kernel.loadGaussian(x, rows, linalg.ColumnMeans(x), gamma, entries)
		problem := newDual(y, slices.Repeat([]float64{1}, len(y)))
		if converged, err := problem.solve(t.Context(), &kernel, c, 1e-8, smoSteps); err != nil || !converged {
			t.Fatalf("converged %v, %v", converged, err)
		}
		if sum := floats.Sum(problem.beta); math.Abs(sum) > 1e-9 {
			t.Errorf("Σβ = %g", sum)
		}
		for i := range n {
			output := problem.bias()
			for j, beta := range problem.beta {
				distance := floats.Distance(x.RawRowView(i), x.RawRowView(j), 2)
				output += beta * math.Exp(-gamma*distance*distance)
			}
			alpha, margin := y[i]*problem.beta[i], y[i]*output
			if alpha < 0 || alpha > c || alpha < c && margin < 1-1e-7 || alpha > 0 && margin > 1+1e-7 {
				t.Fatalf("cache of %d, row %d: α = %g with margin %g", entries, i, alpha, margin)
			}
		}
	}
}

func TestNeighborsMatchSortingOnTiedDistances(t *testing.T) {
	random, labels := rand.New(rand.NewPCG(1, 2)), make([]int, blockVectors+100)
	x := mat.NewDense(len(labels), 3, nil)
	x.Apply(func(int, int, float64) float64 { return 1e9 + float64(random.IntN(9)) }, x)
	for i := range labels {
		labels[i] = random.IntN(4)
	}
	queries := linalg.Slice(x, 0, chunkRows+5)
	for _, k := range []int{1, 4, 15} {
		voters, err := FitVoters(t.Context(), newSamples(x, labels, nil), Settings{Neighbors: k})
		check(t, err)
		shares, err := ScoreChunks(t.Context(), queries, 4, func(scores, chunk *mat.Dense) error {
			return voters.Shares(t.Context(), scores, chunk)
		})
		check(t, err)
		for i, got := range Winners(shares) {
			distances := make([]float64, len(labels))
			for row := range distances {
				difference := floats.SubTo(make([]float64, 3), x.RawRowView(row), x.RawRowView(i))
				distances[row] = floats.Dot(difference, difference)
			}
			order, votes := stratify.Complement(nil, len(labels)), make([]int, 4)
			slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
			for _, row := range order[:k] {
				votes[labels[row]]++
			}
			first := slices.IndexFunc(order, func(row int) bool { return votes[labels[row]] == slices.Max(votes) })
			if want := labels[order[first]]; got != want {
				t.Fatalf("k = %d, row %d: class %d, want %d", k, i, got, want)
			}
		}
	}
}

func TestIterationLimitsAreAnnounced(t *testing.T) {
	x, labels := testkit.Blobs(300, 5, 3, 1)
	data := newSamples(x, labels, nil)
	s, err := newSpace(t.Context(), data)
	check(t, err)
	linear := &LinearSVM{C: 100}
	check(t, (&linearTrainer{meter: new(meter)}).train(t.Context(), s, data, linear, 1))
	trainer := &kernelTrainer{kernel: GaussianKernel, center: linalg.ColumnMeans(x), tolerance: smoTolerance, maxSteps: 1, meter: new(meter)}
	path, err := trainer.train(t.Context(), data, nil, 1, []float64{100})
	check(t, err)
	for _, model := range []Findings{linear.Findings, trainer.model(data, path[0]).Findings} {
		if len(model.Warnings) != 1 || !strings.Contains(model.Warnings[0], "try a C below 100") {
			t.Errorf("warnings: %q", model.Warnings)
		}
	}
}
