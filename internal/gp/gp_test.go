package gp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/internal/stratify"
)

// rings has three unequal classes at three distances from the origin.
func rings(rows int, seed uint64) classify.Samples {
	random := rand.New(rand.NewPCG(seed, 0))
	s := classify.Samples{X: mat.NewDense(rows, 2, nil), Classes: 3, Weights: slices.Repeat([]float64{1}, rows)}
	for i := range rows {
		class := min(i%6, 2)
		y, x := math.Sincos(2 * math.Pi * random.Float64())
		radius := float64(1+class) + 0.25*random.NormFloat64()
		s.X.SetRow(i, []float64{7 + radius*x, radius * y})
		s.Labels = append(s.Labels, class)
	}
	return s
}

func mustFit(t *testing.T, s classify.Samples, settings classify.Settings, exactRows int) *Machine {
	t.Helper()
	settings.Progress = func(int, int) {}
	m, err := fitWithin(t.Context(), s, settings, exactRows)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// plainScores is the textbook formula, for the rows of x.
func plainScores(t *testing.T, r regression, k kernel, x *mat.Dense) *mat.Dense {
	t.Helper()
	between := func(a, b *mat.Dense) *mat.Dense {
		values := mat.NewDense(a.RawMatrix().Rows, b.RawMatrix().Rows, nil)
		values.Apply(func(i, j int, _ float64) float64 {
			d := math.Sqrt(3*k.gamma) * floats.Distance(a.RawRowView(i), b.RawRowView(j), 2)
			return (1 + d) * math.Exp(-d)
		}, values)
		return values
	}
	matrix := between(r.X, r.X)
	for i := range r.Labels {
		matrix.Set(i, i, matrix.At(i, i)+1/(k.c*r.Weights[i]))
	}
	var coefficients, scores mat.Dense
	if err := coefficients.Solve(matrix, r.targets()); err != nil {
		t.Fatal(err)
	}
	scores.Mul(between(x, r.X), &coefficients)
	scores.Apply(func(_, class int, v float64) float64 { return v + r.priors[class] }, &scores)
	return &scores
}

func TestScoresMatchTheFormula(t *testing.T) {
	s := rings(90, 1)
	for _, balanced := range []bool{false, true} {
		s.Weights = classify.RowWeights(s.Labels, nil, balanced)
		r := newRegression(s, linalg.Spread(s.X))
		got, err := mustFit(t, s, classify.Settings{C: 3, RelativeGamma: 2}, ExactRows).Scores(t.Context(), s.X)
		if err != nil || !mat.EqualApprox(got, plainScores(t, r, kernel{2, 3}, r.X), 1e-9) {
			t.Errorf("balanced %v: the scores differ: %v", balanced, err)
		}
		if uniform := math.Abs(r.priors[0]-r.priors[2]) < 1e-12; uniform != balanced {
			t.Errorf("balanced %v: the priors are %v", balanced, r.priors)
		}
	}
}

func TestLeavingAGroupOutMatchesARefit(t *testing.T) {
	const rows, firstHeld = 60, 48
	s := rings(rows, 1)
	s.Weights = classify.RowWeights(s.Labels, nil, true)
	for _, size := range []int{1, 4} {
		s.Groups = nil
		for i := range rows {
			s.Groups = append(s.Groups, i/size)
		}
		r := newRegression(s, 1)
		solved, err := r.solve(kernel{2, 3}, firstHeld)
		if err != nil {
			t.Fatal(err)
		}
		for _, group := range stratify.Members(s.Groups)[firstHeld/size:] {
			want := plainScores(t, r.pick(stratify.Complement(group, rows)), kernel{2, 3}, linalg.Rows(r.X, group))
			if !mat.EqualApprox(linalg.Slice(solved.heldScores, group[0]-firstHeld, group[0]-firstHeld+size), want, 1e-9) {
				t.Errorf("the rows %v differ", group)
			}
		}
	}
}

// Each row has three copies and a random label, so only a validation that parts copies finds anything.
func TestGroupsKeepTheTemperatureHonest(t *testing.T) {
	s := rings(80, 1)
	rand.New(rand.NewPCG(1, 1)).Shuffle(80, func(i, j int) { s.Labels[i], s.Labels[j] = s.Labels[j], s.Labels[i] })
	rows := slices.Repeat(stratify.Complement(nil, 80), 4)
	copies := s.Pick(rows)
	settings := classify.Settings{C: 100, RelativeGamma: 100}
	for _, exactRows := range []int{ExactRows, 300} {
		copies.Groups = nil
		parted := mustFit(t, copies, settings, exactRows).Temperature
		copies.Groups = rows
		if whole := mustFit(t, copies, settings, exactRows).Temperature; whole < 2*parted {
			t.Errorf("within %d rows, the temperature is %g with groups and %g without", exactRows, whole, parted)
		}
	}
}

func TestCentersStandInForManyRows(t *testing.T) {
	s, test := rings(900, 1), rings(600, 2)
	var accuracies []float64
	for _, exactRows := range []int{900, 200} {
		m := mustFit(t, s, classify.Settings{}, exactRows)
		scores, err := m.Scores(t.Context(), test.X)
		if cut := m.Vectors.RawMatrix().Rows < 100; err != nil || cut != (exactRows < 900) || cut != (m.Notes != nil) {
			t.Fatalf("%d vectors, the notes %q, and %v", m.Vectors.RawMatrix().Rows, m.Notes, err)
		}
		accuracies = append(accuracies, classify.Accuracy(classify.Winners(scores), test.Labels, false))
	}
	if accuracies[0] < 0.95 || accuracies[1] < accuracies[0]-0.015 {
		t.Errorf("exact and on centres: %v", accuracies)
	}
}
