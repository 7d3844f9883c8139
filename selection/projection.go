package selection

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/gauss"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// Projection is Discrimination on the coordinates that a model of the chosen
// atoms really has: the signals' projections on an orthonormal basis of those
// atoms. A candidate adds the coordinate along its part outside their span.
//
// These coordinates are dense, so the sample is smaller, and is drawn anew at each step.
type Projection struct {
	// Bandwidth is σ over the root of a total variance: that of the chosen
	// coordinates and of an average candidate. Default: 0.2.
	Bandwidth float64
}

// Name returns "projection".
func (Projection) Name() string { return "projection" }

// Start implements Criterion.
func (p Projection) Start(task *Task) (Scorer, error) {
	return task.start(needs{labels: true}, p.begin)
}

func (p Projection) begin(task *Task) (Scorer, error) {
	bandwidth, err := checkedBandwidth(p.Bandwidth)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, chosen []int, gains []float64) error {
		s := drawSample(task.Labels, task.probes(384, 128), 16, substream(task.Seed, len(chosen)))
		candidates := task.span.outside()
		coordinates := project(task, s.rows, candidates)
		settled, offered := coordinates[:len(chosen)], coordinates[len(chosen):]
		variance := sumOfSquares(settled) + sumOfSquares(offered)/float64(len(offered))
		scale := kernelScale(bandwidth, math.Sqrt(variance/float64(len(s.rows))))
		points := s.lift(settled, scale)
		sums, err := sumInOrder(ctx, len(s.blocks), len(gains), func(part []float64, i int) {
			scratch := arenas.Get().(*arena)
			defer scratch.release()
			t := newDenseTile(s.blocks[i], points, len(s.rows), scratch)
			before := t.informationWith(offered[0], 0)
			for c, k := range candidates {
				if ctx.Err() != nil {
					return
				}
				part[k] = t.informationWith(offered[c], scale) - before
			}
		})
		copy(gains, sums)
		return cmp.Or(err, ctx.Err())
	}, nil
}

// project returns the centred coordinates of the given signals: along each
// basis vector, and then along each candidate's rest.
func project(task *Task, rows, candidates []int) [][]float64 {
	basis := task.span.basis
	directions := mat.NewDense(len(basis)+len(candidates), task.Atoms.RawMatrix().Cols, nil)
	for t, direction := range basis {
		directions.SetRow(t, direction)
	}
	for c, k := range candidates {
		directions.SetRow(len(basis)+c, task.span.rests.RawRowView(k))
		linalg.Normalize(directions.RawRowView(len(basis) + c))
	}
	products := linalg.Mul(directions, linalg.Centered(linalg.Rows(task.Signals, rows)).T())
	coordinates := make([][]float64, len(basis)+len(candidates))
	for c := range coordinates {
		coordinates[c] = products.RawRowView(c)
	}
	return coordinates
}

func sumOfSquares(vectors [][]float64) float64 {
	sum := 0.0
	for _, v := range vectors {
		sum += simd.Dot(v, v)
	}
	return sum
}

// denseTile is the weighted kernel on the chosen coordinates between a block's probes and all the references.
type denseTile struct {
	block
	kernel      simd.Rows // a row for each probe, a column for each reference
	powers      simd.Rows // 1, x and x² of a candidate's coordinate, for each reference
	factors     []float64 // scratch
	own, others []float64 // scratch
}

func newDenseTile(b block, points lifted, references int, scratch *arena) *denseTile {
	t := &denseTile{
		block: b, kernel: scratch.matrix(b.size(), references), powers: scratch.matrix(3, references),
		factors: scratch.take(simd.Pad(references)), own: scratch.take(b.size()), others: scratch.take(b.size()),
	}
	gauss.Block(t.kernel, b.size(), points.depth, points.probes.From(0, b.start).Strided().T(), points.references)
	for i := range b.size() {
		row := t.kernel.Row(i, t.kernel.Stride)
		row[b.start+i] = 0
		clear(row[references:])
	}
	clear(t.powers.Data)
	for j := range references {
		t.powers.Data[j] = 1
	}
	return t
}

// informationWith returns the block's information once scale·coordinate is a further coordinate x.
// That multiplies the kernel by exp(−xᵢ² + 2xᵢxⱼ − xⱼ²).
func (t *denseTile) informationWith(coordinate []float64, scale float64) float64 {
	xs, squares := t.powers.Row(1, len(coordinate)), t.powers.Row(2, len(coordinate))
	for j, v := range coordinate {
		x := scale * v
		xs[j], squares[j] = x, x*x
	}
	var weights [3]float64
	for i := range t.size() {
		weights = [3]float64{-squares[t.start+i], 2 * xs[t.start+i], -1}
		gauss.Block(simd.Rows{Data: t.factors, Stride: len(t.factors)}, 1, 3,
			simd.Rows{Data: weights[:], Stride: 3}.Strided(), t.powers)
		kernel := t.kernel.Row(i, len(t.factors))
		t.own[i] = simd.Dot(kernel[t.classStart:t.classEnd], t.factors[t.classStart:])
		t.others[i] = simd.Dot(kernel, t.factors) - t.own[i]
	}
	return t.information(t.own, t.others)
}
