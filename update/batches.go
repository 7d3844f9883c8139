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
	compile    compiler
	deviation  float64 // of a typical feature, once noise is asked for
	random     *rand.Rand
}

// newBatches draws the first batch.
func newBatches(t task, size int, reads graph.Reads, compile compiler, seed uint64) *batches {
	b := &batches{all: t, reads: reads, compile: compile, random: rand.New(rand.NewPCG(seed, uint64(t.class)))}
	b.draw = t.sampler(size, reads, b.random)
	b.batch = t.pick(b.draw())
	return b
}

// next returns the program of the next batch: the given one if it fits, and otherwise one that replaces it.
func (b *batches) next(program *graph.Program) (*graph.Program, error) {
	rows := b.draw()
	if !b.fits(rows) {
		b.batch = b.all.pick(rows)
		replacement, err := b.compile(b.batch)
		if err != nil {
			return program, err
		}
		program.Close()
		return replacement, replacement.SetNoise(b.noise)
	}
	for i, row := range rows {
		b.batch.signals.SetRow(i, b.all.signals.RawRowView(row))
	}
	side := stratify.PickEach(b.all.side, rows)
	return program, errors.Join(program.SetSignals(b.batch.signals), program.SetSide(side), program.SetNoise(b.noise))
}

// fits says whether the rows would give the graph that the present batch gave.
func (b *batches) fits(rows []int) bool {
	alike := func(all, present []int) bool {
		return slices.Equal(stratify.Number(stratify.Pick(all, rows)), stratify.Number(present))
	}
	return slices.Equal(stratify.Pick(b.all.labels, rows), b.batch.labels) &&
		(!b.reads.Groups || alike(b.all.groups, b.batch.groups)) &&
		(!b.reads.Copies || alike(b.all.copies, b.batch.copies))
}

// noise is as large as a batch.
func (b *batches) noise() *mat.Dense {
	rows, features := b.batch.signals.Dims()
	if b.deviation == 0 {
		b.deviation = linalg.Spread(b.all.signals) / math.Sqrt(float64(features))
	}
	entries := make([]float64, rows*features)
	for i := range entries {
		entries[i] = b.deviation * b.random.NormFloat64()
	}
	return mat.NewDense(rows, features, entries)
}
