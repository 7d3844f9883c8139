package graph

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/gauss"
	"github.com/itdl-go/itdl/internal/linalg"
)

// fusedProduct is the primitive P = K(x, σ)·v, for K without its diagonal. With G the
// upstream gradient, ∂v = K·G, and x and σ take the gradient of Σᵢⱼ Kᵢⱼ (Gᵢ·vⱼ).
func fusedProduct(x, sigma, v Expr) Expr {
	pass := new(kernelPass)
	return primitive{
		name: "kernelProduct", shape: matrixShape(v), forward: pass.product,
		backward: func(output, upstream Expr) []Expr {
			pass.quadratic = true // a first guess, which suits the default objective
			// Each of these takes the one before it as an input, which fixes their order on the tape.
			byX := primitive{name: "kernelProduct by x", shape: matrixShape(x), forward: pass.byX}.apply(v,
				upstream, output)
			bySigma := primitive{name: "kernelProduct by sigma", shape: scalarShape, forward: pass.bySigma}.apply(byX)
			return []Expr{byX, bySigma, fusedProduct(x, sigma, upstream)}
		},
	}.apply(x, sigma, v)
}

func matrixShape(e Expr) shape {
	rows, columns := e.Dims()
	return shape{rows, columns}
}

// kernelPass is the work that the forward and backward steps of one product share.
//
// In a quadratic form such as I_Q the upstream gradient is a multiple of v, so the
// backward step needs nothing that the forward step does not have. Until a run
// shows otherwise, both are done in one pass over K, with the same bits.
type kernelPass struct {
	kernel        *gauss.Kernel
	quadratic     bool           // the last upstream gradient was a multiple of v
	ahead         gauss.Gradient // of Σᵢⱼ Kᵢⱼ (vᵢ·vⱼ), if the forward step computed it
	sigmaGradient float64
}

func (p *kernelPass) product(in []*mat.Dense) (*mat.Dense, error) {
	x, sigma, v := in[0], in[1].At(0, 0), in[2]
	if !linalg.IsFinite(1 / sigma) {
		return nil, fmt.Errorf("%w: the kernel's width is %v", ErrNotFinite, sigma)
	}
	p.kernel, p.ahead = gauss.New(x, sigma), gauss.Gradient{}
	if !p.quadratic {
		return p.kernel.Product(v), nil
	}
	var product *mat.Dense
	product, p.ahead = p.kernel.ProductAndGradient(v)
	return product, nil
}

func (p *kernelPass) byX(in []*mat.Dense) (*mat.Dense, error) {
	v, upstream, gradient := in[0], in[1], p.ahead
	var scale float64
	scale, p.quadratic = linalg.Multiple(linalg.Entries(upstream), linalg.Entries(v))
	if !p.quadratic {
		// The symmetric form of the weights: (Gᵢ·vⱼ + vᵢ·Gⱼ)/2.
		var a, b mat.Dense
		a.Augment(upstream, v)
		b.Augment(v, upstream)
		scale, gradient = 0.5, p.kernel.Gradient(&a, &b)
	} else if gradient.X == nil {
		gradient = p.kernel.Gradient(v, v)
	}
	floats.Scale(scale, linalg.Entries(gradient.X))
	p.kernel, p.ahead, p.sigmaGradient = nil, gauss.Gradient{}, scale*gradient.Sigma
	return gradient.X, nil
}

func (p *kernelPass) bySigma([]*mat.Dense) (*mat.Dense, error) {
	return mat.NewDense(1, 1, []float64{p.sigmaGradient}), nil
}
