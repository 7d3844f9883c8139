package graph

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph/internal/planes"
	"github.com/itdl-go/itdl/internal/linalg"
)

var errNoImages = errors.New("the signals have no Width and Height; in training, " +
	"they have them if the data is images and the encoder declares encoders.Defaults{Images: true}")

// Images is a stack of images, one for each signal. Its Expr has a row for each position, image after image and by rows
// within each, and a column for each channel.
// So every entrywise and row operation works on it, and Mul mixes the channels.
//
//	responses := images.Patches(5, 1).Mul(filters.T())
//	pooled := responses.With(responses.ReLU()).Pool(4, 4)
//
// The Fused engine runs such steps on a few images at a time, in the cache and on every core.
type Images struct {
	Expr
	size planes.Size
}

// Images is the signals as images. A signal holds one channel after another, each by rows.
func (e *Encoding) Images() Images {
	g := e.graph()
	count, features := g.signals.Dims()
	size := planes.Size{Height: g.data.Height, Width: g.data.Width}
	if min(size.Height, size.Width) < 1 || features%size.Positions() != 0 {
		return Images{Expr: g.fail(errNoImages)}
	}
	channels := features / size.Positions()
	stack := primitive{
		name: "Images", shape: shape{count * size.Positions(), channels}, split: byImage,
		fill: func(stack *mat.Dense, in []*mat.Dense) error {
			planes.Interleave(stack, in[0])
			return nil
		},
	}
	return g.images(stack.apply(g.signals), size)
}

// images notes the stack's height, by which the machine knows the steps that it may split.
func (g *Graph) images(stack Expr, size planes.Size) Images {
	if rows, _ := stack.Dims(); size.Positions() > 1 && stack.Err() == nil {
		g.stackHeights[rows] = true
	}
	return Images{stack, size}
}

// Size is that of each image.
func (m Images) Size() (height, width int) { return m.size.Height, m.size.Width }

// With returns images of the same size with other values, such as m.With(m.ReLU()). They may have other channels.
func (m Images) With(values Expr) Images {
	stack := m.then(func() Expr {
		rows, _ := m.Dims()
		if given, _ := values.Dims(); given != rows {
			return m.misfit("Images.With", values)
		}
		return values
	}, values)
	return Images{stack, m.size}
}

// Flatten has a row for each image: its positions in turn, each with all its channels.
func (m Images) Flatten() Expr {
	return m.then(func() Expr {
		rows, channels := m.Dims()
		return regroup(m.Expr, shape{rows / m.size.Positions(), m.size.Positions() * channels})
	})
}

// regroup is a reshape that keeps each image's values together.
func regroup(e Expr, to shape) Expr {
	return primitive{
		name: "Flatten", shape: to, split: byImage,
		fill: func(output *mat.Dense, in []*mat.Dense) error {
			copy(linalg.Entries(output), linalg.Entries(in[0]))
			return nil
		},
		backward: func(_, upstream Expr) []Expr { return []Expr{regroup(upstream, matrixShape(e))} },
	}.apply(e)
}

// Pool averages each channel over the cells of a grid. A cell's weights are a Gaussian around its centre,
// with σ of half a cell each way, and sum to 1.
func (m Images) Pool(rows, columns int) Images {
	grid := planes.Size{Height: rows, Width: columns}
	pooled := m.then(func() Expr {
		if min(rows, columns) < 1 {
			return m.g.failf("Pool: the grid is %d×%d", rows, columns)
		}
		pooling := planes.Gaussian(m.size, grid)
		if m.g.engine == Dense {
			return densePool(m.Expr, pooling)
		}
		return pool(m.Expr, pooling)
	})
	return m.g.images(pooled, grid)
}

// pool is linear, so its gradient is the transposed pooling.
func pool(e Expr, pooling planes.Pooling) Expr {
	rows, channels := e.Dims()
	in, out := pooling.Sizes()
	return primitive{
		name: "Pool", shape: shape{rows / in.Positions() * out.Positions(), channels}, split: byImage, costly: true,
		fill: func(pooled *mat.Dense, in []*mat.Dense) error {
			pooling.Apply(pooled, in[0])
			return nil
		},
		backward: func(_, upstream Expr) []Expr { return []Expr{pool(upstream, pooling.T())} },
	}.apply(e)
}

// densePool gives each channel of each image a row, and multiplies by the weights of all positions in all cells.
func densePool(e Expr, pooling planes.Pooling) Expr {
	rows, channels := e.Dims()
	in, out := pooling.Sizes()
	count := rows / in.Positions()
	var weights mat.Dense
	weights.Kronecker(pooling.Down, pooling.Across)
	pooled := e.T().Reshape(channels*count, in.Positions()).Mul(e.g.Constant(weights.T()))
	return pooled.Reshape(channels, count*out.Positions()).T()
}
