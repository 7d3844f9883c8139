package encoders_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

func normal(rows, columns int) *mat.Dense {
	random, m := rand.New(rand.NewPCG(uint64(rows), 1)), mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	return m
}

func formulaOf(t *testing.T, text string) graph.Encoder {
	t.Helper()
	encoder, err := encoders.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoder.Formula()
}

func TestBuiltInEncodersConform(t *testing.T) {
	for _, text := range []string{"threshold", "topk:k=3", "lista"} {
		if err := objectives.CheckWith(objectives.Fisher(), objectives.CheckSettings{Encoder: formulaOf(t, text)}); err != nil {
			t.Error(text, err)
		}
	}
}

func TestTopKNeverGivesMoreThanK(t *testing.T) {
	atoms := normal(20, 5)
	atoms.SetRow(1, atoms.RawRowView(0)) // These two tie.
	responses, _, err := formulaOf(t, "topk:k=3:start=-1").Respond(normal(200, 5), graph.Learned{graph.EncoderAtoms: atoms})
	if err != nil {
		t.Fatal(err)
	}
	counts := map[int]int{}
	for i := range 200 {
		counts[floats.Count(func(v float64) bool { return v != 0 }, responses.RawRowView(i))]++
	}
	if counts[3] < 150 || counts[0]+counts[1]+counts[2]+counts[3] != 200 {
		t.Errorf("so many signals have each number of responses: %v", counts)
	}
}

// Untrained, it is ISTA. So with enough layers its code meets the lasso's conditions: the residual's correlation
// with an atom is the penalty where the atom is used, and at most that elsewhere.
func TestLISTAStartsAsTheLasso(t *testing.T) {
	signals, atoms := normal(30, 12), normal(4, 12)
	codes, learned, err := formulaOf(t, "lista:layers=100:start=0.5").Respond(signals, graph.Learned{graph.EncoderAtoms: atoms})
	if err != nil {
		t.Fatal(err)
	}
	var residuals, correlations mat.Dense
	residuals.Mul(codes, atoms)
	residuals.Sub(signals, &residuals)
	correlations.Mul(&residuals, atoms.T())
	used := 0
	for i := range 30 {
		for k, code := range codes.RawRowView(i) {
			share := correlations.At(i, k) * learned["encoder.step"].At(0, 0) / learned["encoder.thresholds"].At(0, k)
			if code != 0 {
				used++
			}
			if math.Abs(share) > 1+1e-6 || code != 0 && math.Abs(share-math.Copysign(1, code)) > 1e-6 {
				t.Fatalf("signal %d has the code %v for atom %d, at %v of the penalty", i, code, k, share)
			}
		}
	}
	if used == 0 || used == 30*4 {
		t.Errorf("%d of the codes are not 0", used)
	}
}
