package update

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// compiler builds the objective's program for some of the data.
type compiler func(task) (*graph.Program, error)

// batches feeds a program with mini-batches. Those of single rows all have the same labels in the same order,
// so one graph serves them all. Those of groups need a new graph whenever the groups' sizes or classes differ.
type batches struct {
	all, batch task
	reads      graph.Reads
	draw       sampler
	renumbers  bool // a batch holds only some classes, numbered from 0
	compile    compiler
	shift      float64 // the share of its sides by which an image may move
	deviation  float64 // of a typical feature, once noise is asked for
	random     *rand.Rand
}

// newBatches draws the first batch.
func newBatches(t task, s Settings, reads graph.Reads, compile compiler) *batches {
	defaults := s.Encoder.Defaults()
	b := &batches{all: t, reads: reads, compile: compile, shift: defaults.Shift}
	b.random = rand.New(rand.NewPCG(s.Seed, uint64(t.class)))
	b.draw = t.sampler(s.Batch, reads, b.random)
	if t.mayLeaveOutClasses(s.Batch, defaults.PerClass, reads, compile) {
		b.draw = t.someClasses(s.Batch/defaults.PerClass, defaults.PerClass, b.random)
		b.renumbers = true
	}
	b.replace(b.draw())
	return b
}

// labels are those that the formula sees for these rows.
func (b *batches) labels(rows []int) []int {
	labels := stratify.Pick(b.all.labels, rows)
	if b.renumbers {
		return stratify.Number(labels)
	}
	return labels
}

// replace makes a new batch of the rows.
func (b *batches) replace(rows []int) {
	b.batch = b.all.pick(rows).copied()
	b.batch.labels = b.labels(rows)
	b.fill(rows)
}

// fill writes the rows' signals into the batch. Each image is moved, and perhaps mirrored, at random.
func (b *batches) fill(rows []int) {
	t := b.all
	move := func(side int) int {
		farthest := min(int(b.shift*float64(side)), side-1)
		return b.random.IntN(2*farthest+1) - farthest
	}
	for i, row := range rows {
		if t.width == 0 {
			b.batch.source.SetRow(i, t.signal(row))
			continue
		}
		mirrored := t.mirrored && b.random.IntN(2) == 0
		linalg.MoveImage(b.batch.source.RawRowView(i), t.signal(row), t.width, t.height, move(t.height),
			move(t.width), mirrored)
	}
}

// next returns the program of the next batch: the given one if it fits, and otherwise one that replaces it.
func (b *batches) next(program *graph.Program) (*graph.Program, error) {
	rows := b.draw()
	if !b.fits(rows) {
		b.replace(rows)
		replacement, err := b.compile(b.batch)
		if err != nil {
			return program, err
		}
		program.Close()
		return replacement, replacement.SetNoise(b.noise)
	}
	b.fill(rows)
	side := stratify.PickEach(b.all.side, rows)
	return program, errors.Join(program.SetSignals(b.batch.source), program.SetSide(side), program.SetNoise(b.noise))
}

// fits says whether the rows would give the graph that the present batch gave.
func (b *batches) fits(rows []int) bool {
	alike := func(all, present []int) bool {
		return slices.Equal(stratify.Number(stratify.Pick(all, rows)), stratify.Number(present))
	}
	return slices.Equal(b.labels(rows), b.batch.labels) &&
		(!b.reads.Groups || alike(b.all.groups, b.batch.groups)) &&
		(!b.reads.Copies || alike(b.all.copies, b.batch.copies))
}

// noise is as large as a batch.
func (b *batches) noise() *mat.Dense {
	rows, features := b.batch.source.Dims()
	if b.deviation == 0 {
		b.deviation = linalg.Spread(b.all.signals()) / math.Sqrt(float64(features))
	}
	entries := make([]float64, rows*features)
	for i := range entries {
		entries[i] = b.deviation * b.random.NormFloat64()
	}
	return mat.NewDense(rows, features, entries)
}
