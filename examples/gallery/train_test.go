package main

import (
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/train"
	"github.com/itdl-go/itdl/update"
)

func method(name string) objectives.Objective {
	return methods[slices.IndexFunc(methods, func(m objectives.Objective) bool { return m.Name() == name })]
}

// digits returns every sixth of the built-in digits, from the given one on. A digit's target is its ink.
func digits(first int) *dataset.Set {
	all := dataset.Digits()
	var rows []int
	var ink []float64
	for row := first; row < len(all.Labels); row += 6 {
		rows = append(rows, row)
		ink = append(ink, floats.Sum(all.X.RawRowView(row)))
	}
	set := all.Subset(rows)
	set.Side = map[string][]float64{"target": ink}
	return set
}

func requireRise(t *testing.T, trace update.Trace) {
	t.Helper()
	if values := trace.Values; len(values) < 2 || values[len(values)-1] <= values[0] {
		t.Errorf("the objective did not rise: %v", values)
	}
}

func TestTrainingToASavedModel(t *testing.T) {
	for _, name := range []string{"wda", "renyi", "low-rank", "arcface", "fastap", "mlkr", "barlow-twins", "mmd"} {
		t.Run(name, func(t *testing.T) {
			config := train.Config{
				Mode: train.Shared, Init: train.InitSamples, Atoms: 40, Sparsity: 12,
				Update:     train.Update{Objective: method(name), Iterations: 5},
				Classifier: train.Classifier{Kind: train.KNN, Neighbors: 1},
			}
			data := digits(0)
			switch name {
			case "barlow-twins":
				config.Shifts = 1
			case "mmd":
				data.Unlabeled = digits(2)
				data.Unlabeled.Labels = nil
			}
			path := filepath.Join(t.TempDir(), "model.itdl")
			if err := must(train.Fit(t.Context(), data, config)).Save(path); err != nil {
				t.Fatal(err)
			}
			model := must(train.Load(path))
			requireRise(t, model.Dictionaries()[0].Trace)
			if accuracy := must(model.Evaluate(t.Context(), digits(1))).Accuracy; accuracy < 0.7 {
				t.Errorf("the accuracy is %v", accuracy)
			}
		})
	}
}

// Each must beat the atoms that it began with, on digits that it has not seen.
func TestTheMethodsWithNoiseStateAndAPrimitiveLearn(t *testing.T) {
	encoders.Register(encoders.New("task-driven", taskDriven))
	for name, c := range map[string]struct {
		config train.Config
		least  float64
	}{
		"vib":  {train.Config{Sparsity: 6, Update: train.Update{Objective: method("vib")}}, 0.85},
		"byol": {train.Config{Sparsity: 12, Augment: true, Update: train.Update{Objective: method("byol"), Batch: 256}}, 0.85},
		"task-driven": {train.Config{
			Sparsity: 12, Encoder: must(encoders.Parse("task-driven")), Update: train.Update{Iterations: 60},
		}, 0.88},
	} {
		c.config.Mode, c.config.Init, c.config.Atoms = train.Shared, train.InitSamples, 40
		c.config.Classifier = train.Classifier{Kind: train.KNN, Neighbors: 1}
		accuracy := func() float64 {
			path := filepath.Join(t.TempDir(), "model.itdl")
			if err := must(train.Fit(t.Context(), digits(0), c.config)).Save(path); err != nil {
				t.Fatal(err)
			}
			return must(must(train.Load(path)).Evaluate(t.Context(), digits(1))).Accuracy
		}
		after := accuracy()
		c.config.Update.Skip = true
		before := accuracy()
		t.Log(name, before, after)
		if after < c.least || after <= before {
			t.Errorf("%s: the accuracy went from %v to %v", name, before, after)
		}
	}
}
