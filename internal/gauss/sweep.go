package gauss

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// block is one tile of K: the rows of tile i against those of tile j.
type block struct {
	values        simd.Rows
	i, j          int
	rows, columns int
}

// sum gathers a result from blocks. Unless a block lies on the diagonal, it stands for its transpose too.
type sum interface{ add(block) }

var blockPool = sync.Pool{New: func() any { return new([Tile * Tile]float64) }}

// sweep shows each block of one triangle of K to the sums, in their order.
//
// A block adds to the results of both its tiles. To fix the order of those
// additions at any thread count, bands of tiles meet as in a round-robin
// tournament: a band plays once a round, and only after its previous round.
func (k *Kernel) sweep(sums ...sum) {
	tiles := tileCount(k.n)
	width := min(max(tiles/16, 1), 4) // tiles in a band
	bands := (tiles + width - 1) / width
	matches := roundRobin(bands)
	played := make([]atomic.Int64, bands)
	parallel.For(len(matches), func(index int) {
		m := matches[index]
		// Matches start in order, so those that this one awaits are already running.
		for played[m.a].Load() < int64(m.round) || played[m.b].Load() < int64(m.round) {
			runtime.Gosched()
		}
		values := blockPool.Get().(*[Tile * Tile]float64)
		for i := m.a * width; i < min((m.a+1)*width, tiles); i++ {
			for j := max(i, m.b*width); j < min((m.b+1)*width, tiles); j++ {
				b := k.block(i, j, values[:])
				for _, s := range sums {
					s.add(b)
				}
			}
		}
		blockPool.Put(values)
		played[m.a].Add(1)
		if m.b != m.a {
			played[m.b].Add(1)
		}
	})
}

type match struct{ round, a, b int }

// roundRobin lists each pair a ≤ b once, in round (a + b) mod bands.
func roundRobin(bands int) []match {
	matches := make([]match, 0, bands*(bands+1)/2)
	for round := range bands {
		for a := range bands {
			if b := (round - a + bands) % bands; a <= b {
				matches = append(matches, match{round, a, b})
			}
		}
	}
	return matches
}

func (k *Kernel) block(i, j int, values []float64) block {
	b := block{i: i, j: j, rows: min(Tile, k.n-i*Tile), columns: min(Tile, k.n-j*Tile)}
	b.values = simd.Rows{Data: values, Stride: simd.Pad(b.columns)}
	Block(b.values, b.rows, k.dims+Extra, k.left.From(i*Tile, 0).Strided(), k.right.tile(j))
	if i == j {
		for r := range b.rows {
			values[r*b.values.Stride+r] = 0
		}
	}
	return b
}
