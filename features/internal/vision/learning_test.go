package vision

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestPrincipalComponentsMatchSVD(t *testing.T) {
	for _, size := range [][2]int{{30, 7}, {7, 30}, {slabSize + 9, 6}, {6, slabSize + 9}} {
		x := noise(size[0], size[1], 4)
		got, err := PrincipalComponents(t.Context(), x, 5)
		var want stat.PC
		if err != nil || !want.PrincipalComponents(x, nil) {
			t.Fatal(err)
		}
		var axes mat.Dense
		want.VectorsTo(&axes)
		for i, variance := range want.VarsTo(nil)[:5] {
			cosine := mat.Dot(got.Axes.RowView(i), axes.ColView(i))
			deviation := math.Sqrt(variance * float64(size[0]-1) / float64(size[0]))
			agree(t, "component", []float64{math.Abs(cosine), got.Deviations[i]}, []float64{1, deviation}, 1e-10)
		}
	}
}

func TestMixtureRecoversTwoGaussians(t *testing.T) {
	random, x := rand.New(rand.NewPCG(5, 0)), mat.NewDense(8000, 2, nil)
	x.Apply(func(i, _ int, _ float64) float64 {
		if i%4 == 0 {
			return -0.4 + 0.05*random.NormFloat64()
		}
		return 0.3 + 0.1*random.NormFloat64()
	}, x)
	words, err := kMeans(t.Context(), x, 2, random)
	if err != nil {
		t.Fatal(err)
	}
	if words.At(0, 0) > words.At(1, 0) {
		slices.Reverse(words.RawMatrix().Data)
	}
	agree(t, "words", words.RawMatrix().Data, []float64{-0.4, -0.4, 0.3, 0.3}, 0.02)
	g, err := fitMixture(t.Context(), x, words)
	if err != nil {
		t.Fatal(err)
	}
	agree(t, "means", g.means.RawMatrix().Data, []float64{-0.4, -0.4, 0.3, 0.3}, 0.02)
	agree(t, "variances", g.variances.RawMatrix().Data, []float64{0.0025, 0.0025, 0.01, 0.01}, 0.06)
	agree(t, "priors", g.priors, []float64{0.25, 0.75}, 0.01)
}

// plainCode returns one reduced descriptor's contribution to a region.
func plainCode(v Vocabulary, x []float64) []float64 {
	words, _ := v.Words.Dims()
	scores := make([]float64, words)
	if v.Variances == nil {
		for k := range scores {
			scores[k] = floats.Distance(x, v.Words.RawRowView(k), 2)
		}
		code := make([]float64, words)
		code[floats.MinIdx(scores)] = 1
		return code
	}
	for k := range scores {
		scores[k] = math.Log(v.Priors.At(0, k))
		for j := range x {
			scores[k] += distuv.Normal{Mu: v.Words.At(k, j), Sigma: math.Sqrt(v.Variances.At(k, j))}.LogProb(x[j])
		}
	}
	code := make([]float64, words*2*WordSize)
	for k, score := range scores {
		if posterior := math.Exp(score - floats.LogSumExp(scores)); posterior > minPosterior {
			for j := range x {
				z := (x[j] - v.Words.At(k, j)) / math.Sqrt(v.Variances.At(k, j))
				code[2*k*WordSize+j] = posterior * z / math.Sqrt(v.Priors.At(0, k))
				code[(2*k+1)*WordSize+j] = posterior * (z*z - 1) / math.Sqrt(2*v.Priors.At(0, k))
			}
		}
	}
	return code
}

func plainPyramid(s SIFT, v Vocabulary, levels int, m Image) (pyramid []float64) {
	descriptors, centres := descriptorsOf(s, m)
	for level := range levels {
		side := math.Exp2(float64(level))
		var sums []float64
		for i, descriptor := range descriptors {
			var centred, x mat.VecDense
			centred.SubVec(mat.NewVecDense(DescriptorSize, descriptor), v.Mean.RowView(0))
			x.MulVec(v.Axes, &centred)
			code := plainCode(v, x.RawVector().Data)
			if sums == nil {
				sums = make([]float64, int(side*side)*len(code))
			}
			region := int(math.Floor(centres[i].Y*side)*side + math.Floor(centres[i].X*side))
			floats.Add(sums[region*len(code):][:len(code)], code)
		}
		total := floats.Norm(sums, 1) * float64(levels)
		for _, sum := range sums {
			pyramid = append(pyramid, math.Copysign(math.Sqrt(math.Abs(sum)/total), sum))
		}
	}
	return pyramid
}

func TestPyramidMatchesItsDefinition(t *testing.T) {
	s, random := SIFT{Width: 44, Height: 30, Patch: 8, Scales: 2}, rand.New(rand.NewPCG(6, 0))
	for _, fisher := range []bool{false, true} {
		sample := mat.NewDense(300, DescriptorSize, nil)
		s.Sample(sample, noiseImage(44, 30, 7), random)
		for i := range 300 {
			if length := floats.Norm(sample.RawRowView(i), 2); length < 0.5 || length > 1 {
				t.Fatalf("sampled descriptor %d has length %v", i, length)
			}
		}
		v, err := LearnVocabulary(t.Context(), sample, 11, fisher, random)
		if err != nil {
			t.Fatal(err)
		}
		m, got := noiseImage(44, 30, 8), make([]float64, PyramidSize(11, 3, fisher))
		want := plainPyramid(s, v, 3, m)
		NewPyramid(s, v, 3).Describe(got, m)
		agree(t, "pyramid", got, want, 1e-9)
	}
}
