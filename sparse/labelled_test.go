package sparse_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/linalg"
	"github.com/itdl-go/itdl/sparse"
)

// clusters returns signals of 12 features around three fixed centres.
func clusters(n int, seed uint64) (*mat.Dense, []int) {
	centres, signals, labels := gaussian(3, 12, 50), scaled(0.4, gaussian(n, 12, seed)), make([]int, n)
	for i := range labels {
		labels[i] = i % 3
		floats.Add(signals.RawRowView(i), centres.RawRowView(labels[i]))
	}
	return signals, labels
}

func TestLabelKSVDClassifiesNewSignals(t *testing.T) {
	signals, labels := clusters(300, 1)
	unseen, truth := clusters(200, 2)
	for _, method := range []sparse.LabelMethod{sparse.LCKSVD, sparse.DKSVD} {
		for _, factor := range []float64{1, 1e-9} {
			var done []int
			settings := sparse.Settings{Atoms: 13, Sparsity: 3, Progress: func(n, total int) { done = append(done, 20*n/total) }}
			learned := must(sparse.LabelKSVD(t.Context(), scaled(factor, signals), labels, sparse.LabelSettings{Settings: settings, Method: method}))
			wantUnitRows(t, learned.Atoms, 13)
			scores := linalg.Mul(must(sparse.OMP(t.Context(), scaled(factor, unseen), learned.Atoms, 3)), learned.Classifier)
			right, meanScore := 0, 0.0
			for i, class := range truth {
				if meanScore += scores.At(i, class) / 200; floats.MaxIdx(scores.RawRowView(i)) == class {
					right++
				}
			}
			if right < 190 || math.Abs(meanScore-1) > 0.2 {
				t.Errorf("method %d, scale %g: %d of 200 right, with a mean score of %v for a target of 1", method, factor, right, meanScore)
			}
			if !slices.IsSorted(done) || done[0] >= 10 || done[len(done)-1] != 20 {
				t.Errorf("method %d: progress went %v", method, done)
			}
		}
	}
}

// The plain form stacks Y, Q and H in full, as the objective is written.
func TestLCKSVDMatchesTheFullStack(t *testing.T) {
	const alpha, beta = 0.03, 0.2
	signals, labels := clusters(90, 1)
	initial := must(sparse.NoiseAtoms(7, 12, 3))
	settings := sparse.Settings{Initial: initial, Sparsity: 3, Iterations: 2}
	got := must(sparse.LabelKSVD(t.Context(), signals, labels, sparse.LabelSettings{Settings: settings, Consistency: alpha, Classification: beta}))

	size, targets := mat.Norm(signals, 2)/math.Sqrt(90), mat.NewDense(90, 7+3, nil)
	for i, class := range labels {
		for k, owner := range []int{0, 0, 1, 1, 2, 2, 2} {
			if owner == class {
				targets.Set(i, k, size*math.Sqrt(alpha))
			}
		}
		targets.Set(i, 7+class, size*math.Sqrt(beta))
	}
	codes := must(sparse.OMP(t.Context(), signals, initial, 3))
	system := linalg.Mul(codes.T(), codes)
	system.Add(system, mat.NewDiagDense(7, slices.Repeat([]float64{0.01 * system.Trace() / 7}, 7)))
	var stacked, stackedAtoms mat.Dense
	stacked.Augment(signals, targets)
	stackedAtoms.Augment(initial, linalg.Mul(must(linalg.Pinv(system)), linalg.Mul(codes.T(), targets)))
	settings.Initial = &stackedAtoms
	want := must(sparse.KSVD(t.Context(), &stacked, settings)).Atoms

	for k := range 7 {
		row := want.RawRowView(k)
		floats.Scale(1/floats.Norm(row[:12], 2), row)
		floats.Scale(1/(size*math.Sqrt(beta)), row[19:])
		if !floats.EqualApprox(got.Atoms.RawRowView(k), row[:12], 1e-9) || !floats.EqualApprox(got.Classifier.RawRowView(k), row[19:], 1e-9) {
			t.Errorf("atom %d or its class weights differ", k)
		}
	}
}

func TestLabelKSVDRefusesBadInput(t *testing.T) {
	for _, c := range []struct {
		labels   []int
		settings sparse.LabelSettings
		want     string
	}{
		{[]int{0, 1}, sparse.LabelSettings{}, "2 labels for 3 signals"},
		{[]int{0, -1, 1}, sparse.LabelSettings{}, "signal 2 has the label -1"},
		{[]int{0, 2, 2}, sparse.LabelSettings{}, "no signal has the label 1"},
		{[]int{0, 1, 2}, sparse.LabelSettings{Settings: sparse.Settings{Atoms: 2}}, "each of the 3 classes"},
		{[]int{0, 1, 2}, sparse.LabelSettings{Method: 5}, "unknown label method"},
		{[]int{0, 1, 2}, sparse.LabelSettings{Classification: math.NaN()}, "classification NaN"},
	} {
		_, err := sparse.LabelKSVD(t.Context(), gaussian(3, 4, 1), c.labels, c.settings)
		wantError(t, err, c.want)
	}
}
