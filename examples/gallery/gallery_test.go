package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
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

func TestEachMethodHasAtMost25Lines(t *testing.T) {
	files := slices.DeleteFunc(must(filepath.Glob("*.go")), func(name string) bool {
		return name == "gallery.go" || strings.HasSuffix(name, "_test.go")
	})
	if len(files) != len(methods) {
		t.Errorf("%d methods have the files %q", len(methods), files)
	}
	for _, file := range files {
		if lines := strings.Count(string(must(os.ReadFile(file))), "\n"); lines > 25 {
			t.Errorf("%s has %d lines", file, lines)
		}
	}
}

func TestEachMethodPassesCheck(t *testing.T) {
	for _, method := range methods {
		if err := objectives.Check(method); err != nil {
			t.Error(err)
		}
	}
}

func TestEachMethodMatchesPyTorch(t *testing.T) {
	var golden struct {
		Signals, Phi [][]float64
		Sigma        float64
		Target       []float64
		Copies       []int
		Cases        map[string]struct {
			Labels   []int
			Value    float64
			Gradient [][]float64
		}
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/golden.json")), &golden); err != nil {
		t.Fatal(err)
	}
	for _, method := range methods {
		want := golden.Cases[method.Name()]
		data := graph.Data{
			Signals: dense(golden.Signals), Labels: want.Labels, Copies: golden.Copies,
			Side: map[string][]float64{"target": golden.Target},
		}
		program := must(graph.Compile(method.Build, data, len(golden.Phi[0]), graph.Fused))
		value, gradient, err := program.Gradient(dense(golden.Phi), golden.Sigma)
		program.Close()
		if err != nil {
			t.Fatal(method.Name(), err)
		}
		if off := graph.RelativeError(gradient, dense(want.Gradient)); !(off < 1e-9 && math.Abs(value/want.Value-1) < 1e-9) {
			t.Errorf("%s: value %v, want %v; gradient off by %g", method.Name(), value, want.Value, off)
		}
	}
}
