package classify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/gauss"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

const (
	cacheEntries = 1 << 23 // at most 64 MB for each thread, or one working set's rows if that is more
	tileWidth    = 32
	tilesPerTask = 64
)

// A Kernel has ones on its diagonal, and stays the same when the rows are centred.
type Kernel struct {
	name    string
	against kernelAgainst
	// load points a cache at the given rows of x less center, reusing its memory.
	load func(cache *kernelCache, x *mat.Dense, rows []int, center []float64, gamma float64, maxEntries int)
	// euclidean says that it depends on ‖x − x′‖ alone.
	euclidean bool
	// tabulated says that training should compute each value once and look it up. γ must then be given.
	tabulated bool
}

// kernelAgainst returns a function for the kernel between any rows and these vectors.
// A call may overwrite the last result.
type kernelAgainst func(vectors *mat.Dense, gamma float64) func(x *mat.Dense) *mat.Dense

// GaussianKernel is exp(−γ‖x − x′‖²).
var GaussianKernel = Kernel{name: "Gaussian", against: gaussians, load: (*kernelCache).loadGaussian, euclidean: true}

func gaussians(vectors *mat.Dense, gamma float64) func(x *mat.Dense) *mat.Dense {
	count, features := vectors.Dims()
	depth, root, scaled := features+gauss.Extra, math.Sqrt(gamma), make([]float64, features)
	right := mat.NewDense(count, depth, nil)
	for i := range count {
		gauss.Right(right.RawRowView(i), 1, floats.ScaleTo(scaled, root, vectors.RawRowView(i)), 0)
	}
	var left, values []float64
	return func(x *mat.Dense) *mat.Dense {
		rows, _ := x.Dims()
		left, values = resized(left, rows*depth), resized(values, rows*count)
		for i := range rows {
			gauss.Left(left[i*depth:], 1, floats.ScaleTo(scaled, root, x.RawRowView(i)))
		}
		kernel := mat.NewDense(rows, count, values)
		linalg.MulTo(kernel, mat.NewDense(rows, depth, left), right.T())
		simd.ExpCapped(values, 0)
		return kernel
	}
}

// kernelCache serves rows of a kernel matrix. It computes the missing ones together,
// the Gaussian's by a matrix product, and overwrites in turn those that no recent working set had.
type kernelCache struct {
	n, depth int
	compute  func(missing []int)
	tiles    []float64 // gauss.Right of each √γ·x as a column, in contiguous tiles of depth × tileWidth
	left     []float64 // gauss.Left of the missing rows
	entries  []float64 // n for each slot
	slots    []cacheSlot
	slotOf   []int // by row; −1 if absent
	clock    int
	hand     int        // the next slot to overwrite
	part     subproblem // scratch for the solver
}

type cacheSlot struct{ row, used int }

func resized(s []float64, n int) []float64 { return slices.Grow(s[:0], n)[:n] }

func (k *kernelCache) loadGaussian(x *mat.Dense, rows []int, center []float64, gamma float64, maxEntries int) {
	features := len(center)
	k.reset(len(rows), maxEntries)
	k.depth, k.compute = features+gauss.Extra, k.computeGaussian
	k.tiles = resized(k.tiles, (k.n+tileWidth-1)/tileWidth*tileWidth*k.depth)
	clear(k.tiles)
	u := make([]float64, features)
	for i, row := range rows {
		floats.Scale(math.Sqrt(gamma), floats.SubTo(u, x.RawRowView(row), center))
		gauss.Right(k.column(i), tileWidth, u, 0)
	}
}

// reset empties the cache, for a kernel of n rows.
func (k *kernelCache) reset(n, maxEntries int) {
	k.n, k.clock, k.hand = n, 0, 0
	k.slots = slices.Repeat([]cacheSlot{{row: -1}}, min(k.n, max(workingSetSize, maxEntries/k.n)))
	if size := len(k.slots) * k.n; size > len(k.entries) { // Growing in big steps leaves little garbage.
		k.entries = make([]float64, max(size, min(4*size, maxEntries)))
	}
	k.slotOf = slices.Repeat([]int{-1}, k.n)
}

// column starts at row i's first value in the tiles. The others follow tileWidth apart.
func (k *kernelCache) column(i int) []float64 {
	return k.tiles[i/tileWidth*tileWidth*k.depth+i%tileWidth:]
}

// row returns a row that the last fetch asked for.
func (k *kernelCache) row(i int) []float64 { return k.entries[k.slotOf[i]*k.n:][:k.n] }

// fetch makes at most workingSetSize distinct rows available.
func (k *kernelCache) fetch(rows []int) {
	k.clock++
	var missing []int
	for _, row := range rows {
		if slot := k.slotOf[row]; slot >= 0 {
			k.slots[slot].used = k.clock
		} else {
			missing = append(missing, row)
		}
	}
	if len(missing) == 0 {
		return
	}
	for _, row := range missing {
		// A slot is passed over while its row is in this working set, or among those used since the hand last came by.
		for slot := &k.slots[k.hand]; slot.used > 0; slot = &k.slots[k.hand] {
			if slot.used < k.clock {
				slot.used = 0
			}
			k.hand = (k.hand + 1) % len(k.slots)
		}
		if old := k.slots[k.hand].row; old >= 0 {
			k.slotOf[old] = -1
		}
		k.slots[k.hand], k.slotOf[row] = cacheSlot{row, k.clock}, k.hand
	}
	k.compute(missing)
}

func (k *kernelCache) computeGaussian(rows []int) {
	k.left = resized(k.left, len(rows)*k.depth)
	left, u := simd.Rows{Data: k.left, Stride: k.depth}, make([]float64, k.depth-gauss.Extra)
	for i, row := range rows {
		doubled := k.column(row)
		for j := range u {
			u[j] = doubled[j*tileWidth] / 2
		}
		gauss.Left(left.Row(i, k.depth), 1, u)
	}
	const span = tilesPerTask * tileWidth
	parallel.For((k.n+span-1)/span, func(task int) {
		block := simd.Rows{Data: make([]float64, len(rows)*tileWidth), Stride: tileWidth}
		for j := task * span; j < min(k.n, (task+1)*span); j += tileWidth {
			gauss.Block(block, len(rows), k.depth, left.Strided(), simd.Rows{Data: k.column(j), Stride: tileWidth})
			for i, row := range rows {
				copy(k.row(row)[j:], block.Row(i, tileWidth))
			}
		}
	})
	for _, row := range rows {
		k.row(row)[row] = 1
	}
}
