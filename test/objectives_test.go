package test

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/objectives"
)

type goldenRows [][]float64

func (rows goldenRows) dense() *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// objectivesGolden is what golden/objectives.py writes.
type objectivesGolden struct {
	Signals, Phi, Atoms goldenRows
	Labels, Copies      []int
	Sigma               float64
	Cases               []objectiveCase
}

// objectiveCase may have labels and a Φ of its own. Learned matrices are at their start.
type objectiveCase struct {
	Objective, Encoder string
	Labels             []int
	Phi                goldenRows
	Value              float64
	Gradient           goldenRows
	ByLearned          map[string]goldenRows `json:"by_learned"`
}

func TestObjectivesAndEncodersMatchPyTorch(t *testing.T) {
	var golden objectivesGolden
	text, err := os.ReadFile("testdata/objectives.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &golden); err != nil || len(golden.Cases) == 0 {
		t.Fatal("no golden cases: ", err)
	}
	for _, c := range golden.Cases {
		t.Run(c.Objective+" "+c.Encoder, func(t *testing.T) { golden.require(t, c) })
	}
}

func (golden objectivesGolden) require(t *testing.T, c objectiveCase) {
	objective, err := objectives.Parse(c.Objective)
	if err != nil {
		t.Fatal(err)
	}
	encoder, err := encoders.Parse(cmp.Or(c.Encoder, "linear"))
	if err != nil {
		t.Fatal(err)
	}
	data := graph.Data{Signals: golden.Signals.dense(), Labels: golden.Labels, Copies: golden.Copies}
	p := qmiProblem{data, golden.Phi.dense(), golden.Sigma}
	if c.Labels != nil {
		p.data.Labels = c.Labels
	}
	if !encoder.IsLinear() {
		p.data.Encoder = encoder.Formula()
		p.data.Learned = graph.Learned{graph.EncoderAtoms: golden.Atoms.dense()}
		p.phi = c.Phi.dense()
	}
	program := p.compile(t, objective, graph.Fused)
	simd.EachPath(func(path string) {
		value, gradient, byLearned, err := program.Gradients(p.phi, p.sigma)
		if err != nil || len(byLearned) != len(c.ByLearned) {
			t.Fatal(byLearned.Names(), err)
		}
		if off := graph.RelativeError(gradient, c.Gradient.dense()); !(off < 1e-9 && math.Abs(value/c.Value-1) < 1e-9) {
			t.Errorf("on %s: value %v, want %v; gradient off by %g", path, value, c.Value, off)
		}
		for name, want := range c.ByLearned {
			if off := graph.RelativeError(byLearned[name], want.dense()); !(off < 1e-9) {
				t.Errorf("on %s: gradient by %s off by %g", path, name, off)
			}
		}
	})
}
