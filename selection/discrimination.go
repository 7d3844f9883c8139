package selection

import (
	"context"
	"math"
	"slices"

	"github.com/itdl-go/itdl/internal/gauss"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/sparse"
)

// Discrimination is I(coefficients of the chosen atoms; class), from Gaussian
// kernel densities that leave each signal out of its own (eq. 6–9). The
// coefficients are those of the sparse codes on the whole dictionary, or else the task's [Blocks].
type Discrimination struct {
	// Bandwidth is σ over the root of the codes' total variance. Default: 0.2.
	Bandwidth float64
}

// Name returns "discrimination".
func (Discrimination) Name() string { return "discrimination" }

// Start implements Criterion.
func (d Discrimination) Start(task *Task) (Scorer, error) {
	return task.start(needs{codes: true, labels: true, blocks: true}, d.begin)
}

func (d Discrimination) begin(task *Task) (Scorer, error) {
	bandwidth, err := checkedBandwidth(d.Bandwidth)
	if err != nil {
		return nil, err
	}
	if task.Blocks != nil {
		return beginOnBlocks(task, bandwidth)
	}
	s := drawSample(task.Labels, task.probes(768, 384), 64, task.Seed)
	columns := sampleColumns(task.Codes, s.rows, kernelScale(bandwidth, task.job.codeSpread()))
	var coordinates [][]float64
	return func(ctx context.Context, chosen []int, gains []float64) error {
		if len(chosen) > 0 {
			coordinates = append(coordinates, columns[chosen[len(chosen)-1]].dense(len(s.rows)))
		}
		points, candidates := s.lift(coordinates, 1), task.span.outside()
		sums, err := sumInOrder(ctx, len(s.blocks), len(gains), func(part []float64, i int) {
			scratch := arenas.Get().(*arena)
			defer scratch.release()
			t := newSparseTile(s.blocks[i], points, len(s.rows), scratch)
			before := t.information(t.ownTotals, t.otherTotals)
			for _, k := range candidates {
				part[k] = t.informationWith(columns[k]) - before
			}
		})
		copy(gains, sums)
		return err
	}, nil
}

// column is an atom's non-zero coefficients in a sample, in units of σ√2.
type column struct {
	rows    []int // ascending
	values  []float64
	factors []float64 // exp(−value²), the kernel against a zero coefficient
	changes []float64 // that less one
}

func sampleColumns(codes *sparse.Codes, rows []int, scale float64) []column {
	_, count := codes.Dims()
	columns := make([]column, count)
	for j, row := range rows {
		atoms, values := codes.Row(row)
		for s, k := range atoms {
			c, x := &columns[k], scale*values[s]
			factor := math.Exp(-x * x)
			c.rows, c.values = append(c.rows, j), append(c.values, x)
			c.factors, c.changes = append(c.factors, factor), append(c.changes, factor-1)
		}
	}
	return columns
}

func (c column) dense(n int) []float64 {
	values := make([]float64, n)
	for at, j := range c.rows {
		values[j] = c.values[at]
	}
	return values
}

// between returns the range of c's entries whose rows are in [start, end).
func (c column) between(start, end int) (from, to int) {
	from, _ = slices.BinarySearch(c.rows, start)
	to, _ = slices.BinarySearch(c.rows, end)
	return from, to
}

// spreadOf returns the root of the codes' total variance.
func spreadOf(codes *sparse.Codes) float64 {
	rows, count := codes.Dims()
	means, users, sum := meanCode(codes), make([]int, count), 0.0
	for i := range rows {
		atoms, values := codes.Row(i)
		for s, k := range atoms {
			sum += (values[s] - means[k]) * (values[s] - means[k])
			users[k]++
		}
	}
	for k, mean := range means {
		sum += float64(rows-users[k]) * mean * mean
	}
	return math.Sqrt(sum / float64(rows))
}

// sparseTile is the weighted kernel on the chosen atoms between a block's probes and all the references.
type sparseTile struct {
	block
	kernel                 simd.Rows // a row for each reference, a column for each probe
	ownTotals, otherTotals []float64 // its sums over the probes' class and over the others
	own, others, pairs     []float64 // scratch
}

func newSparseTile(b block, points lifted, references int, scratch *arena) *sparseTile {
	t := &sparseTile{block: b, kernel: scratch.matrix(references, b.size()), pairs: scratch.take(simd.Pad(references))}
	width := t.kernel.Stride
	t.ownTotals, t.otherTotals = make([]float64, width), make([]float64, width)
	t.own, t.others = scratch.take(width), scratch.take(width)
	gauss.Block(t.kernel, references, points.depth, points.references.Strided().T(), points.probes.From(0, b.start))
	for i := range b.size() {
		t.kernel.Row(b.start+i, width)[i] = 0
	}
	for j := range references {
		if j >= b.classStart && j < b.classEnd {
			simd.Axpy(1, t.kernel.Row(j, width), t.ownTotals)
		} else {
			simd.Axpy(1, t.kernel.Row(j, width), t.otherTotals)
		}
	}
	return t
}

// informationWith returns the block's information once c is a further coordinate.
// That multiplies the kernel by exp(−(xᵢ − xⱼ)²), which is the same for all the
// references j where c is zero, so only the others need a visit.
func (t *sparseTile) informationWith(c column) float64 {
	from, to := c.between(t.classStart, t.classEnd)

	// First as if every probe's coefficient were zero, as most are.
	copy(t.own, t.ownTotals)
	copy(t.others, t.otherTotals)
	simd.AddPicked(t.own, c.changes[from:], c.rows[from:to], t.kernel)
	simd.AddPicked(t.others, c.changes, c.rows[:from], t.kernel)
	simd.AddPicked(t.others, c.changes[to:], c.rows[to:], t.kernel)

	first, end := c.between(t.start, t.end)
	for at := first; at < end; at++ {
		i, x, factor := c.rows[at]-t.start, c.values[at], c.factors[at]
		pairs := t.pairs[:len(c.values)]
		for n, other := range c.values {
			pairs[n] = (x - other) * (other - x)
		}
		simd.Exp(t.pairs[:simd.Pad(len(pairs))])
		t.own[i] = factor*t.ownTotals[i] + t.excess(i, c.rows[from:to], pairs[from:], factor)
		before := t.excess(i, c.rows[:from], pairs, factor)
		after := t.excess(i, c.rows[to:], pairs[to:], factor)
		t.others[i] = factor*t.otherTotals[i] + before + after
	}
	return t.information(t.own, t.others)
}

// excess returns Σ kernel(probe, j)·(pair − factor) over the given references j and their pairs.
func (t *sparseTile) excess(probe int, references []int, pairs []float64, factor float64) float64 {
	kernel, stride, sum := t.kernel.Data[probe:], t.kernel.Stride, 0.0
	pairs = pairs[:len(references)]
	for n, j := range references {
		sum += kernel[j*stride] * (pairs[n] - factor)
	}
	return sum
}
