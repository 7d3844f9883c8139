package classify

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/internal/stratify"
)

const (
	smoTolerance = 1e-3 // LIBSVM's default
	smoSteps     = 10_000_000
)

// KernelSVM has a machine for each pair of classes. Its JSON is part of the model format.
type KernelSVM struct {
	Classes int     `json:"classes"`
	C       float64 `json:"c,omitzero"`
	Gamma   float64 `json:"gamma"`
	Findings
	// Bias has an entry for each pair of classes: (0, 1), (0, 2), …, (1, 2), …
	Bias []float64 `json:"bias"`
	Kept           // the support vectors, in order of class
	// Coefficients[i][c] is vector i's yα in the machine that sets its class against class c.
	// The lower class of a pair has y = +1.
	Coefficients store.Matrix `json:"coefficients"`
	// Temperature is for Softmax, if training held rows out to find it, and otherwise 0.
	Temperature float64 `json:"-"`
}

// FitKernelSVM trains a C-SVM for each pair of classes, as LIBSVM does.
func FitKernelSVM(ctx context.Context, kernel Kernel, data Samples, settings Settings) (*KernelSVM, error) {
	return fitWithin(ctx, kernel, data, settings, usualBudget)
}

// fitWithin takes a kernel of low rank if the exact machines would pass the limit.
func fitWithin(ctx context.Context, kernel Kernel, data Samples, settings Settings, limit budget) (*KernelSVM, error) {
	pairs := len(classPairs(data.Classes))
	center := linalg.ColumnMeans(data.X)
	trainer := &kernelTrainer{kernel: kernel, center: center, meter: &meter{total: pairs, report: settings.Progress}}
	solved := data
	var err error
	if kernel.tabulated && len(data.Labels) <= maxGramRows {
		solved.X, err = trainer.tabulate(ctx, data.X, settings.Gamma)
		if err != nil {
			return nil, err
		}
	}
	chosen := kernelChoice{c: settings.C, gamma: settings.Gamma}
	if chosen.c == 0 || chosen.gamma == 0 {
		chosen, err = trainer.search(ctx, solved.atMost(kernelSearchRows, settings.Seed), settings)
		if err != nil {
			return nil, err
		}
		trainer.meter.leave(pairs)
	}
	if rows := int64(len(data.Labels)); !settings.Unbounded && rows*rows > limit.kernelValues {
		vectors, err := trainer.expectedVectors(ctx, solved, chosen, settings.Seed)
		if err != nil {
			return nil, err
		}
		if rows*int64(vectors) > limit.kernelValues {
			model := &KernelSVM{Classes: data.Classes, C: chosen.c, Gamma: chosen.gamma, Kept: Kept{Center: center}}
			err := model.fitLowRank(ctx, kernel, data, settings, limit.centres, trainer.meter)
			model.Warnings = []string{lowRankNote(model, len(data.Labels), vectors)}
			model.record(chosen.score)
			return model, err
		}
	}
	trainer.tolerance, trainer.maxSteps = smoTolerance, smoSteps
	path, err := trainer.train(ctx, solved, nil, chosen.gamma, []float64{chosen.c})
	if err != nil {
		return nil, err
	}
	trainer.center = center
	model := trainer.model(data, path[0])
	model.record(chosen.score)
	return model, nil
}

// classPairs lists the pairs of classes in the order of KernelSVM.Bias.
func classPairs(classes int) [][2]int {
	var pairs [][2]int
	for a := range classes {
		for b := a + 1; b < classes; b++ {
			pairs = append(pairs, [2]int{a, b})
		}
	}
	return pairs
}

type kernelTrainer struct {
	kernel    Kernel
	center    []float64
	tolerance float64
	maxSteps  int
	meter     *meter
	caches    pool[kernelCache]
}

// kernelSolution holds the machines of all pairs for one C and γ.
type kernelSolution struct {
	c, gamma     float64
	coefficients *mat.Dense // as in KernelSVM, but for every row
	bias         []float64
	converged    []bool
}

// train solves all pairs without the held rows, for each of the ascending costs.
func (t *kernelTrainer) train(
	ctx context.Context, data Samples, held []int, gamma float64, costs []float64,
) ([]kernelSolution, error) {
	members, pairs := data.membersWithout(held), classPairs(data.Classes)
	path := make([]kernelSolution, len(costs))
	for i, c := range costs {
		coefficients := mat.NewDense(len(data.Labels), data.Classes, nil)
		path[i] = kernelSolution{c, gamma, coefficients, make([]float64, len(pairs)), make([]bool, len(pairs))}
	}
	return path, parallel.Try(ctx, len(pairs), func(pair int) (err error) {
		defer t.meter.step()
		a, b := pairs[pair][0], pairs[pair][1]
		if len(members[a]) == 0 || len(members[b]) == 0 {
			for _, solution := range path {
				solution.bias[pair], solution.converged[pair] = walkover(members[a], members[b]), true
			}
			return nil
		}
		cache := t.caches.get()
		defer t.caches.put(cache)
		rows := slices.Concat(members[a], members[b])
		t.kernel.load(cache, data.X, rows, t.center, gamma, cacheEntries)
		y := slices.Concat(slices.Repeat([]float64{1}, len(members[a])), slices.Repeat([]float64{-1}, len(members[b])))
		problem := newDual(y, stratify.Pick(data.Weights, rows))
		for _, solution := range path {
			solution.converged[pair], err = problem.solve(ctx, cache, solution.c, t.tolerance, t.maxSteps)
			if err != nil {
				return err
			}
			solution.bias[pair] = problem.bias()
			for i, row := range rows {
				solution.coefficients.Set(row, a+b-data.Labels[row], problem.beta[i])
			}
		}
		return nil
	})
}

// walkover is the decision between two classes, of which one has no rows. That one loses.
func walkover(a, b []int) float64 { return float64(min(1, len(a)) - min(1, len(b))) }

// model keeps the rows that some machine uses.
func (t *kernelTrainer) model(data Samples, solution kernelSolution) *KernelSVM {
	support := slices.DeleteFunc(slices.Concat(stratify.Members(data.Labels)...), func(row int) bool {
		return floats.Norm(solution.coefficients.RawRowView(row), 1) == 0
	})
	if len(support) == 0 { // A fold can be left with one class, and a matrix needs a row.
		support = []int{0}
	}
	model := &KernelSVM{Classes: data.Classes, C: solution.c, Gamma: solution.gamma, Bias: solution.bias}
	model.Center = t.center
	model.Vectors.Dense = subtract(linalg.Rows(data.X, support), t.center)
	model.Labels = stratify.Pick(data.Labels, support)
	model.Coefficients.Dense = linalg.Rows(solution.coefficients, support)
	model.warnUnconverged(solution.converged, t.kernel.name, t.maxSteps, solution.c)
	return model
}

// Scores gives each class the worst of its decision values against its rivals. The kernel is that of training.
func (model *KernelSVM) Scores(ctx context.Context, kernel Kernel, x *mat.Dense) (*mat.Dense, error) {
	return ScoreChunks(ctx, x, model.Classes, func(scores, chunk *mat.Dense) error {
		decisions, err := model.Decisions(ctx, kernel, chunk)
		if err != nil {
			return err
		}
		for i := range chunk.RawMatrix().Rows {
			scorePairs(scores.RawRowView(i), decisions.RawRowView(i))
		}
		return nil
	})
}

// Decisions returns Σ βᵢ K(x, vᵢ) + bias for each pair of classes.
func (model *KernelSVM) Decisions(ctx context.Context, kernel Kernel, x *mat.Dense) (*mat.Dense, error) {
	x = subtract(mat.DenseCopyOf(x), model.Center)
	rows, _ := x.Dims()
	decisions := mat.NewDense(rows, len(model.Bias), nil)
	for i := range rows {
		decisions.SetRow(i, model.Bias)
	}
	for start, end := 0, 0; start < len(model.Labels); start = end {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		class := model.Labels[start]
		end, _ = slices.BinarySearch(model.Labels, class+1)
		end = min(end, start+blockVectors)
		values := kernel.against(linalg.Slice(model.Vectors.Dense, start, end), model.Gamma)(x)
		sums := linalg.Mul(values, linalg.Slice(model.Coefficients.Dense, start, end))
		for i := range rows {
			for rival, sum := range sums.RawRowView(i) {
				if a, b := min(class, rival), max(class, rival); a != b {
					decisions.RawRowView(i)[a*(2*model.Classes-a-1)/2+b-a-1] += sum
				}
			}
		}
	}
	return decisions, nil
}
