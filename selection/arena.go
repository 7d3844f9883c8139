package selection

import (
	"sync"

	"github.com/itdl-go/itdl/internal/simd"
)

// arena hands out scratch space that outlives a block, which spares the garbage collector.
type arena struct{ space, free []float64 }

var arenas = sync.Pool{New: func() any { return new(arena) }}

// take returns n values, which hold anything.
func (a *arena) take(n int) []float64 {
	if len(a.free) < n {
		a.space = make([]float64, 2*len(a.space)+n)
		a.free = a.space
	}
	taken := a.free[:n:n]
	a.free = a.free[min(simd.Pad(n), len(a.free)):]
	return taken
}

func (a *arena) matrix(rows, columns int) simd.Rows {
	return simd.Rows{Data: a.take(rows * simd.Pad(columns)), Stride: simd.Pad(columns)}
}

func (a *arena) release() {
	a.free = a.space
	arenas.Put(a)
}
