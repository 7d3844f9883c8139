package test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

// withLoans writes loans.csv, in which one row in ten is "bad", and its column w.
func withLoans(t *testing.T) shell {
	s := newShell(t)
	table := "a,b,w,status\n"
	for i := range 200 {
		status, shift := "good", 0.0
		if i%10 == 0 {
			status, shift = "bad", 0.8
		}
		table += fmt.Sprintf("%.4f,%.4f,%d,%s\n", math.Sin(float64(i*i))+shift, math.Cos(float64(7*i)), 1+i%3, status)
	}
	s.write("loans.csv", table)
	return s
}

const quickly = " --preset quick --baselines=false"

func TestWeightsAreReadKeptAndRepeated(t *testing.T) {
	s := withLoans(t)
	s.run("train loans.csv --sample-weight w -o m.itdl" + quickly)
	if model := s.ask("inspect m.itdl"); model.Features != 2 || !strings.Contains(model.Flags, "--sample-weight w") {
		t.Errorf("the model is %+v", model)
	}
	want := s.run("predict m.itdl loans.csv --scores")
	s.run("train loans.csv --ignore w -o plain.itdl" + quickly)
	s.run("convert loans.csv --sample-weight w -o loans.npz")
	s.run("train loans.npz -o again.itdl" + quickly)
	if s.run("predict again.itdl loans.npz --scores") != want || s.run("predict plain.itdl loans.csv --scores") == want {
		t.Error("convert loses the weights, or they change nothing")
	}
	for weights, message := range map[[2]string]string{
		{"1", "-2"}: "sample 2 is -2", {"0", "0"}: "is zero", {"1", ""}: "needs a value in every row", {"x", "y"}: "must be numbers",
	} {
		s.write("bad.csv", fmt.Sprintf("a,w,class\n1,%s,p\n2,%s,q\n", weights[0], weights[1]))
		s.refuses(1, "train bad.csv --sample-weight w --missing -o m.itdl", message)
	}
}

func TestTheCommandsAgreeOnMetrics(t *testing.T) {
	s := withLoans(t)
	const names = " --metric auc,log-loss,f1,recall@2,map@r"
	s.run("split loans.csv --train train.csv --test test.csv --holdout 0.4")
	trained := s.ask("train train.csv --test test.csv -o m.itdl" + quickly + names)
	scored, compared := s.ask("eval m.itdl test.csv"+names), compareRows(s, "train.csv --test test.csv"+quickly+names)[0]
	for name, value := range trained.Metrics {
		if scored.Metrics[name] != value || math.Abs(compared.Metrics[name]-value) > 1e-9 {
			t.Errorf("%s is %v in train, %v in eval and %v in compare", name, value, scored.Metrics[name], compared.Metrics[name])
		}
	}
	if crossed := s.ask("crossval loans.csv" + quickly + names); len(trained.Metrics) != 5 || crossed.Metrics["auc"] < 0.6 {
		t.Errorf("train gives %v, and crossval %v", trained.Metrics, crossed.Metrics)
	}
	if text := s.run("eval m.itdl test.csv"); !strings.Contains(text, "the majority class") {
		t.Errorf("eval printed\n%s", text)
	}
	s.refuses(2, "train train.csv -o m.itdl --metric auc", "give --test or --holdout")
	s.refuses(2, "eval m.itdl test.csv --metric roc", "choose from")
}

type metricRow struct {
	Settings   string
	Accuracy   *float64
	Metrics    map[string]float64
	Difference *struct{ Mean, Low, High float64 }
}

func compareRows(s shell, line string, more ...string) []metricRow {
	s.Helper()
	var table struct{ Rows []metricRow }
	stdout, _ := s.call(0, s.itdl(), append(strings.Fields("compare --json "+line), more...)...)
	if err := json.Unmarshal([]byte(stdout), &table); err != nil {
		s.Fatal(err)
	}
	return table.Rows
}

func TestAResearchersTable(t *testing.T) {
	s := withFewDigits(t)
	candidates := []string{
		"--candidate", "short: --sparsity 1 --iterations 0", "--candidate", "long: --sparsity=9 --objective nca + fisher",
	}
	for _, protocol := range []string{"--hold-classes --folds 3 --classifier none", "--test test.csv --metric recall@1,auc"} {
		rows := compareRows(s, "train.csv --mode shared --iterations 5 --seeds 2 --fold-scores folds.csv "+protocol, candidates...)
		gap, d := rows[1].Metrics["recall@1"]-rows[0].Metrics["recall@1"], rows[1].Difference
		if rows[1].Settings != "long" || math.Abs(d.Mean-gap) > 1e-12 || d.Low <= 0 || d.High <= gap || d.High > 1 {
			t.Errorf("%s: the rows are %+v, with the difference %+v", protocol, rows, d)
		}
		if holdsClasses := strings.Contains(protocol, "hold"); holdsClasses != (rows[0].Accuracy == nil) {
			t.Errorf("%s: the accuracy is %v", protocol, rows[0].Accuracy)
		}
		records, _ := csv.NewReader(strings.NewReader(s.read("folds.csv"))).ReadAll()
		folds, mean := (len(records)-1)/2, 0.0
		for _, record := range records[1 : 1+folds] {
			value, _ := strconv.ParseFloat(record[5], 64)
			mean += value / float64(folds)
		}
		if records[0][5] != "recall@1" || math.Abs(mean-rows[0].Metrics["recall@1"]) > 1e-12 {
			t.Errorf("%s: the folds are %q", protocol, records)
		}
	}
	s.refuses(2, "compare train.csv --hold-classes --metric auc", "metrics of the codes alone")
}

func TestSamplesOnBothSidesAreCounted(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withLoans(t)
	header, rows, _ := strings.Cut(s.read("loans.csv"), "\n")
	lines := strings.SplitAfter(rows, "\n")
	s.write("twice.csv", header+"\n"+rows+rows)
	s.write("first.csv", header+"\n"+strings.Join(lines[:120], ""))
	s.write("last.csv", header+"\n"+strings.Join(lines[113:], ""))
	s.write("others.csv", header+"\n"+strings.Join(lines[120:], ""))
	const flatter = "scored samples are also training samples"
	for _, c := range [][2]string{
		{"train first.csv --test last.csv -o m.itdl" + quickly, "7 of the 87 " + flatter},
		{"eval m.itdl last.csv", "7 of the 87 " + flatter},
		{"report m.itdl first.csv -o r.html", "120 of the 120 " + flatter},
		{"eval m.itdl others.csv", ""},
		{"crossval loans.csv" + quickly, ""},
		{"crossval twice.csv" + quickly, "of the 400 " + flatter},
		{"compare twice.csv --seeds 2" + quickly, "of the 400 " + flatter},
		{"train twice.csv --holdout 0.25 -o m.itdl" + quickly, "of the 100 " + flatter},
	} {
		if _, notes := s.exit(0, c[0]); !strings.Contains(notes, c[1]) || strings.Contains(notes, flatter) != (c[1] != "") {
			t.Errorf("%s said\n%s", c[0], notes)
		}
	}
}
