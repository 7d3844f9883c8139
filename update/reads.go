package update

import (
	"math/rand/v2"
	"slices"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/stratify"
)

// probedSignals is enough rows for any formula that runs on mini-batches of the usual size.
const probedSignals = 1024

// reads finds out what the formula asks of the data, from a program for about size of the rows.
// Plain labelled rows are treated alike whatever it asks.
func (t task) reads(compile compiler, size int) (graph.Reads, error) {
	if t.groups == nil && !t.hasUnlabeled() {
		return graph.Reads{Labels: true}, nil
	}
	everything := graph.Reads{Groups: t.groups != nil, Copies: t.copies != nil}
	program, err := compile(t.sample(size, everything, 0))
	if err != nil {
		return graph.Reads{}, err
	}
	defer program.Close()
	return program.Reads(), nil
}

// sample draws about size rows, as a mini-batch for such a formula would hold them.
func (t task) sample(size int, reads graph.Reads, seed uint64) task {
	if !reads.Groups && !reads.Copies && !t.hasUnlabeled() {
		return t.pick(stratify.Sample(t.labels, size, seed))
	}
	draw := t.sampler(size, reads, rand.New(rand.NewPCG(seed, 0)))
	return t.pick(draw())
}

// seenBy leaves out of partly labelled data what the formula would not see: the unlabelled rows, which would
// take places in its mini-batches, or the labels, which would give the labelled rows more than their share.
func (t task) seenBy(reads graph.Reads) task {
	switch {
	case !t.hasUnlabeled():
	case reads.Labels && !reads.Unlabeled:
		t = t.pick(slices.Sorted(slices.Values(slices.Concat(t.classRows()...))))
	case !reads.Labels && !reads.Mask && !t.dedicated:
		t.labels = unlabeled(len(t.labels))
	}
	return t
}
