package gauss

import "github.com/itdl-go/itdl/internal/simd"

// A block of a Gaussian kernel is one matrix product and one exponential, because
//
//	log w − ‖u − v‖² = (u, 1, ‖u‖²) · (2v, log w − ‖v‖², −1).
//
// The points come scaled by the kernel's width, and centred, or the product would cancel their digits.

// Extra is the number of values that Left and Right add to a point.
const Extra = 2

// Left writes u's factor into dst, stride apart.
func Left(dst []float64, stride int, u []float64) {
	for d, x := range u {
		dst[d*stride] = x
	}
	dst[len(u)*stride], dst[(len(u)+1)*stride] = 1, simd.Dot(u, u)
}

// Right writes the factor of v, whose weight is w, into dst, stride apart.
func Right(dst []float64, stride int, v []float64, logWeight float64) {
	for d, x := range v {
		dst[d*stride] = 2 * x
	}
	dst[len(v)*stride], dst[(len(v)+1)*stride] = logWeight-simd.Dot(v, v), -1
}

// Block sets rows × dst.Stride values of the kernel, from factors of the given depth: those of one side
// in a's rows, and those of the other in b's columns. No weight may exceed 1.
func Block(dst simd.Rows, rows, depth int, a simd.Strided, b simd.Rows) {
	simd.Product(simd.Set, rows, dst.Stride, depth, a, b, dst)
	simd.ExpCapped(dst.Data[:rows*dst.Stride], 0) // rounding can lift an exponent above zero
}
