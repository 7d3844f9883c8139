package test

import (
	"encoding/json"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/memory"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
)

const lmnnTest = `package main

import (
	"testing"

	"github.com/itdl-go/itdl/objectives"
)

func TestLMNN(t *testing.T) {
	if err := objectives.Check(lmnn); err != nil {
		t.Fatal(err)
	}
}
`

// lateCriterion prefers the last atoms.
const lateCriterion = `package main

import (
	"context"

	"github.com/itdl-go/itdl/selection"
)

type myCriterion struct{}

func (myCriterion) Name() string { return "late" }

func (myCriterion) Start(*selection.Task) (selection.Scorer, error) {
	return func(_ context.Context, _ []int, gains []float64) error {
		for k := range gains {
			gains[k] = float64(k)
		}
		return nil
	}, nil
}
`

// TestTheDocsLMNNGetsTheWholeCommandLine builds the two Go files of docs/objectives.md as a user's own module.
func TestTheDocsLMNNGetsTheWholeCommandLine(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withDigits(t)
	if blocks := goBlocks(t, "docs/objectives.md"); len(blocks) != 2 || strings.Count(blocks[0], "\n") > 25 {
		t.Fatalf("want LMNN in at most 25 lines and then a main, got %q", blocks)
	}
	s.userTest("TestLMNN")
	mine := s.userProgram("objectives")
	const quick = " --mode shared --sparsity 5 --init samples --atoms 30 --iterations 10 --classifier knn"

	var race struct{ Rows []struct{ Accuracy float64 } }
	if err := json.Unmarshal([]byte(mine("compare train.csv --vary objective=lmnn --vary objective=reconstruction --folds 2 --seeds 1 --baselines=false --json"+quick)), &race); err != nil {
		t.Fatal(err)
	}
	if len(race.Rows) != 2 || race.Rows[0].Accuracy < race.Rows[1].Accuracy+0.02 {
		t.Errorf("LMNN should beat an objective that ignores the labels: %+v", race.Rows)
	}

	mine("train train.csv -o mine.itdl --objective lmnn:k=2+0.1*reconstruction --selector mine --baselines=false" + quick)
	mine("report mine.itdl test.csv -o report.html")
	for name, c := range map[string]struct{ got, want string }{
		"objectives": {mine("objectives"), "[k=3]"},
		"gradcheck":  {mine("gradcheck train.csv --objective lmnn:k=1 --sparsity 1 --json"), `"ok":true`},
		"report":     {s.read("report.html"), "lmnn:k=2"},
		"inspect":    {s.ask("inspect mine.itdl").Flags, "--selector mine"},
	} {
		if !strings.Contains(c.got, c.want) {
			t.Errorf("%s: want %q in %.600q", name, c.want, c.got)
		}
	}
	if got := s.ask("eval mine.itdl test.csv"); got.Accuracy < 0.7 {
		t.Errorf("the stock command scores the model at %v", got.Accuracy)
	}
}

func TestTrainingNotesOrRefusesSquareMatrices(t *testing.T) {
	testkit.SkipIfShort(t)
	square := objectives.New("square", func(g *graph.Graph) graph.Expr { return g.Codes().Mul(g.Codes().T()).Mean() })
	fit := func(samples int, u train.Update) (*train.Model, error) {
		random, data := rand.New(rand.NewPCG(1, 2)), &dataset.Set{X: mat.NewDense(samples, 3, nil)}
		data.X.Apply(func(i, j int, _ float64) float64 { return random.NormFloat64() + float64(i%2*j) }, data.X)
		for i := range samples {
			data.Labels = append(data.Labels, strconv.Itoa(i%2))
		}
		u.Objective, u.Iterations = square, 1
		return train.Fit(t.Context(), data, train.Config{Sparsity: 1, Atoms: 3, Init: train.InitSamples, Update: u})
	}
	for batch, wantNote := range map[int]bool{0: true, 100: false} {
		model, err := fit(2000, train.Update{Batch: batch})
		if err != nil {
			t.Fatal(err)
		}
		if notes := strings.Join(model.Notes(), "\n"); strings.Contains(notes, "graph.Strips") != wantNote {
			t.Errorf("with batches of %d the notes are %q", batch, notes)
		}
	}
	if memory.Available() > 1<<40 {
		t.Skip("the system does not say how much memory is available")
	}
	if _, err := fit(400_000, train.Update{Optimizer: train.LineSearch}); err == nil || !strings.Contains(err.Error(), "graph.Strips") {
		t.Errorf("got %v, want a refusal", err)
	}
}
