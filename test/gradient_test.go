package test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/gauss"
	"github.com/itdl-go/itdl/internal/simd"
	"github.com/itdl-go/itdl/objectives"
)

// qmiProblem has three classes of unequal size, moved from the origin by offset.
type qmiProblem struct {
	data  graph.Data
	phi   *mat.Dense
	sigma float64
}

func newQMIProblem(samples, dims int, offset float64) qmiProblem {
	const features = 3
	random, labels := rand.New(rand.NewPCG(uint64(samples), uint64(dims))), make([]int, samples)
	for i := range labels {
		labels[i] = []int{0, 1, 2, 0, 0, 1, 0}[i%7]
	}
	signals, phi := mat.NewDense(samples, features, nil), mat.NewDense(features, dims, nil)
	signals.Apply(func(i, j int, _ float64) float64 { return offset + random.NormFloat64() + float64(labels[i]*j)/2 }, signals)
	phi.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, phi)
	return qmiProblem{graph.Data{Signals: signals, Labels: labels}, phi, math.Sqrt(float64(dims))}
}

func (p qmiProblem) compile(t *testing.T, objective objectives.Objective, engine graph.Engine) *graph.Program {
	t.Helper()
	program, err := graph.Compile(objective.Build, p.data, p.phi.RawMatrix().Cols, engine)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(program.Close)
	return program
}

func (p qmiProblem) closedForm(t *testing.T) objectives.ClosedForm {
	t.Helper()
	form, err := objectives.Equation18(p.data, p.phi, p.sigma)
	if err != nil {
		t.Fatal(err)
	}
	return form
}

// requireAutodiff runs twice, since the second run of the fused engine shares its passes.
func (p qmiProblem) requireAutodiff(t *testing.T, engine graph.Engine, value float64, gradient *mat.Dense) {
	t.Helper()
	program := p.compile(t, objectives.QMI(), engine)
	for run := range 2 {
		gotValue, got, err := program.Gradient(p.phi, p.sigma)
		if err != nil {
			t.Fatal(err)
		}
		if relative := graph.RelativeError(got, gradient); !(relative < 1e-10) || !(math.Abs(gotValue/value-1) < 1e-10) {
			t.Errorf("engine %d on %s, run %d: value %v, want %v; gradient off by %g", engine, simd.Path(), run, gotValue, value, relative)
		}
	}
}

func (p qmiProblem) differences(t *testing.T) *mat.Dense {
	t.Helper()
	differences, err := p.compile(t, objectives.QMI(), graph.Fused).FiniteDifferences(p.phi, p.sigma, 1e-3)
	if err != nil {
		t.Fatal(err)
	}
	return differences
}

func TestQMIGradientsAgree(t *testing.T) {
	for _, edge := range []int{simd.Lanes, gauss.Tile, 2 * gauss.Tile} {
		for samples := edge - 1; samples <= edge+1; samples++ {
			for _, dims := range []int{1, 2, 30} {
				for _, offset := range []float64{0, 1e4} {
					t.Run(fmt.Sprintf("N=%d T=%d offset=%g", samples, dims, offset), func(t *testing.T) {
						p := newQMIProblem(samples, dims, offset)
						form := p.closedForm(t)
						simd.EachPath(func(string) { p.requireAutodiff(t, graph.Fused, form.Value, form.Gradient) })
						p.requireAutodiff(t, graph.Dense, form.Value, form.Gradient)
						if relative := graph.RelativeError(form.Gradient, p.differences(t)); !(relative < 1e-6) {
							t.Errorf("central differences are off by %g", relative)
						}
					})
				}
			}
		}
	}
}

// From 32 tiles on, the threads' bands hold more than one tile.
func TestQMIGradientAcrossBandEdges(t *testing.T) {
	for _, samples := range []int{31 * gauss.Tile, 31*gauss.Tile + 1, 32*gauss.Tile + 1} {
		p := newQMIProblem(samples, 2, 0)
		form := p.closedForm(t)
		p.requireAutodiff(t, graph.Fused, form.Value, form.Gradient)
	}
}

func TestEquation18AsPrintedFails(t *testing.T) {
	p := newQMIProblem(60, 2, 0)
	if relative := graph.RelativeError(p.closedForm(t).Printed, p.differences(t)); !(relative > 0.1) {
		t.Errorf("eq. 18 as printed is within %g of central differences", relative)
	}
}

func TestQMIMatchesPyTorch(t *testing.T) {
	var cases []struct {
		Signals, Phi, Gradient [][]float64
		Labels                 []int
		Sigma, Value           float64
	}
	text, err := os.ReadFile("testdata/qmi.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatal("no golden cases: ", err)
	}
	dense := func(rows [][]float64) *mat.Dense {
		return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
	}
	for _, c := range cases {
		p := qmiProblem{graph.Data{Signals: dense(c.Signals), Labels: c.Labels}, dense(c.Phi), c.Sigma}
		simd.EachPath(func(string) { p.requireAutodiff(t, graph.Fused, c.Value, dense(c.Gradient)) })
	}
}

func TestGradientBitsIgnoreThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	p := newQMIProblem(3300, 5, 0)
	for _, objective := range []objectives.Objective{objectives.QMI(), objectives.ShannonMI()} {
		var first *mat.Dense
		for _, threads := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(threads)
			_, gradient, err := p.compile(t, objective, graph.Fused).Gradient(p.phi, p.sigma)
			if err != nil {
				t.Fatal(err)
			}
			if first == nil {
				first = gradient
			} else if !mat.Equal(first, gradient) {
				t.Errorf("%s differs at %d threads", objective.Name(), threads)
			}
		}
	}
}
