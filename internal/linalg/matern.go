package linalg

import (
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// SelfDistancesTo sets dst to the squared distances between the rows of x, for half the work of [SquaredDistances].
// The result is exactly symmetric, with zeros on its diagonal.
// Rows far from the origin lose digits, so centre them first.
func SelfDistancesTo(dst, x *mat.Dense) {
	rows, depth := x.Dims()
	norms := SquaredNorms(x)
	products := rowsOf(dst)
	eachStrip(rows, func(start, end int) {
		simd.Gemm(end, end-start, depth, Strided(x), Strided(x).From(start, 0).T(), products.From(0, start))
		for i := range end {
			row := products.Row(i, end)
			for j := start; j < end; j++ {
				row[j] = max(0, norms[i]+norms[j]-2*row[j])
			}
			if i >= start {
				row[i] = 0
			}
		}
	})
	Mirror(dst)
}

// piece is how many values go through several kernels at a time, within the first-level cache.
const piece = 32 * simd.Line

// Pieces calls work in parallel for the ranges that cover so many values, each with a scratch slice of its length.
func Pieces(count int, work func(start, end int, scratch []float64)) {
	const run = 64 * piece
	parallel.For((count+run-1)/run, func(i int) {
		scratch := make([]float64, min(piece, count))
		for start := i * run; start < min(count, (i+1)*run); start += piece {
			end := min(count, start+piece)
			work(start, end, scratch[:end-start])
		}
	})
}

// Matern sets dst to the Matérn kernel (1 + r)·exp(−r) of squared distances s, with r = √(3s). They may be one slice.
func Matern(dst, squared []float64) {
	Pieces(len(dst), func(start, end int, decay []float64) {
		r := dst[start:end]
		maternParts(r, decay, squared[start:end])
		simd.Map{Op: simd.TimesPlus, Scale: 1}.Apply(r, r, decay, decay)
	})
}

// MaternGradient sets dst to the upstream gradient times the slope of [Matern], which is −(3/2)·exp(−r).
func MaternGradient(dst, squared, upstream []float64) {
	Pieces(len(dst), func(start, end int, decay []float64) {
		maternParts(decay, decay, squared[start:end])
		simd.Map{Op: simd.Times, Scale: -1.5}.Apply(dst[start:end], upstream[start:end], decay)
	})
}

// maternParts sets r, and then decay to exp(−r). A squared distance below 0 is rounding, and counts as 0.
func maternParts(r, decay, squared []float64) {
	simd.Map{Op: simd.AtLeast, Scale: 3}.Apply(r, squared)
	simd.Map{Op: simd.Sqrt, Scale: 1}.Apply(r, r)
	simd.Map{Op: simd.Copy, Scale: -1}.Apply(decay, r)
	simd.Exp(decay)
}
