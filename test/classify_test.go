package test

import (
	"context"
	"encoding/json"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/classifiers"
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

func (c classifyCase) fit(t *testing.T, classifier classifiers.Classifier) *classifiers.Model {
	t.Helper()
	problem := classifiers.Problem{X: classifyMatrix(c.X), Labels: c.Labels}
	model, err := classifier.Fit(t.Context(), problem, classifiers.Settings{C: c.C, Gamma: c.Gamma})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

type linearSVM interface {
	Affine() (weights *mat.Dense, bias []float64)
}

type kernelSVM interface {
	Decisions(ctx context.Context, kernel classify.Kernel, x *mat.Dense) (*mat.Dense, error)
}

func TestLinearSVMMatchesLIBLINEAR(t *testing.T) {
	for _, c := range classifyCases(t, classify.Linear) {
		t.Run(c.Name, func(t *testing.T) {
			weights, bias := c.fit(t, classifiers.Linear()).Machine().(linearSVM).Affine()
			for class, want := range c.Weights { // With two classes LIBLINEAR keeps the first alone.
				got := append(mat.Row(nil, class, weights), bias[class])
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
			model, queries := c.fit(t, classifiers.RBF()), classifyMatrix(c.Queries)
			decisions, err := model.Machine().(kernelSVM).Decisions(t.Context(), classify.GaussianKernel, queries)
			if err != nil {
				t.Fatal(err)
			}
			// The solver stops at a violation of 1e-3, as LIBSVM does by default.
			if !mat.EqualApprox(decisions, classifyMatrix(c.Decisions), 3e-3) {
				t.Errorf("decisions\n%.4f\nwant\n%v", mat.Formatted(decisions), c.Decisions)
			}
			scores, err := model.Scores(t.Context(), queries)
			if err != nil {
				t.Fatal(err)
			}
			predicted := classify.Winners(scores)
			if !slices.Equal(predicted, c.Predicted) {
				t.Errorf("predicted %v, want %v", predicted, c.Predicted)
			}
		})
	}
}
