package test

import (
	"encoding/json"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/internal/classify"
)

// classifyCase is a problem that golden/classify.py had LIBLINEAR or LIBSVM solve.
type classifyCase struct {
	Name                           string
	C, Gamma                       float64
	Labels, Predicted              []int
	X, Weights, Queries, Decisions [][]float64
}

func classifyCases(t *testing.T, kind string) []classifyCase {
	t.Helper()
	text, err := os.ReadFile("testdata/classify.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases map[string][]classifyCase
	if err := json.Unmarshal(text, &cases); err != nil || len(cases[kind]) == 0 {
		t.Fatalf("no %s cases: %v", kind, err)
	}
	return cases[kind]
}

func classifyMatrix(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

func (c classifyCase) fit(t *testing.T, kind string) *classify.Model {
	t.Helper()
	model, err := classify.Fit(t.Context(), classifyMatrix(c.X), c.Labels, classify.Settings{Kind: kind, C: c.C, Gamma: c.Gamma})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestLinearSVMMatchesLIBLINEAR(t *testing.T) {
	for _, c := range classifyCases(t, classify.Linear) {
		t.Run(c.Name, func(t *testing.T) {
			model := c.fit(t, classify.Linear)
			for class, want := range c.Weights { // With two classes LIBLINEAR keeps the first alone.
				got := append(mat.Row(nil, class, model.Weights), model.Bias[class])
				if gap := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(gap < 1e-6) {
					t.Errorf("class %d: the weights differ by %.2g relative", class, gap)
				}
			}
		})
	}
}

func TestGaussianSVMMatchesLIBSVM(t *testing.T) {
	for _, c := range classifyCases(t, classify.RBF) {
		t.Run(c.Name, func(t *testing.T) {
			model, queries := c.fit(t, classify.RBF), classifyMatrix(c.Queries)
			decisions, err := model.Decisions(t.Context(), queries)
			if err != nil {
				t.Fatal(err)
			}
			// The solver stops at a violation of 1e-3, as LIBSVM does by default.
			if !mat.EqualApprox(decisions, classifyMatrix(c.Decisions), 3e-3) {
				t.Errorf("decisions\n%.4f\nwant\n%v", mat.Formatted(decisions), c.Decisions)
			}
			if predicted, err := model.Predict(t.Context(), queries); err != nil || !slices.Equal(predicted, c.Predicted) {
				t.Errorf("predicted %v, %v; want %v", predicted, err, c.Predicted)
			}
		})
	}
}
