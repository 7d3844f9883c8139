package train

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/parallel"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/internal/stratify"
	"github.com/itdl-go/itdl/internal/wellknown"
)

// wholeSamples returns x if it is finite. If gaps are allowed, it also returns each column's median,
// or 0 for an empty column, and puts those in the gaps of a copy.
func wholeSamples(x *mat.Dense, allowGaps bool) (samples *mat.Dense, fill []float64, err error) {
	if allowGaps {
		fill = medians(x)
	}
	if allowGaps && slices.ContainsFunc(linalg.Entries(linalg.Dense(x)), math.IsNaN) {
		rows, width := x.Dims()
		if err := checkMemory("filling the gaps", memory.Floats(rows, width), copiesToTrain); err != nil {
			return nil, nil, err
		}
		x = mat.DenseCopyOf(x)
		for i, value := range linalg.Entries(x) {
			if math.IsNaN(value) {
				x.Set(i/width, i%width, fill[i%width])
			}
		}
	}
	samples, err = linalg.Checked("samples", x)
	return samples, fill, err
}

func medians(x *mat.Dense) []float64 {
	_, width := x.Dims()
	fill := make([]float64, width)
	parallel.For(width, func(j int) {
		observed := slices.DeleteFunc(mat.Col(nil, j, x), math.IsNaN)
		slices.Sort(observed)
		if len(observed) > 0 {
			fill[j] = observed[(len(observed)-1)/2]/2 + observed[len(observed)/2]/2
		}
	})
	return fill
}

// WithMissing returns the model with NaN read as a missing value rather than refused. Such a
// sample is coded by least squares on its observed features alone, and Reconstruct fills in
// the rest. A model that extracts features, or whose encoder is not linear, needs whole samples, and still refuses NaN.
// One that was trained with [Config.Missing] fills gaps as it did then, with or without this.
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

// fillWithMeans replaces the missing values of a signal, if the model has a decoder, and says whether it has.
func (s *state) fillWithMeans(signal []float64) bool {
	means := s.decoderRow(wellknown.DecoderMean)
	for j, mean := range means {
		if math.IsNaN(signal[j]) {
			signal[j] = mean
		}
	}
	return means != nil
}
