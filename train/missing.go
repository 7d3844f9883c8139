package train

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
)

// WithMissing returns the model with NaN read as a missing value rather than refused. Such a
// sample is coded by least squares on its observed features alone, and Reconstruct fills in
// the rest. A model that extracts features needs whole samples, and still refuses NaN.
func (m *Model) WithMissing() *Model {
	tolerant := *m
	tolerant.allowMissing = true
	return &tolerant
}

// codeObserved is inputs for one signal that holds NaN. It fills as much as dst has room for.
func (c *coder) codeObserved(dst, signal []float64) error {
	var observed []int
	for j, v := range signal {
		if !math.IsNaN(v) {
			observed = append(observed, j)
		}
	}
	if len(observed) == 0 {
		return errors.New("every value is missing")
	}
	y := mat.NewVecDense(len(observed), stratify.Pick(signal, observed))
	for i, set := range c.sets {
		size := set.size()
		atoms := mat.NewDense(size, len(observed), nil)
		for k := range size {
			atoms.SetRow(k, stratify.Pick(set.Atoms.RawRowView(k), observed))
		}
		// A faint ridge picks the shortest code when too few values remain to fix it.
		gram := mat.NewSymDense(size, linalg.Entries(linalg.Mul(atoms, atoms.T())))
		for k := range size {
			gram.SetSym(k, k, gram.At(k, k)+1e-10*mat.Trace(c.grams[i])/float64(size))
		}
		var correlations mat.VecDense
		var cholesky mat.Cholesky
		correlations.MulVec(atoms, y)
		code := dst[c.starts[i]:c.starts[i+1]]
		if !cholesky.Factorize(gram) || cholesky.SolveVecTo(mat.NewVecDense(size, code), &correlations) != nil {
			return errors.New("the observed values do not determine a code")
		}
		if len(dst) > c.width(false) { // the observed residual, scaled up to all the features
			residual := mat.Dot(y, y) - simd.Dot(code, correlations.RawVector().Data)
			dst[c.width(false)+i] = math.Sqrt(max(0, residual) * float64(len(signal)) / float64(len(observed)))
		}
	}
	return nil
}
