package selection

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
)

// Blocks says what the atoms make of some labelled samples, where the signals are only parts of those, such as the
// patches of images. Discrimination then reads the blocks, and the criteria that need no class read the signals.
type Blocks struct {
	// Responses has a row for each sample. With K atoms, the columns j with j mod K = k are the block of atom k.
	Responses *mat.Dense
	// Labels gives each sample's class, numbered from 0.
	Labels []int
}

var errNoClasses = errors.New("it reads the classes of the signals, and patches have none; " +
	"only discrimination can read those of their images")

func (b *Blocks) check(atoms int) error {
	if _, err := checkedMatrix("selection: the blocks", b.Responses); err != nil {
		return err
	}
	rows, columns := b.Responses.Dims()
	if rows != len(b.Labels) || rows < 2 || columns%atoms != 0 || slices.Min(b.Labels) < 0 {
		return fmt.Errorf("selection: blocks of %d×%d do not fit %d labels from 0 and %d atoms",
			rows, columns, len(b.Labels), atoms)
	}
	return nil
}

// blockDensities estimates the class of some probes from all the other samples, by their blocks.
type blockDensities struct {
	labels    []int    // of the samples, in order of class
	ranges    [][2]int // of each class among them
	probes    []int
	bandwidth float64
}

// beginOnBlocks scores by the mean of log p(class | blocks), from kernel densities that leave each probe out.
// The squared distances add over the blocks, and σ follows their total variance.
func beginOnBlocks(task *Task, bandwidth float64) (Scorer, error) {
	const usualProbes = 384
	order := slices.Concat(stratify.Members(task.Blocks.Labels)...)
	d := blockDensities{labels: stratify.Pick(task.Blocks.Labels, order), bandwidth: bandwidth}
	d.probes = stratify.Sample(d.labels, task.probes(usualProbes, usualProbes), task.Seed)
	for _, rows := range stratify.Members(d.labels) {
		end := 0
		if len(rows) > 0 {
			end = slices.Max(rows) + 1
		}
		d.ranges = append(d.ranges, [2]int{end - len(rows), end})
	}
	atoms, _ := task.Atoms.Dims()
	if err := memory.Check("comparing the blocks", memory.Floats(atoms, len(d.probes), len(order))); err != nil {
		return nil, fmt.Errorf("%w; lower --atoms or --probes", err)
	}
	distances := make([]distances, atoms)
	parallel.For(atoms, func(k int) { distances[k] = d.distancesIn(blockOf(task.Blocks.Responses, order, k, atoms)) })
	sum := d.distancesIn(mat.NewDense(len(order), 1, nil))
	return func(ctx context.Context, chosen []int, gains []float64) error {
		if len(chosen) > 0 {
			last := distances[chosen[len(chosen)-1]]
			sum.squared.Add(sum.squared, last.squared)
			sum.variance += last.variance
		}
		before, candidates := d.information(sum, sum), task.span.outside() // Twice the distances give the same kernel.
		return parallel.Try(ctx, len(candidates), func(i int) error {
			gains[candidates[i]] = d.information(sum, distances[candidates[i]]) - before
			return nil
		})
	}, nil
}

func blockOf(responses *mat.Dense, rows []int, atom, atoms int) *mat.Dense {
	block := mat.NewDense(len(rows), responses.RawMatrix().Cols/atoms, nil)
	for i, row := range rows {
		for j := range block.RawRowView(i) {
			block.Set(i, j, responses.At(row, j*atoms+atom))
		}
	}
	return block
}

// distances are those of each probe from each sample, within some blocks of that total variance.
type distances struct {
	squared  *mat.Dense
	variance float64
}

func (d blockDensities) distancesIn(block *mat.Dense) distances {
	centered := linalg.Centered(block)
	spread := linalg.Spread(centered)
	return distances{linalg.SquaredDistances(linalg.Rows(centered, d.probes), centered), spread * spread}
}

// information is the mean of log p(class | the blocks of a and b) over the probes.
func (d blockDensities) information(a, b distances) (mean float64) {
	const doubt = 1e-3 // keeps one stray probe from deciding
	scale := 0.0
	if variance := a.variance + b.variance; variance > 0 {
		scale = -1 / (2 * d.bandwidth * d.bandwidth * variance)
	}
	kernel := make([]float64, len(d.labels))
	for i, probe := range d.probes {
		simd.Map{Op: simd.Plus, Scale: scale}.Apply(kernel, a.squared.RawRowView(i), b.squared.RawRowView(i))
		simd.Exp(kernel)
		kernel[probe] = 0
		own := d.ranges[d.labels[probe]]
		share := 0.0 // for an outlier that no kernel reaches
		if total := floats.Sum(kernel); total > 0 {
			share = floats.Sum(kernel[own[0]:own[1]]) / total
		}
		mean += math.Log(share+doubt) / float64(len(d.probes))
	}
	return mean
}
