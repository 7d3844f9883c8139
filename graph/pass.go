package graph

import (
	"context"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

const (
	// blockRows is about how many rows of the tallest stack go through a pass together.
	blockRows = 1024
	// mostShares bounds the runs of blocks that go to the threads. Each has totals of its own.
	mostShares = 16
)

// imagePass runs some steps on a block of a few images, and then on the next.
type imagePass struct {
	slots      []slot // each after its inputs
	reads      []int  // the machine's steps whose values it needs
	workspaces sync.Pool
}

// slot is a value within a pass.
type slot struct {
	step
	at            int   // among the machine's steps
	isInput       bool  // the machine has its value
	whole         bool  // it does not have rows for each image
	kept          bool  // the machine gets its value
	inputs        []int // their slots
	lastUse       int
	rows, columns int
}

func (p *imagePass) add(s slot) int {
	at := len(p.slots)
	s.rows, s.columns = Expr{node: s.node}.Dims()
	for _, input := range s.inputs {
		p.slots[input].lastUse = at
	}
	p.slots = append(p.slots, s)
	return at
}

// workspace is one thread's memory.
type workspace struct {
	buffers
	views    []mat.Dense // of each slot, for the present block
	operands []*mat.Dense
}

// run sets the values of the kept steps. The sums are added in an order that the number of images alone decides.
func (p *imagePass) run(g *Graph, values []gorgonia.Value) error {
	images, _ := g.signals.Dims()
	matrices := p.wholeMatrices(g, values)
	size := p.blockSize(images)
	blocks := (images + size - 1) / size
	totals := make([][]*mat.Dense, min(blocks, mostShares))
	for share := range totals {
		totals[share] = p.newTotals(g)
	}
	err := parallel.Try(context.Background(), len(totals), func(share int) error {
		w, reused := p.workspaces.Get().(*workspace)
		if !reused {
			w = &workspace{buffers: buffers{}, views: make([]mat.Dense, len(p.slots))}
		}
		defer p.workspaces.Put(w)
		for i := share * blocks / len(totals); i < (share+1)*blocks/len(totals); i++ {
			b := block{first: i * size, count: min(size, images-i*size), images: images}
			if err := p.runBlock(w, b, matrices, totals[share]); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for i, s := range p.slots {
		if s.kept && s.whole {
			addUp(g, matrices[i], totals, i)
		}
		if s.kept {
			values[s.at] = toValue(matrices[i], shapeOf(s.node))
		}
	}
	return nil
}

// wholeMatrices has the values of the inputs, and room for those that are kept.
func (p *imagePass) wholeMatrices(g *Graph, values []gorgonia.Value) []*mat.Dense {
	matrices := make([]*mat.Dense, len(p.slots))
	for i, s := range p.slots {
		if s.kept {
			matrices[i] = g.buffers.matrix(s.rows, s.columns)
		}
		if s.isInput {
			matrices[i] = toMatrix(values[s.at], Expr{node: s.node})
		}
	}
	return matrices
}

func (p *imagePass) blockSize(images int) int {
	tallest := 1
	for _, s := range p.slots {
		if !s.whole {
			tallest = max(tallest, s.rows/images)
		}
	}
	const mostImages = 4 // later layers have fewer rows, but more channels
	return min(mostImages, max(1, blockRows/tallest))
}

// newTotals has zeros for each slot that is a sum over the images.
func (p *imagePass) newTotals(g *Graph) []*mat.Dense {
	totals := make([]*mat.Dense, len(p.slots))
	for i, s := range p.slots {
		if s.kept && s.whole {
			totals[i] = g.buffers.matrix(s.rows, s.columns)
			totals[i].Zero()
		}
	}
	return totals
}

func addUp(g *Graph, sum *mat.Dense, totals [][]*mat.Dense, slot int) {
	sum.Zero()
	for _, share := range totals {
		simd.Axpy(1, linalg.Entries(share[slot]), linalg.Entries(sum))
		g.buffers.give(linalg.Entries(share[slot]))
	}
}

// block is so many of all the images, from the first on.
type block struct{ first, count, images int }

func (p *imagePass) runBlock(w *workspace, b block, matrices, totals []*mat.Dense) error {
	for i := range p.slots {
		s := &p.slots[i]
		if !s.isInput && s.op.inPlace { // The next buffer that is taken is the last one given.
			p.release(w, i, matrices)
		}
		w.view(i, s, b, matrices[i])
		if s.isInput {
			continue
		}
		w.operands = w.operands[:0]
		for _, input := range s.inputs {
			w.operands = append(w.operands, &w.views[input])
		}
		if err := s.fill(&w.views[i], w.operands); err != nil {
			return err
		}
		if s.whole {
			simd.Axpy(1, linalg.Entries(&w.views[i]), linalg.Entries(totals[i]))
			w.give(linalg.Entries(&w.views[i]))
		}
		if !s.op.inPlace {
			p.release(w, i, matrices)
		}
	}
	return nil
}

// release returns the buffers of the inputs that slot i is the last to use.
func (p *imagePass) release(w *workspace, i int, matrices []*mat.Dense) {
	inputs := p.slots[i].inputs
	for at, input := range inputs {
		isFirstMention := at == slices.Index(inputs, input)
		if p.slots[input].lastUse == i && matrices[input] == nil && isFirstMention {
			w.give(linalg.Entries(&w.views[input]))
		}
	}
}

// view points a slot's matrix at the block's part of the whole one, or else at a buffer.
func (w *workspace) view(i int, s *slot, b block, whole *mat.Dense) {
	rows, columns := s.rows, s.columns
	first := 0
	if !s.whole {
		first = rows / b.images * b.first
		rows = rows / b.images * b.count
	}
	var entries []float64
	if whole == nil || s.split == sumOverImages && !s.isInput {
		entries = w.take(rows * columns)
	} else {
		entries = linalg.Entries(whole)[first*columns:][:rows*columns]
	}
	w.views[i].SetRawMatrix(blas64.General{Rows: rows, Cols: columns, Stride: columns, Data: entries})
}

// fill computes the step for some rows.
func (s *slot) fill(output *mat.Dense, in []*mat.Dense) (err error) {
	defer s.op.locateFailure(&err)
	if s.op.fill != nil {
		return s.op.fill(output, in)
	}
	result, err := s.op.forward(in)
	if err == nil {
		output.Copy(result)
	}
	return err
}
