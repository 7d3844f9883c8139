package classify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/internal/simd"
)

// Products run on strips of stripRows rows, stripDepth terms at a time, to stay in the cache.
const (
	stripRows  = 48
	stripDepth = 128
)

// symmetric is the upper triangle of an n×n matrix, in rows padded for the vector kernels.
// Entries below the diagonal mean nothing.
type symmetric struct {
	simd.Rows
	n     int
	strip [stripDepth * stripRows]float64 // scratch for addProducts
}

// reset makes s an n×n matrix of zeros, reusing its memory.
func (s *symmetric) reset(n int) {
	s.n, s.Stride = n, simd.Pad(n)|simd.Lanes // an odd number of cache lines spreads a column over the cache
	s.Data = slices.Grow(s.Data[:0], n*s.Stride)[:n*s.Stride]
	clear(s.Data)
}

func (s *symmetric) copyFrom(other *symmetric) {
	s.n, s.Stride, s.Data = other.n, other.Stride, append(s.Data[:0], other.Data...)
}

// upper returns row i from the diagonal on.
func (s *symmetric) upper(i int) []float64 { return s.Row(i, s.n)[i:] }

// addProducts adds sign·BᵀB to the rows [start, end) of s, where B is the first depth rows of b.
// Start is a multiple of simd.Lanes.
func (s *symmetric) addProducts(start, end int, sign float64, b simd.Rows, depth int) {
	left := simd.Rows{Data: s.strip[:], Stride: stripRows}
	for i := start; i < end; i += stripRows {
		height := min(stripRows, end-i)
		for k := 0; k < depth; k += stripDepth {
			terms := min(stripDepth, depth-k)
			for t := range terms {
				floats.ScaleTo(left.Row(t, height), sign, b.From(k+t, i).Data[:height])
			}
			simd.Product(simd.Add, height, simd.Pad(s.n)-i, terms, left.Strided().T(), b.From(k, i), s.From(i, i))
		}
	}
}

// A batch adds sign·v·x̃x̃ᵀ to a scatter matrix for rows x̃ = (x, 1) of weight v.
// It gathers them, so that one product serves many.
type batch struct {
	scatter *symmetric
	sign    float64
	block   []float64
	filled  int
}

// add returns √v·x̃, which holds until the next call.
func (b *batch) add(x []float64, weight float64) []float64 {
	b.block = resized(b.block, stripDepth*b.scatter.Stride)
	row := b.block[b.filled*b.scatter.Stride:][:len(x)+1]
	root := math.Sqrt(weight)
	floats.ScaleTo(row[:len(x)], root, x)
	row[len(x)] = root
	b.filled++
	if b.filled == stripDepth {
		b.flush()
	}
	return row
}

func (b *batch) flush() {
	b.scatter.addProducts(0, b.scatter.n, b.sign, simd.Rows{Data: b.block, Stride: b.scatter.Stride}, b.filled)
	b.filled = 0
}

// solveRidge replaces b by the solution of (S + ridge·I)x = b, for a positive semi-definite S,
// and S by the Cholesky factor U with UᵀU = S + ridge·I.
func (s *symmetric) solveRidge(ctx context.Context, ridge float64, b []float64) error {
	for i := range s.n {
		// A ridge below the rounding error of S would leave the matrix indefinite.
		s.upper(i)[0] += max(ridge, 1e-14*s.upper(i)[0])
	}
	for strip := 0; strip < s.n; strip += stripRows {
		if err := ctx.Err(); err != nil {
			return err
		}
		end := min(s.n, strip+stripRows)
		s.addProducts(strip, end, -1, s.Rows, strip)
		for i := strip; i < end; i += simd.Lanes {
			last := min(end, i+simd.Lanes)
			s.addProducts(i, last, -1, s.From(strip, 0), i-strip)
			s.eliminate(i, last)
		}
	}
	for i := range s.n {
		b[i] /= s.upper(i)[0]
		simd.Axpy(-b[i], s.upper(i)[1:], b[i+1:])
	}
	for i := s.n - 1; i >= 0; i-- {
		b[i] = (b[i] - simd.Dot(s.upper(i)[1:], b[i+1:])) / s.upper(i)[0]
	}
	return nil
}

// eliminate factors the rows [start, end), from which all earlier rows have been eliminated.
func (s *symmetric) eliminate(start, end int) {
	for i := start; i < end; i++ {
		row := s.upper(i)
		if row[0] <= 0 { // Rounding has used up the pivot: hold this unknown at zero.
			clear(row)
			row[0] = math.MaxFloat64
			continue
		}
		floats.Scale(1/math.Sqrt(row[0]), row)
		for j := i + 1; j < end; j++ {
			simd.Axpy(-row[j-i], row[j-i:], s.upper(j))
		}
	}
}
