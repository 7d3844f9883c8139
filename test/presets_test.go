package test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

// withOneGoodColumn writes t.csv, whose class is a band of the column <dose>.
func withOneGoodColumn(t *testing.T) shell {
	s := newShell(t)
	random := rand.New(rand.NewPCG(1, 1))
	table := "age,<dose>,height,weight,pulse,class\n"
	for range 90 {
		dose := random.Float64()
		table += fmt.Sprintf("%.2f,%.3f,%.2f,%.2f,%.2f,%v\n",
			random.Float64(), dose, random.Float64(), random.Float64(), random.Float64(), dose > 0.3 && dose < 0.75)
	}
	s.write("t.csv", table)
	return s
}

func TestQuickNamesTheColumnsThatMatter(t *testing.T) {
	s := withOneGoodColumn(t)
	if got := s.ask("train t.csv -o m.itdl --preset quick --holdout 0.3"); got.Accuracy < 0.9 {
		t.Errorf("got %+v", got)
	}
	_, columns, _ := strings.Cut(s.run("inspect m.itdl"), "columns that matter most")
	if fields := strings.Fields(columns); len(fields) < 3 || fields[1] != "<dose>" || fields[2] != "1.00" {
		t.Errorf("inspect printed %q", columns)
	}
	s.run("report m.itdl t.csv -o r.html")
	if page := s.read("r.html"); !strings.Contains(page, "&lt;dose&gt;") || strings.Contains(page, "<dose>") {
		t.Error("the report does not name the column as text")
	}
	if !s.ask("gradcheck t.csv --encoder columns --objective evidence").OK {
		t.Error("the gradient check fails")
	}
}

func TestEveryCommandTakesTheBestPresetAndNamesItsMember(t *testing.T) {
	s := withOneGoodColumn(t)
	flags := s.ask("train t.csv -o m.itdl --preset best --seed 2").Flags
	s.run("train t.csv -o again.itdl " + flags)
	if s.read("m.itdl") != s.read("again.itdl") {
		t.Errorf("%s does not repeat the model", flags)
	}
	for _, line := range []string{
		"inspect m.itdl", "eval m.itdl t.csv", "encode m.itdl t.csv -o x.csv", "reconstruct m.itdl t.csv -o x.csv", "export m.itdl -o x.csv",
	} {
		if stdout, stderr := s.exit(0, line); !strings.Contains(stdout+stderr, "member 1") {
			t.Errorf("%s does not say which member it shows", line)
		}
	}
	s.run("report m.itdl t.csv -o r.html")
	if !strings.Contains(s.read("r.html"), "member 1") || !strings.Contains(s.run("predict m.itdl t.csv --probabilities"), "p_true") {
		t.Error("the report names no member, or predict gives no probabilities")
	}
	if got := s.ask("crossval t.csv --preset best --folds 2 --scale standard --sparsity 3"); got.Accuracy < 0.8 {
		t.Errorf("crossval: %+v", got)
	}
}

func TestAutoTriesQuickUnlessTheFlagsRuleItOut(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withOneGoodColumn(t)
	for flags, tried := range map[string]bool{"": true, " --encoder linear": false, " --classifier rbf": false} {
		_, stderr := s.exit(0, "train t.csv -o m.itdl --preset auto --scale range"+flags)
		if strings.Contains(stderr, "chose the method among 2") != tried {
			t.Errorf("%q: it said\n%s", flags, stderr)
		}
	}
}

// namesakeProgram could have been written before itdl had an encoder of this name.
const namesakeProgram = `package main

import (
	"github.com/itdl-go/itdl/cli"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/graph"
)

func main() {
	encoders.Register(encoders.New("columns", func(e *graph.Encoding) graph.Expr {
		return e.Signals().Mul(e.Atoms().T())
	}))
	cli.Main()
}
`

func TestAutoLeavesQuickOutWhereAProgramHasTakenItsEncodersName(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withOneGoodColumn(t)
	_, said := s.call(0, buildUserPrograms(t), "namesake", "train", "t.csv", "-o", "m.itdl", "--preset", "auto", "--scale", "range")
	if strings.Contains(said, "chose the method among 2") {
		t.Errorf("it tried a model that the program could not open:\n%s", said)
	}
}
