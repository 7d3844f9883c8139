package vision

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

const (
	mixtureIterations = 12
	// minVariance keeps a Gaussian from collapsing onto identical descriptors, whose lengths are about 1.
	minVariance = 1e-4
	// minPosterior is the share of a descriptor below which a Gaussian ignores it.
	minPosterior = 1e-4
)

// mixture is a mixture of Gaussians with diagonal covariances, one a row.
type mixture struct {
	means, variances *mat.Dense
	priors           []float64
}

// logDensity returns the layer from (x, x²) to log(prior × density), less a constant.
func (g mixture) logDensity() layer {
	count, size := g.means.Dims()
	weights, bias := mat.NewDense(count, 2*size, nil), make([]float64, count)
	for k := range count {
		bias[k] = math.Log(g.priors[k])
		for j, mean := range g.means.RawRowView(k) {
			variance := g.variances.At(k, j)
			weights.Set(k, j, mean/variance)
			weights.Set(k, size+j, -0.5/variance)
			bias[k] -= (mean*mean/variance + math.Log(variance)) / 2
		}
	}
	return newLayer(weights, bias)
}

// withSquares returns the rows (x, x²), in *buffer's memory if that is large enough.
func withSquares(x *mat.Dense, buffer *[]float64) *mat.Dense {
	rows, size := x.Dims()
	powers := mat.NewDense(rows, 2*size, zeroed(buffer, rows*2*size))
	for i := range rows {
		row, dst := x.RawRowView(i), powers.RawRowView(i)
		copy(dst, row)
		floats.MulTo(dst[size:], row, row)
	}
	return powers
}

// addMoments adds γ·(x, x², 1) to each Gaussian's part of moments, where γ is its posterior for x.
// It overwrites the log densities.
func addMoments(moments, powers, logDensities []float64) {
	top := logDensities[0]
	for _, v := range logDensities {
		if v > top {
			top = v
		}
	}
	for k := range logDensities {
		logDensities[k] -= top
	}
	simd.Exp(logDensities)
	total, stride := floats.Sum(logDensities), len(powers)+1
	for k, density := range logDensities {
		if density > minPosterior*total {
			simd.Axpy(density/total, powers, moments[k*stride:])
			moments[k*stride+len(powers)] += density / total
		}
	}
}

// fitMixture runs expectation-maximisation on the rows of x from the given means, which it overwrites.
func fitMixture(ctx context.Context, x, means *mat.Dense) (mixture, error) {
	rows, size := x.Dims()
	count, _ := means.Dims()
	g := mixture{means, mat.NewDense(count, size, nil), make([]float64, count)}
	spread := linalg.Spread(x)
	floats.AddConst(max(minVariance, spread*spread/float64(4*size)), linalg.Entries(g.variances))
	floats.AddConst(1/float64(count), g.priors)
	powers, stride := withSquares(x, new([]float64)), 2*size+1
	for range mixtureIterations {
		logDensity, sums := g.logDensity(), mat.NewDense(blocks, count*stride, nil)
		err := inBlocks(ctx, powers, func(block, _ int, batch *mat.Dense, buffer *[]float64) {
			scores := logDensity.apply(batch, buffer)
			for i := range batch.RawMatrix().Rows {
				addMoments(sums.RawRowView(block), batch.RawRowView(i), scores.RawRowView(i))
			}
		})
		if err != nil {
			return mixture{}, err
		}
		total := sums.RawRowView(0)
		for block := 1; block < blocks; block++ {
			simd.Axpy(1, sums.RawRowView(block), total)
		}
		for k := range count {
			g.update(k, total[k*stride:][:stride], rows)
		}
	}
	return g, nil
}

// update re-estimates Gaussian k. One that has less than a descriptor keeps its shape.
func (g mixture) update(k int, moments []float64, rows int) {
	size := len(moments) / 2
	mass := moments[2*size]
	g.priors[k] = max(mass, 1) / float64(rows)
	if mass < 1 {
		return
	}
	for j := range size {
		mean := moments[j] / mass
		g.means.Set(k, j, mean)
		g.variances.Set(k, j, max(minVariance, moments[size+j]/mass-mean*mean))
	}
}

// fisherVector writes, for each Gaussian, Σγz/√prior and then Σγ(z² − 1)/√(2·prior), where z = (x − mean)/deviation.
func (g mixture) fisherVector(dst, moments []float64) {
	count, size := g.means.Dims()
	for k := range count {
		sums, out := moments[k*(2*size+1):], dst[k*2*size:]
		mass, gain, variances := sums[2*size], 1/math.Sqrt(g.priors[k]), g.variances.RawRowView(k)
		for j, mean := range g.means.RawRowView(k) {
			out[j] = gain * (sums[j] - mass*mean) / math.Sqrt(variances[j])
			out[size+j] = gain / math.Sqrt2 * ((sums[size+j]-2*mean*sums[j]+mass*mean*mean)/variances[j] - mass)
		}
	}
}
