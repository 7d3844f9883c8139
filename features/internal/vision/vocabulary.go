package vision

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/simd"
)

// WordSize is the length of a descriptor after PCA, and so of a word.
const WordSize = 64

// Vocabulary is what is learned from a sample of descriptors.
type Vocabulary struct {
	Mean  *mat.Dense // 1 × DescriptorSize
	Axes  *mat.Dense // WordSize × DescriptorSize
	Words *mat.Dense // words × WordSize
	// Variances (words × WordSize) and Priors (1 × words) make the words a
	// mixture of Gaussians, for Fisher vectors. They are nil for other codings.
	Variances, Priors *mat.Dense
}

// Sample fills the rows of dst with distinct descriptors of m, drawn at random. It overwrites m.
func (s SIFT) Sample(dst *mat.Dense, m Image, random *rand.Rand) {
	wanted, left := dst.RawMatrix().Rows, s.Count()
	s.Scan(m, func(descriptors *mat.Dense, centres []Point) {
		for i := range centres {
			if random.IntN(left) < wanted {
				wanted--
				dst.SetRow(wanted, descriptors.RawRowView(i))
			}
			left--
		}
	})
}

// LearnVocabulary reduces the descriptors by PCA and learns the words that suit the coding.
// It overwrites them. There must be at least as many as words, and as WordSize.
func LearnVocabulary(
	ctx context.Context, descriptors *mat.Dense, words int, coding Coding, random *rand.Rand,
) (Vocabulary, error) {
	components, err := PrincipalComponents(ctx, descriptors, WordSize)
	if err != nil {
		return Vocabulary{}, err
	}
	if coding.Kind == Lasso {
		// Pooling drops a coefficient's sign, which would confuse opposite departures from the mean.
		clear(components.Mean)
	}
	v := Vocabulary{Mean: mat.NewDense(1, DescriptorSize, components.Mean), Axes: components.Axes}
	for i := range descriptors.RawMatrix().Rows {
		simd.Axpy(-1, components.Mean, descriptors.RawRowView(i))
	}
	reduced := linalg.Mul(descriptors, v.Axes.T())
	if coding.Kind == Lasso {
		v.Words, err = coding.learnAtoms(ctx, reduced, words, random)
		return v, err
	}
	v.Words, err = linalg.KMeans(ctx, reduced, words, random)
	if err != nil || coding.Kind != Fisher {
		return v, err
	}
	g, err := fitMixture(ctx, reduced, v.Words)
	if err != nil {
		return Vocabulary{}, err
	}
	v.Variances, v.Priors = g.variances, mat.NewDense(1, words, g.priors)
	return v, nil
}

// reduction returns the layer x ↦ Axes·(x − Mean).
func (v Vocabulary) reduction() layer {
	bias := make([]float64, WordSize)
	for i := range bias {
		bias[i] = -simd.Dot(v.Axes.RawRowView(i), v.Mean.RawRowView(0))
	}
	return newLayer(v.Axes, bias)
}
