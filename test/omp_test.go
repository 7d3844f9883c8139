package test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/sparse"
)

func ompMatrix(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// The golden codes come from golden/omp.py.
func TestOMPMatchesScikitLearn(t *testing.T) {
	text, err := os.ReadFile("testdata/omp.json")
	if err != nil {
		t.Fatal(err)
	}
	var golden struct {
		Cases []struct {
			Name                  string
			Sparsity              int
			Signals, Atoms, Codes [][]float64
		}
	}
	if err := json.Unmarshal(text, &golden); err != nil || len(golden.Cases) == 0 {
		t.Fatalf("read %d cases: %v", len(golden.Cases), err)
	}
	for _, c := range golden.Cases {
		t.Run(c.Name, func(t *testing.T) {
			codes, err := sparse.OMP(t.Context(), ompMatrix(c.Signals), ompMatrix(c.Atoms), c.Sparsity)
			if err != nil {
				t.Fatal(err)
			}
			for i, row := range c.Codes {
				for k, want := range row {
					if got := codes.At(i, k); !(math.Abs(got-want) <= 1e-9*math.Abs(want)) {
						t.Errorf("signal %d, atom %d: got %v, want %v", i, k, got, want)
					}
				}
			}
		})
	}
}
