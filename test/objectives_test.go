package test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/objectives"
)

func TestObjectivesMatchPyTorch(t *testing.T) {
	var golden struct {
		Signals, Phi [][]float64
		Labels       []int
		Sigma        float64
		Cases        []struct {
			Objective string
			Value     float64
			Gradient  [][]float64
		}
	}
	text, err := os.ReadFile("testdata/objectives.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &golden); err != nil || len(golden.Cases) == 0 {
		t.Fatal("no golden cases: ", err)
	}
	dense := func(rows [][]float64) *mat.Dense {
		return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
	}
	p := qmiProblem{graph.Data{Signals: dense(golden.Signals), Labels: golden.Labels}, dense(golden.Phi), golden.Sigma}
	for _, c := range golden.Cases {
		objective, err := objectives.Parse(c.Objective)
		if err != nil {
			t.Fatal(err)
		}
		program := p.compile(t, objective, graph.Fused)
		simd.EachPath(func(path string) {
			value, gradient, err := program.Gradient(p.phi, p.sigma)
			if err != nil {
				t.Fatal(c.Objective, err)
			}
			if off := graph.RelativeError(gradient, dense(c.Gradient)); !(off < 1e-9 && math.Abs(value/c.Value-1) < 1e-9) {
				t.Errorf("%s on %s: value %v, want %v; gradient off by %g", c.Objective, path, value, c.Value, off)
			}
		})
	}
}
