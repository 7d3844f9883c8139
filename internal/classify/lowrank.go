package classify

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/store"
	"github.com/itdl-go/itdl/internal/stratify"
)

// budget bounds a kernel SVM.
type budget struct {
	kernelValues int64 // the rows times the support vectors of an exact machine, which its time follows
	centres      int   // that take the vectors' place beyond that; a class has at most a quarter
}

var usualBudget = budget{kernelValues: 1 << 31, centres: 2048}

const (
	pilotRows     = 8000
	rowsPerCentre = 24 // for k-means
	heldOneIn     = 50
)

// expectedVectors extrapolates the support vectors of two pilot machines, as a power of their rows.
func (t *kernelTrainer) expectedVectors(
	ctx context.Context, data Samples, chosen kernelChoice, seed uint64,
) (int, error) {
	pilot := &kernelTrainer{
		kernel:    t.kernel,
		center:    t.center,
		tolerance: searchTolerance,
		maxSteps:  searchSteps,
		meter:     new(meter),
	}
	var rows, vectors [2]float64
	data.Groups = nil // A single group may hold most of the rows.
	for i := range rows {
		part := data.atMost(min(pilotRows, len(data.Labels))/(2-i), seed)
		path, err := pilot.train(ctx, part, nil, chosen.gamma, []float64{chosen.c})
		if err != nil {
			return 0, err
		}
		rows[i], vectors[i] = float64(len(part.Labels)), float64(len(pilot.model(part, path[0]).Labels))
	}
	growth := math.Log2(max(1, min(vectors[1]/vectors[0], 2)))
	return int(vectors[1] * math.Pow(float64(len(data.Labels))/rows[1], growth)), nil
}

// fitLowRank completes a model that has its γ and C. No exact machine on a part of the rows has scores
// of the same scale, so it holds out a few whole groups for a temperature of its own.
func (model *KernelSVM) fitLowRank(
	ctx context.Context, kernel Kernel, data Samples, settings Settings, centres int, progress *meter,
) error {
	held := data.fewGroups(settings.Seed)
	untrained := *model
	err := model.solveLowRank(ctx, kernel, data, data.membersWithout(held), settings.Seed, centres, progress)
	if err != nil || held == nil {
		return err
	}
	scored := stratify.Among(held, data.Labels, 2*pilotRows, settings.Seed)
	scores, err := model.Scores(ctx, kernel, linalg.Rows(data.X, scored))
	if err != nil {
		return err
	}
	temperature := Temperature(scores, stratify.Pick(data.Labels, scored), stratify.Pick(data.Weights, scored))
	if !data.canSpare(held) {
		*model = untrained
		err = model.solveLowRank(ctx, kernel, data, data.membersWithout(nil), settings.Seed, centres, new(meter))
	}
	model.Temperature = temperature
	return err
}

// fewGroups lists the rows of one in fifty groups, or of fewer if those have over pilotRows. Tiny data has none.
func (s Samples) fewGroups(seed uint64) []int {
	rounds := stratify.Group(s.Labels, s.Groups).Rounds(heldOneIn, 1, seed)
	if len(rounds) == 0 {
		return nil
	}
	rows := rounds[0]
	groups := stratify.Group(stratify.Pick(s.Labels, rows), stratify.Pick(s.Groups, rows))
	return stratify.Pick(rows, groups.Sample(pilotRows, seed))
}

// canSpare reports whether the held rows are so small a part of every class that the model need not learn from them.
func (s Samples) canSpare(held []int) bool {
	const mostOneIn = heldOneIn / 2
	members := stratify.Members(s.Labels)
	for class, rows := range stratify.Members(stratify.Pick(s.Labels, held)) {
		if mostOneIn*len(rows) > len(members[class]) {
			return false
		}
	}
	return true
}

// solveLowRank takes k-means centres of each class for the vectors. A pair's machine combines those of its two classes.
func (model *KernelSVM) solveLowRank(
	ctx context.Context, kernel Kernel, data Samples, members [][]int, seed uint64, centres int, progress *meter,
) error {
	starts := []int{0}
	var entries []float64
	for class, rows := range members {
		if count := min(len(rows), max(1, centres/max(4, data.Classes))); count > 0 {
			random := rand.New(rand.NewPCG(seed, uint64(class)))
			random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			drawn := subtract(linalg.Rows(data.X, rows[:min(len(rows), rowsPerCentre*count)]), model.Center)
			found, err := linalg.KMeans(ctx, drawn, count, random)
			if err != nil {
				return err
			}
			entries = append(entries, linalg.Entries(found)...)
			model.Labels = append(model.Labels, slices.Repeat([]int{class}, count)...)
		}
		starts = append(starts, len(model.Labels))
	}
	pairs := classPairs(data.Classes)
	model.Vectors = store.Matrix{Dense: mat.NewDense(len(model.Labels), data.features(), entries)}
	model.Coefficients.Dense = mat.NewDense(len(model.Labels), data.Classes, nil)
	model.Bias = make([]float64, len(pairs))
	all := stratify.Complement(nil, len(model.Labels))
	return parallel.Try(ctx, len(pairs), func(pair int) error {
		defer progress.step()
		a, b := pairs[pair][0], pairs[pair][1]
		if len(members[a]) == 0 || len(members[b]) == 0 {
			model.Bias[pair] = walkover(members[a], members[b])
			return nil
		}
		vectors := slices.Concat(all[starts[a]:starts[a+1]], all[starts[b]:starts[b+1]])
		m := newLowRankMachine(kernel, data, model, linalg.Rows(model.Vectors.Dense, vectors), a)
		for _, share := range []int{6, 1} { // A sixth of the rows brings the solution near.
			part := func(rows []int) []int { return rows[:max(len(rows)/share, min(len(rows), len(vectors)))] }
			if err := m.minimize(ctx, slices.Concat(part(members[a]), part(members[b])), roughTolerance); err != nil {
				return err
			}
		}
		for i, vector := range vectors {
			model.Coefficients.Set(vector, a+b-model.Labels[vector], m.beta[i])
		}
		model.Bias[pair] = m.beta[len(vectors)]
		return nil
	})
}

func lowRankNote(model *KernelSVM, rows, vectors int) string {
	return fmt.Sprintf("an exact SVM on %d rows would keep about %d support vectors, "+
		"so its kernel is cut down to %d centres; --unbounded solves it exactly",
		rows, vectors, len(model.Labels))
}
