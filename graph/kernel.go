package graph

import (
	"fmt"
)

// maxDenseSamples bounds the Dense engine, which needs about 200 bytes for each pair of samples.
const maxDenseSamples = 4000

func tooManyForDense(samples int) error {
	return fmt.Errorf("the Dense engine takes at most %d samples, not %d", maxDenseSamples, samples)
}

// Kernel is an N×N matrix that falls with the distance dᵢⱼ = ‖xᵢ − xⱼ‖, from 1 at 0.
// It exists only through its products.
type Kernel struct {
	x, sigma    Expr
	profile     profile
	offDiagonal bool
}

type profile int

const (
	gaussian profile = iota
	laplacian
	studentT
)

// Gaussian is the kernel exp(−d²/4σ²) of x's rows, for a scalar width σ. The 4σ² is that of the
// paper's eq. 15, the overlap of two Gaussians of width σ; the constant factor is left out.
func Gaussian(x, sigma Expr) Kernel { return Kernel{x: x, sigma: sigma} }

// Laplacian is the kernel exp(−d/2σ).
func Laplacian(x, sigma Expr) Kernel { return Kernel{x: x, sigma: sigma, profile: laplacian} }

// StudentT is the kernel 1/(1 + d²/4σ²), of one degree of freedom.
func StudentT(x, sigma Expr) Kernel { return Kernel{x: x, sigma: sigma, profile: studentT} }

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
			return v.g.failf("a kernel's σ is %s, not a scalar", k.sigma.shape())
		case k.profile != gaussian:
			return k.inStrips(v)
		case v.g.engine == Fused:
			return fusedProduct(k.x, k.sigma, v)
		case rows > maxDenseSamples:
			return v.g.fail(tooManyForDense(rows))
		default:
			return k.dense().Mul(v)
		}
	}, k.sigma, v)
	if k.offDiagonal {
		return product
	}
	return product.Add(v)
}

// inStrips is the product without the diagonal, for a kernel that has no primitive.
func (k Kernel) inStrips(v Expr) Expr {
	u := k.x.DivElem(k.sigma.Scale(2))
	return Strips(u, u, func(s *Strip) Expr {
		if k.profile == laplacian {
			return s.Distances().Scale(-1).Exp().MulElem(s.NotItself()).Mul(v)
		}
		return s.SquaredDistances().AddConst(1).Pow(-1).MulElem(s.NotItself()).Mul(v)
	})
}

// dense is the Gaussian K less its diagonal, written out: ‖uᵢ − uⱼ‖² = ‖uᵢ‖² + ‖uⱼ‖² − 2uᵢ·uⱼ for u = (x − mean)/2σ.
func (k Kernel) dense() Expr {
	rows, _ := k.x.Dims()
	u := k.x.Centered().DivElem(k.sigma.Scale(2))
	norms := u.Square().RowSums()
	exponents := u.Mul(u.T()).Scale(2).Sub(norms).Sub(norms.T())
	return exponents.Exp().MulElem(k.x.g.Identity(rows).Scale(-1).AddConst(1))
}
