package vision

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// layer is the map x ↦ x·weights + bias, laid out for many small products on one thread.
type layer struct {
	weights simd.Rows
	bias    []float64 // padded like the weights' rows
	outputs int
}

// newLayer takes a row of weights for each output.
func newLayer(weights *mat.Dense, bias []float64) layer {
	outputs, inputs := weights.Dims()
	stride := simd.Pad(outputs)
	l := layer{simd.Rows{Data: make([]float64, inputs*stride), Stride: stride}, make([]float64, stride), outputs}
	simd.Pack(l.weights, inputs, outputs, simd.Strided{
		Data:       weights.RawMatrix().Data,
		RowStep:    1,
		ColumnStep: weights.RawMatrix().Stride,
	})
	copy(l.bias, bias)
	return l
}

// apply returns the results for the rows of x, in *buffer's memory if that is large enough.
func (l layer) apply(x *mat.Dense, buffer *[]float64) *mat.Dense {
	raw, stride := x.RawMatrix(), l.weights.Stride
	data := (*buffer)[:0]
	for range raw.Rows {
		data = append(data, l.bias...)
	}
	*buffer = data
	left := simd.Strided{Data: raw.Data, RowStep: raw.Stride, ColumnStep: 1}
	simd.Product(simd.Add, raw.Rows, stride, raw.Cols, left, l.weights, simd.Rows{Data: data, Stride: stride})
	return mat.NewDense(raw.Rows, stride, data).Slice(0, raw.Rows, 0, l.outputs).(*mat.Dense)
}

// maxNorm bounds the length of a reduced descriptor: descriptors lie in a quadrant of the unit ball.
const maxNorm = 2

// newNearness returns the layer x·w − ‖w‖²/2 + c, which is largest for the word w nearest to x.
// The constant c keeps it positive, so that the largest magnitude is the largest value.
func newNearness(words *mat.Dense) layer {
	bias := linalg.SquaredNorms(words)
	floats.Scale(-0.5, bias)
	floats.AddConst(2*maxNorm*maxNorm, bias)
	return newLayer(words, bias)
}

// blocks is fixed, so that sums over them do not depend on the number of threads.
const blocks = 16

// inBlocks splits the rows of x into blocks that run in parallel, and visits each block's batches in order.
func inBlocks(
	ctx context.Context, x *mat.Dense, visit func(block, start int, batch *mat.Dense, buffer *[]float64),
) error {
	rows, _ := x.Dims()
	return parallel.Try(ctx, blocks, func(block int) error {
		var buffer []float64
		for start, end := block*rows/blocks, (block+1)*rows/blocks; start < end; start += batchSize {
			visit(block, start, linalg.Slice(x, start, min(end, start+batchSize)), &buffer)
		}
		return nil
	})
}

// signedRoot replaces each v by sign(v)·√|v|, which damps features that come in bursts.
func signedRoot(x []float64) {
	for i, v := range x {
		x[i] = math.Copysign(math.Sqrt(math.Abs(v)), v)
	}
}
