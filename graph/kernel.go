package graph

import (
	"fmt"
)

// maxDenseSamples bounds the Dense engine, which needs about 200 bytes for each pair of samples.
const maxDenseSamples = 4000

// Kernel is the N×N matrix exp(−‖xᵢ − xⱼ‖²/4σ²). It exists only through its products.
type Kernel struct {
	x, sigma    Expr
	offDiagonal bool
}

// Gaussian is the kernel of x's rows, for a scalar width σ. The 4σ² is that of the
// paper's eq. 15, the overlap of two Gaussians of width σ; the constant factor is left out.
func Gaussian(x, sigma Expr) Kernel { return Kernel{x: x, sigma: sigma} }

// OffDiagonal is k with zeros on its diagonal, for leave-one-out sums.
func (k Kernel) OffDiagonal() Kernel {
	k.offDiagonal = true
	return k
}

// Mul is K·v for a thin v, differentiable in x, σ and v. The Fused engine needs memory linear in N.
func (k Kernel) Mul(v Expr) Expr {
	product := k.x.then(func() Expr {
		rows, _ := k.x.Dims()
		switch vRows, _ := v.Dims(); {
		case vRows != rows:
			return k.x.misfit("Kernel.Mul", v)
		case !k.sigma.isSingle():
			return Expr{g: v.g, err: fmt.Errorf("Gaussian: σ is %s, not a scalar", k.sigma.shape())}
		case v.g.engine == Fused:
			return fusedProduct(k.x, k.sigma, v)
		case rows > maxDenseSamples:
			return Expr{g: v.g, err: fmt.Errorf("the Dense engine takes at most %d samples, not %d", maxDenseSamples, rows)}
		default:
			return k.dense().Mul(v)
		}
	}, k.sigma, v)
	if k.offDiagonal {
		return product
	}
	return product.Add(v)
}

// dense is K less its diagonal, written out: ‖uᵢ − uⱼ‖² = ‖uᵢ‖² + ‖uⱼ‖² − 2uᵢ·uⱼ for u = (x − mean)/2σ.
func (k Kernel) dense() Expr {
	rows, _ := k.x.Dims()
	u := k.x.Centered().DivElem(k.sigma.Scale(2))
	norms := u.Square().RowSums()
	exponents := u.Mul(u.T()).Scale(2).Sub(norms).Sub(norms.T())
	return exponents.Exp().MulElem(k.x.g.Identity(rows).Scale(-1).AddConst(1))
}
