package test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/testkit"
)

func TestEveryCommandTakesOrRefusesAThresholdModel(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withDigits(t)
	trained := s.ask("train train.csv --test test.csv -o m.itdl --threads 1 --encoder threshold:noise=0.5 --atoms 40 --sparsity 2 --classifier knn --iterations 100 --batch 128")
	if trained.Accuracy < 0.8 || s.ask("eval m.itdl test.csv").Accuracy != trained.Accuracy {
		t.Errorf("train: %+v", trained)
	}
	if s.run("train train.csv -o again.itdl --threads 3 " + s.ask("inspect m.itdl").Flags); s.read("m.itdl") != s.read("again.itdl") {
		t.Errorf("the model was not repeated by %s", s.ask("inspect m.itdl").Flags)
	}
	for line, want := range map[string]string{
		"encode m.itdl test.csv -o out.npy":                           " × 2\n",
		"export m.itdl -o out.csv":                                    "40 × 64",
		"export m.itdl -o out.csv --part phi":                         "2 × 40",
		"export m.itdl -o out.npz --part encoder.thresholds":          "1 × 40",
		"inspect m.itdl":                                              "bias, encoder.thresholds, weights",
		"predict m.itdl test.csv --probabilities":                     "p_9",
		"report m.itdl test.csv -o report.html":                       "report.html",
		"gradcheck small.csv --encoder threshold --objective softmax": "finite differences by encoder.atoms",
	} {
		s.write("small.csv", "a,b,class\n1,2,x\n2,0,y\n0,1,x\n3,1,y\n2,2,x\n1,1,y\n")
		if got := s.run(line); !strings.Contains(got, want) || strings.Contains(got, "inconclusive") {
			t.Errorf("%s printed %.600q", line, got)
		}
	}
	if page := s.read("report.html"); !strings.Contains(page, "40 atoms and threshold:noise=0.5 codes") || strings.Contains(page, "Reconstructions") {
		t.Error("the report does not describe the encoder")
	}
	s.refuses(1, "reconstruct m.itdl test.csv -o out.npy", "do not rebuild a sample")
	s.refuses(2, "export m.itdl -o out.npy --part proxies", "phi, origins, bias, encoder.thresholds, weights")
	s.refuses(2, "train train.csv -o m.itdl --encoder threshold --preset paper", "needs the linear encoder")
}

const weightedTest = `package main

import (
	"testing"

	"github.com/itdl-go/itdl/objectives"
)

func TestWeighted(t *testing.T) {
	if err := objectives.Check(weighted); err != nil {
		t.Fatal(err)
	}
}
`

func TestTheDocsEncoderAndObjectiveInAnotherModule(t *testing.T) {
	testkit.SkipIfShort(t)
	s := newShell(t)
	blocks := goBlocks(t, "docs/encoders.md")
	if len(blocks) != 3 || max(strings.Count(blocks[0], "\n"), strings.Count(blocks[1], "\n")) > 20 {
		t.Fatalf("want an encoder and an objective of at most 20 lines each, and then a main, got %q", blocks)
	}
	s.userTest("TestWeighted")
	mine := s.userProgram("encoders")
	digits := dataset.Digits()
	digits.Side = map[string][]float64{}
	for i := range digits.Labels {
		digits.Side["weight"] = append(digits.Side["weight"], float64(1+i%3))
	}
	if err := dataset.Write(filepath.Join(s.folder, "digits.csv"), digits); err != nil {
		t.Fatal(err)
	}
	s.run("split digits.csv --side weight --train train.csv --test test.csv --holdout 0.7")

	accuracy := regexp.MustCompile(`"accuracy":(0\.[89]\d*)`)
	trained := accuracy.FindString(mine("train train.csv --test test.csv -o m.itdl --encoder bumps --objective weighted --side weight --atoms 30 --sparsity 6 --iterations 80 --json"))
	if loaded := accuracy.FindString(mine("eval m.itdl test.csv --json")); trained == "" || loaded != trained {
		t.Errorf("training gave %s, and the loaded model %s", trained, loaded)
	}
	if got := mine("inspect m.itdl"); !strings.Contains(got, "classifier, encoder.widths") || !strings.Contains(got, "--side weight") {
		t.Errorf("inspect printed %s", got)
	}
	s.refuses(1, "predict m.itdl test.csv", `needs the encoder "bumps"`)
}

func (s shell) refuses(code int, line, want string) {
	s.Helper()
	if _, message := s.exit(code, line); !strings.Contains(message, want) {
		s.Errorf("%s: got %q, want %q", line, message, want)
	}
}
