package selection_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/itdl-go/itdl/selection"
)

// withBlocks has six atoms with blocks of three, where only those of atoms 4 and 1 tell the classes apart.
func withBlocks() selection.Problem {
	blocks := &selection.Blocks{Responses: gaussian(45, 18, 3)}
	for i := range 45 {
		class := i % 3
		blocks.Labels = append(blocks.Labels, class)
		if class > 0 {
			blocks.Responses.RawRowView(i)[[]int{0, 6 + 4, 12 + 1}[class]] += 6
		}
	}
	return selection.Problem{Signals: gaussian(80, 8, 1), Atoms: gaussian(6, 8, 2), Labels: make([]int, 80), Blocks: blocks}
}

// blockInformation is the mean of log p(class | the atoms' blocks), by brute force.
func blockInformation(b *selection.Blocks, atoms []int) (mean float64) {
	samples := len(b.Labels)
	squared, variance := mat.NewDense(samples, samples, nil), 0.0
	for _, atom := range atoms {
		for j := atom; j < 18; j += 6 {
			column := mat.Col(nil, j, b.Responses)
			variance += stat.PopVariance(column, nil)
			squared.Apply(func(i, k int, sum float64) float64 {
				gap := column[i] - column[k]
				return sum + gap*gap
			}, squared)
		}
	}
	for i, class := range b.Labels {
		own, total := 0.0, 0.0
		for k, other := range b.Labels {
			kernel := math.Exp(-squared.At(i, k) / (2 * 0.2 * 0.2 * max(variance, 1e-300)))
			if k != i {
				total += kernel
			}
			if k != i && other == class {
				own += kernel
			}
		}
		mean += math.Log(own/total+1e-3) / float64(samples)
	}
	return mean
}

func TestDiscriminationOnBlocksMatchesBruteForce(t *testing.T) {
	problem := withBlocks()
	result := must(selection.Shared(t.Context(), problem, selection.Settings{Count: 3, Selector: using(selection.Discrimination{})}))
	if result.Atoms[0]+result.Atoms[1] != 5 || result.Atoms[0]*result.Atoms[1] != 4 {
		t.Errorf("it chose %v", result.Atoms)
	}
	for step, gain := range result.Terms[0].Gains {
		want := blockInformation(problem.Blocks, result.Atoms[:step+1]) - blockInformation(problem.Blocks, result.Atoms[:step])
		if math.Abs(gain-want) > 1e-9 {
			t.Errorf("step %d gains %v, not %v", step+1, gain, want)
		}
	}
}

func TestWhatCannotReadBlocksIsRefused(t *testing.T) {
	problem := withBlocks()
	_, byProjection := selection.Shared(t.Context(), problem, selection.Settings{Selector: using(selection.Projection{})})
	_, dedicated := selection.Dedicated(t.Context(), problem, selection.Settings{})
	problem.Blocks.Responses = gaussian(45, 17, 3)
	_, misfit := selection.Shared(t.Context(), problem, selection.Settings{})
	for want, err := range map[string]error{"patches have none": byProjection, "Dedicated": dedicated, "45×17": misfit} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
