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
	testkit.SkipIfShort(t)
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

func TestAFlagThatDisplacesAPartOfAPresetGetsANote(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withOneGoodColumn(t)
	s.write("atoms.csv", "1,0,0,0,0\n0,1,0,0,0\n0,0,1,0,0\n")
	for line, want := range map[string]string{
		"train -o m.itdl --preset quick --ksvd-iterations 10":              "--encoder columns, which gives way to --ksvd-iterations",
		"train -o m.itdl --preset quick --init atoms.csv":                  "--encoder columns, which gives way to --init",
		"crossval --preset quick --probes 9 --atoms 9":                     "--encoder columns, which gives way to --atoms and --probes",
		"compare --vary preset=quick --atoms 9":                            "--preset quick trains without its --encoder columns",
		"train -o m.itdl --preset best --atoms 9":                          "the quick member of --preset best trains without",
		"train -o m.itdl --preset paper --atoms 9 --sparsity 2 --batch 9":  "--optimizer line-search, which gives way to --batch",
		"train -o m.itdl --preset quick --classifier rbf --encoder linear": "",
	} {
		_, stderr := s.exit(0, line+" t.csv")
		if !strings.Contains(stderr, want) || strings.Contains(stderr, "gives way") != (want != "") {
			t.Errorf("%s said\n%s", line, stderr)
		}
	}
}

func TestEveryCommandBlamesThePresetThatWasGiven(t *testing.T) {
	s := withOneGoodColumn(t)
	for _, command := range []string{"train -o m.itdl", "crossval", "compare"} {
		for flags, want := range map[string]string{
			"--preset quick --mode dedicated":    "--preset quick; give --encoder",
			"--preset paper --encoder threshold": "--preset paper; give --mode",
			"--preset paper":                     "--preset paper; give --sparsity",
		} {
			if _, stderr := s.exit(2, command+" t.csv "+flags); !strings.Contains(stderr, want) {
				t.Errorf("%s %s said\n%s", command, flags, stderr)
			}
		}
	}
}

func TestNumbersAreDecimalAndNamesHaveNoCase(t *testing.T) {
	s := withOneGoodColumn(t)
	s.run("train t.csv -o a.itdl --atoms 010 --seed 08 --mode Shared --init KSVD --scale Range --classifier RBF " +
		"--selector ITDS --weights Paper --optimizer LBFGS --objective NCA")
	s.run("train t.csv -o b.itdl --atoms 10 --seed 8 --mode shared --init ksvd --scale range --classifier rbf " +
		"--selector itds --weights paper --optimizer lbfgs --objective nca")
	if s.read("a.itdl") != s.read("b.itdl") {
		t.Error("the models differ")
	}
	if out := s.run("crossval t.csv --preset Quick --folds 010"); !strings.Contains(out, "over 10 folds") {
		t.Errorf("crossval printed\n%s", out)
	}
}

func TestExportGivesEachAtomsOrigin(t *testing.T) {
	s := withOneGoodColumn(t)
	s.write("atoms.csv", "1,0,0,0,0\n0,1,0,0,0\n0,0,1,0,0\n")
	s.run("train t.csv -o m.itdl --init atoms.csv --encoder threshold --sparsity 1 --iterations 1")
	s.run("export m.itdl --part origins -o origins.csv")
	if got := s.read("origins.csv"); !strings.HasSuffix(got, "0\n1\n2\n") {
		t.Errorf("the origins are %q", got)
	}
}
