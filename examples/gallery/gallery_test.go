package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/objectives"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func dense(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

func TestEachMethodIsShort(t *testing.T) {
	files := slices.DeleteFunc(must(filepath.Glob("*.go")), func(name string) bool {
		return name == "gallery.go" || strings.HasSuffix(name, "_test.go")
	})
	if len(files) != len(methods)+1 {
		t.Errorf("%d objectives and an encoder have the files %q", len(methods), files)
	}
	isCode := regexp.MustCompile(`(?m)^\t*[^\t\n/"]`)
	for _, file := range files {
		_, body, _ := strings.Cut(string(must(os.ReadFile(file))), "\n// ")
		if lines := len(isCode.FindAllString(body, -1)) - 1; lines > 36 {
			t.Errorf("%s has %d lines of code", file, lines)
		}
	}
}

func TestEachMethodPassesCheck(t *testing.T) {
	for _, method := range methods {
		if err := objectives.Check(method); err != nil {
			t.Error(err)
		}
	}
	if err := objectives.CheckWith(objectives.Softmax(), objectives.CheckSettings{Encoder: taskDriven}); err != nil {
		t.Error(err)
	}
}

type matrices map[string][][]float64

func (m matrices) learned() graph.Learned {
	learned := graph.Learned{}
	for name, rows := range m {
		learned[name] = dense(rows)
	}
	return learned
}

func TestEachMethodMatchesPyTorch(t *testing.T) {
	var golden struct {
		Signals, Phi    [][]float64
		Sigma, Progress float64
		Target          []float64
		Copies          []int
		Cases           map[string]struct {
			Labels                 []int
			Value                  float64
			Gradient               [][]float64
			Given, Gradients, Next matrices
		}
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/golden.json")), &golden); err != nil {
		t.Fatal(err)
	}
	energy := objectives.New("task-driven", func(g *graph.Graph) graph.Expr { return g.Codes().Square().Mean() })
	for _, method := range append(slices.Clone(methods), energy) {
		want := golden.Cases[method.Name()]
		data := graph.Data{
			Signals: dense(golden.Signals), Labels: want.Labels, Copies: golden.Copies,
			Side: map[string][]float64{"target": golden.Target}, Learned: want.Given.learned(),
		}
		if method.Name() == energy.Name() {
			data.Encoder = taskDriven
		}
		program := must(graph.Compile(method.Build, data, len(golden.Phi[0]), graph.Fused))
		if err := program.SetStep(graph.Step{Progress: golden.Progress}); err != nil {
			t.Fatal(err)
		}
		value, gradient, gradients, err := program.Gradients(dense(golden.Phi), golden.Sigma)
		if err != nil {
			t.Fatal(method.Name(), err)
		}
		if math.Abs(value/want.Value-1) > 1e-9 {
			t.Errorf("%s: value %v, want %v", method.Name(), value, want.Value)
		}
		compare := func(what string, got *mat.Dense, want [][]float64) {
			if off := graph.RelativeError(got, dense(want)); !(off < 1e-9) {
				t.Errorf("%s: %s is off by %g", method.Name(), what, off)
			}
		}
		compare("the gradient", gradient, want.Gradient)
		for name, rows := range want.Gradients {
			compare("the gradient by "+name, gradients[name], rows)
		}
		_, next := program.State()
		for name, rows := range want.Next {
			compare("the next "+name, next[name], rows)
		}
	}
}

// A sample that points away from its class must lose more as it turns further.
func TestArcFaceFallsAllTheWayRound(t *testing.T) {
	previous := math.Inf(1)
	for angle := 2.7; angle < math.Pi; angle += 0.05 {
		x, y := math.Cos(angle), math.Sin(angle)
		data := graph.Data{
			Signals: dense([][]float64{{x, y, 0}, {-x, -y, 0}}), Labels: []int{0, 1},
			Learned: graph.Learned{"directions": dense([][]float64{{1, 0, 0}, {0, 0, 1}})},
		}
		program := must(graph.Compile(arcFace, data, 3, graph.Fused))
		value := must(program.Value(mat.NewDiagDense(3, []float64{1, 1, 1}), 1))
		if value >= previous {
			t.Errorf("at θ = %.2f the value rises from %v to %v", angle, previous, value)
		}
		previous = value
	}
}
