package test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

// withFaults writes faults.csv: ids, subjects, a rare class that overlaps the common one, and one wild cell.
func withFaults(t *testing.T) shell {
	s, table := newShell(t), "id,subject,a,b,class\n"
	for i := range 200 {
		class, a := "ok", math.Sin(float64(i*i))
		if i%20 == 0 {
			class, a = "fault", 0.5+a/2
		}
		table += fmt.Sprintf("s%03d,p%d,%.3f,%.3f,%s\n", i, i%25, a, math.Cos(float64(7*i*i)), class)
	}
	s.write("faults.csv", table)
	s.write("wild.csv", table+"s999,p1,0.1,9999,ok\n")
	return s
}

func TestCompare(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withDigits(t)
	s.write("<b>.csv", s.read("train.csv"))
	const given = " --mode shared --atoms 20 --iterations 3 --folds 2"
	var got struct {
		Rows []struct {
			Data, Settings, Error  string
			Accuracy, Std, Seconds float64
			Folds                  []float64
			Difference             *struct{ Mean, Low, High float64 }
		}
	}
	line := "compare train.csv <b>.csv --vary objective=qmi --vary objective=nca --vary sparsity=2 --vary sparsity=8 --vary sparsity=99 --seeds 2 -o t.csv -o t.html --json"
	if err := json.Unmarshal([]byte(s.run(line+given)), &got); err != nil || len(got.Rows) != 12 {
		t.Fatal(got, err)
	}
	first, longer, failed := got.Rows[0], got.Rows[1], got.Rows[2]
	if longer.Settings != "objective=qmi sparsity=8" || len(longer.Folds) != 4 || longer.Std <= 0 || longer.Seconds <= 0 || first.Difference != nil ||
		math.Abs(longer.Difference.Mean-longer.Accuracy+first.Accuracy) > 1e-12 || !strings.Contains(failed.Error, "--sparsity 99") || got.Rows[6].Data != "<b>.csv" {
		t.Errorf("got %+v", got)
	}
	if alone := s.ask("crossval train.csv --sparsity 8" + given); alone.Folds[0] != longer.Folds[0] || alone.Folds[1] != longer.Folds[1] {
		t.Errorf("crossval has the folds %v, and compare %v", alone.Folds, longer.Folds)
	}
	if records, err := csv.NewReader(strings.NewReader(s.read("t.csv"))).ReadAll(); err != nil || len(records) != 13 {
		t.Errorf("the CSV has %d records: %v", len(records), err)
	}
	if page := s.read("t.html"); strings.Count(page, "<svg") != 2 || strings.Contains(page, "<b>") {
		t.Error("the page lacks a plot, or holds a name as markup")
	}
	for _, wrong := range []string{"--vary sparsty=2", "--vary sparsity", "--vary seed=1", "-o t.txt", "--seeds 0", "--objective qni", "--folds 1"} {
		s.exit(2, "compare train.csv "+wrong)
	}
}

func TestAutoPrintsTheFlagsThatRepeatIt(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withFaults(t)
	const line = "train faults.csv --group subject --holdout 0.3 "
	stdout, stderr := s.exit(0, line+"--preset auto --class-weight balanced -o m.itdl")
	_, flags, _ := strings.Cut(stdout, "repeat with")
	flags, _, _ = strings.Cut(flags, "\n")
	s.run(line + "-o again.itdl " + flags)
	if s.read("m.itdl") != s.read("again.itdl") || !strings.Contains(stderr, "chose the") || !strings.Contains(stdout, "plain Gaussian SVM") || s.exists("m.itdl.checkpoint") {
		t.Errorf("%s%s", stdout, stderr)
	}
	if s.run("report m.itdl faults.csv -o r.html"); !strings.Contains(s.read("r.html"), "plain Gaussian SVM") {
		t.Error("the report lacks the Gaussian baseline")
	}
}

func TestAnUnsoundExperimentIsPointedOut(t *testing.T) {
	s := withFaults(t)
	for line, want := range map[string]string{
		"train faults.csv --group subject --holdout 0.3 -o m.itdl": `only ever names one class, "ok"`,
		"crossval faults.csv --group subject":                      `only ever names one class, "ok"`,
		"crossval wild.csv --group subject":                        `9999 at row 201, column "b"`,
	} {
		if stdout, stderr := s.exit(0, line); !strings.Contains(stderr, want) || !strings.Contains(stdout, "balanced accuracy") {
			t.Errorf("%s: %s%s", line, stdout, stderr)
		}
	}
	_, stderr := withDigits(t).exit(0, "train train.csv --test test.csv --mode shared --sparsity 2 --iterations 0 -o m.itdl")
	if !strings.Contains(stderr, "below a plain SVM; --preset auto") || !strings.Contains(stderr, "default scaling is range+unit") {
		t.Errorf("got %s", stderr)
	}
}

func TestPredictGivesProbabilitiesAndScores(t *testing.T) {
	s := withFaults(t)
	s.run("train faults.csv --group subject --class-weight balanced -o m.itdl")
	records, err := csv.NewReader(strings.NewReader(s.run("predict m.itdl faults.csv --probabilities --scores"))).ReadAll()
	if err != nil || strings.Join(records[0], " ") != "sample predicted p_fault p_ok score_fault score_ok" || records[3][0] != "s002" {
		t.Fatal(records[:4], err)
	}
	for _, record := range records[1:] {
		if p, err := strconv.ParseFloat(record[2], 64); err != nil || (p > 0.5) != (record[1] == "fault") {
			t.Errorf("got %v", record)
		}
	}
}

func TestPredictionsOnStandardOutputAreOnlyCSV(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no /dev/stdout")
	}
	s := withTable(t)
	s.run("train table.csv -o m.itdl")
	if got := s.run("predict m.itdl table.csv -o /dev/stdout"); got != s.run("predict m.itdl table.csv") {
		t.Errorf("got %q", got)
	}
}

func TestTheRepeatedFlagsKeepGroupsSideDataAndTheHoldout(t *testing.T) {
	s := newShell(t)
	table := "subject;age;a;b\n"
	labels := ""
	for i := range 48 {
		table += fmt.Sprintf("s%d;%d;%d;%d\n", i/4, 20+i/4, i%2*5+i%3, i*i%7)
		labels += fmt.Sprintln(i % 2)
	}
	s.write("t.csv", table)
	s.write("labels.txt", labels)
	flags := s.ask("train t.csv -o m.itdl --labels labels.txt --group subject --side age --holdout 0.25 --preset auto").Flags
	s.run("train t.csv -o again.itdl " + flags)
	if s.read("m.itdl") != s.read("again.itdl") || strings.Contains(s.read("m.itdl"), "labels.txt") {
		t.Errorf("%s does not repeat the model, or the model holds a path", flags)
	}
}

func TestClassesThatNoHeldGroupHasAreNamed(t *testing.T) {
	s := newShell(t)
	table := "site,a,class\n"
	for i := range 60 {
		site := i / 10
		table += fmt.Sprintf("s%d,%d,%s\n", site, site+i%3, []string{"oak", "oak", "oak", "ash", "ash", "elm"}[site])
	}
	s.write("t.csv", table)
	if got := s.run("train t.csv -o m.itdl --group site --holdout 0.3 --json"); !strings.Contains(got, `"untested":["elm"]`) {
		t.Errorf("got %s", got)
	}
}
