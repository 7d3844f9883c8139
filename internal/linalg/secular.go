package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
)

// secular is the matrix diag(d) + ρ·zzᵀ, for d strictly ascending, ρ > 0 and no zero in z.
// Its eigenvalues are the roots of f(λ) = 1/ρ + Σ zⱼ²/(dⱼ − λ), one after each dⱼ.
type secular struct {
	d, z []float64
	rho  float64
}

// root is λ = origin + offset. The origin is the nearest dⱼ, so that every dⱼ − λ keeps its digits.
type root struct{ origin, offset float64 }

func (r root) distanceTo(d float64) float64 { return (d - r.origin) - r.offset }

// eigen returns the eigenvalues, and as rows the eigenvectors zⱼ/(dⱼ − λ), with their entries in the given order.
//
// Following Gu and Eisenstat, z is first replaced by the vector for which the computed roots
// are exact. That keeps the eigenvectors orthogonal however close the roots lie.
func (s secular) eigen(order []int) ([]float64, *mat.Dense) {
	n := len(s.d)
	each := func(body func(i int)) {
		const run = 64 // that pay for a goroutine
		parallel.For((n+run-1)/run, func(first int) {
			for i := first * run; i < min(n, (first+1)*run); i++ {
				body(i)
			}
		})
	}
	roots, d, z := make([]root, n), make([]float64, n), make([]float64, n)
	each(func(i int) { roots[i] = s.root(i) })
	each(func(at int) { // ρzⱼ² = Πᵢ (λᵢ − dⱼ) / Πᵢ (dᵢ − dⱼ), the second without i = j
		j := order[at]
		product := roots[j].distanceTo(s.d[j])
		for i, r := range roots {
			if i != j {
				product *= r.distanceTo(s.d[j]) / (s.d[j] - s.d[i])
			}
		}
		d[at], z[at] = s.d[j], math.Copysign(math.Sqrt(math.Abs(product)), s.z[j])
	})
	values, vectors := make([]float64, n), mat.NewDense(n, n, nil)
	each(func(i int) {
		r, row := roots[i], vectors.RawRowView(i)
		for j := range row {
			row[j] = z[j] / r.distanceTo(d[j])
		}
		floats.Scale(1/math.Sqrt(simd.Dot(row, row)), row)
		values[i] = r.origin + r.offset
	})
	return values, vectors
}

// root finds the root after dᵢ. Each step fits c + a/(left − μ) + b/(right − μ) to the terms
// of f on either side, in value and slope, and moves to its root, or else halves the bracket.
func (s secular) root(i int) root {
	const fittedSteps = 64 // after which halving alone makes sure of an end
	isLast, gap := i == len(s.d)-1, 0.0
	if isLast {
		gap = 2 * s.rho * simd.Dot(s.z, s.z)
	} else {
		gap = s.d[i+1] - s.d[i]
	}
	r, left, right := root{s.d[i], gap / 2}, 0.0, gap
	low, high := left, right
	for step := 0; ; step++ {
		below, belowSlope := r.terms(s.d[:i+1], s.z)
		above, aboveSlope := r.terms(s.d[i+1:], s.z[i+1:])
		f := 1/s.rho + below + above
		if math.Abs(f) <= 8*epsilon*(1/s.rho-below+above) {
			return r
		}
		if step == 0 && f < 0 && !isLast {
			r, left, right, high = root{s.d[i+1], -gap / 2}, -gap, 0, 0
		}
		if f < 0 {
			low = r.offset
		} else {
			high = r.offset
		}
		toLeft, toRight := left-r.offset, right-r.offset
		a, b, c := toLeft*toLeft*belowSlope, toRight*toRight*aboveSlope, f-toLeft*belowSlope-toRight*aboveSlope
		// As left·right = 0, the fit's root solves c·μ² − p·μ + q = 0.
		p, q, lead := c*(left+right)+a+b, a*right+b*left, c*gap-a+b
		radical := math.Sqrt(lead*lead + 4*a*b)
		next := 2 * q / (p + radical)
		if p < 0 {
			next = (p - radical) / (2 * c)
		}
		if math.Abs(next-r.offset) <= 4*epsilon*math.Abs(r.offset) {
			return r
		}
		if !(low < next && next < high) || step >= fittedSteps {
			next = (low + high) / 2
			if !(low < next && next < high) {
				return r
			}
		}
		r.offset = next
	}
}

// terms returns Σ zⱼ²/(dⱼ − λ) and its derivative.
func (r root) terms(d, z []float64) (sum, slope float64) {
	z = z[:len(d)]
	for j, pole := range d {
		ratio := z[j] / r.distanceTo(pole)
		sum, slope = sum+z[j]*ratio, slope+ratio*ratio
	}
	return sum, slope
}
