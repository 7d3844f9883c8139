// Package simd holds the vector kernels: AVX-512, AVX2 with FMA, NEON, and plain Go.
//
// The best path that the processor has is chosen at start-up. GODEBUG=cpu.avx512f=off
// or cpu.avx2=off rules one out, and the build tag purego leaves the assembly out.
// Paths differ in rounding alone.
package simd

//go:generate go run -C generate . -pkg simd -out ../kernels_amd64.s -stubs ../kernels_amd64.go

// Lanes is the longest vector of any path. Rows padded to a multiple of it need no scalar code.
const Lanes = 8

// Pad rounds n up to a multiple of Lanes.
func Pad(n int) int { return (n + Lanes - 1) / Lanes * Lanes }

// path is one implementation of the kernels. Lengths are positive multiples of Lanes.
type path struct {
	name        string
	dot         func(x, y *float64, n int) float64
	axpy        func(alpha float64, x, y *float64, n int)
	exp         func(x *float64, n int, ceiling float64)
	maxAbsIndex func(x *float64, n int) int
	addPicked   func(dst, rows, weights *float64, picks *int, count, rowStep, n int) // the step in bytes
	extend      extendKernel
	product     func(mode Mode, rows, columns, depth int, a Strided, b, c Rows)
	addIndexed  func(columns int, a Indexed, b, c Rows)
	panel       int // columns of b that product covers in one sweep down a
	match       func(dst, line, keys *float64, lines int)
	maps        [ops]mapKernel // where one is nil, plain Go serves
	folds       [folds]foldKernel
}

var (
	paths  = append(vectorPaths(), portable)
	active = paths[0]
)

// Path names the kernels in use.
func Path() string { return active.name }

// EachPath calls run once with each path that this processor has. It is for
// tests and benchmarks: nothing else may use the kernels meanwhile.
func EachPath(run func(name string)) {
	defer func(previous path) { active = previous }(active)
	for _, active = range paths {
		run(active.name)
	}
}

// Dot returns Σ xᵢyᵢ over the length of x.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	sum, n := 0.0, len(x)&^(Lanes-1)
	if n > 0 {
		sum = active.dot(&x[0], &y[0], n)
	}
	for i := n; i < len(x); i++ {
		sum += x[i] * y[i]
	}
	return sum
}

// Axpy adds alpha·x to y, over the length of x.
func Axpy(alpha float64, x, y []float64) {
	y = y[:len(x)]
	n := len(x) &^ (Lanes - 1)
	if n > 0 {
		active.axpy(alpha, &x[0], &y[0], n)
	}
	for i := n; i < len(x); i++ {
		y[i] += alpha * x[i]
	}
}

// MaxAbsIndex returns the first index of the largest magnitude in x.
func MaxAbsIndex(x []float64) int {
	best, n := 0, len(x)&^(Lanes-1)
	if n > 0 {
		best = active.maxAbsIndex(&x[0], n)
	}
	return scanMaxAbs(x, best, n)
}

// Exp replaces each x by exp(x), to a few units in the last place.
// Arguments below −708 give 0, and those above 709 count as 709.
func Exp(x []float64) { ExpCapped(x, 709) }

// ExpCapped is Exp of min(x, ceiling), for a ceiling of at most 709.
func ExpCapped(x []float64, ceiling float64) {
	n := len(x) &^ (Lanes - 1)
	if n > 0 {
		active.exp(&x[0], n, ceiling)
	}
	if n < len(x) { // The same kernel serves the tail, so that a value's place never changes its result.
		var tail [Lanes]float64
		copy(tail[:], x[n:])
		active.exp(&tail[0], Lanes, ceiling)
		copy(x[n:], tail[:])
	}
}

// AddRows adds Σ weights[s]·row s to dst, where row s starts at rows[s·stride].
func AddRows(dst, weights, rows []float64, stride int) {
	n := len(dst) &^ (Lanes - 1)
	Product(Add, 1, n, len(weights), Strided{weights, 0, 1}, Rows{rows, stride}, Rows{dst, 0})
	for i := n; i < len(dst); i++ {
		for s, weight := range weights {
			dst[i] += weight * rows[s*stride+i]
		}
	}
}

// AddPicked adds Σ weights[s]·row picks[s] to dst, whose length is a multiple of Lanes.
func AddPicked(dst, weights []float64, picks []int, rows Rows) {
	if len(dst)%Lanes != 0 {
		panic("simd: columns are not padded")
	}
	if len(dst) == 0 || len(picks) == 0 {
		return
	}
	_ = weights[len(picks)-1] // The kernels check no bounds.
	starts := rows.Data[:len(rows.Data)-len(dst)+1]
	for _, i := range picks {
		_ = starts[i*rows.Stride]
	}
	active.addPicked(&dst[0], &rows.Data[0], &weights[0], &picks[0], len(picks), 8*rows.Stride, len(dst))
}
