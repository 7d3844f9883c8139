package test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/dataset"
	"github.com/itdl-go/itdl/internal/testkit"
	"github.com/itdl-go/itdl/objectives"
)

// withSplit writes digits.npz, and a split of it as train.csv and test.csv.
func withSplit(t *testing.T, digits *dataset.Set, holdout string) shell {
	s := newShell(t)
	if err := dataset.Write(filepath.Join(s.folder, "digits.npz"), digits); err != nil {
		t.Fatal(err)
	}
	s.run("split digits.npz --train train.csv --test test.csv --holdout " + holdout)
	return s
}

func withDigits(t *testing.T) shell { return withSplit(t, dataset.Digits(), "0.6") }

// someDigits returns about that many of the digits, as many of each class.
func someDigits(t *testing.T, count int) *dataset.Set {
	digits := dataset.Digits()
	_, few, err := digits.Split(float64(count)/float64(len(digits.Labels)), 0)
	if err != nil {
		t.Fatal(err)
	}
	return few
}

// withFewDigits is for a test that asks little of the accuracy.
func withFewDigits(t *testing.T) shell { return withSplit(t, someDigits(t, 300), "0.5") }

// withTable writes table.csv, whose classes a spreadsheet or a browser would run.
func withTable(t *testing.T) shell {
	s := newShell(t)
	table := "width,height,class\n"
	for i := range 12 {
		table += fmt.Sprintf("%d,%d,=1+1\n%d,%d,<script>\n", i%3, 10+i%4, 10+i%5, i%2)
	}
	s.write("table.csv", table)
	return s
}

func TestFromDataToPredictions(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withDigits(t)
	trained := s.ask("train train.csv --test test.csv -o m.itdl --sparsity 4")
	if trained.Accuracy < 0.93 || trained.Seconds["update"] <= 0 || s.exists("m.itdl.checkpoint") {
		t.Errorf("train: %+v", trained)
	}
	scored := s.ask("eval m.itdl test.csv")
	if scored.Accuracy != trained.Accuracy || scored.Samples != s.ask("inspect test.csv").Samples {
		t.Errorf("eval: %+v", scored)
	}
	if text := s.run("eval m.itdl test.csv"); !strings.Contains(text, "plain linear SVM") || !strings.Contains(text, "→9") {
		t.Errorf("eval printed\n%s", text)
	}

	s.run("convert test.csv -o unlabelled.npy")
	predicted := s.run("predict m.itdl unlabelled.npy")
	if !strings.HasPrefix(predicted, "sample,predicted\n1,") || strings.Count(predicted, "\n") != scored.Samples+1 || predicted != s.run("predict m.itdl test.csv") {
		t.Errorf("predict printed %.60q", predicted)
	}

	for line, want := range map[string][2]int{
		"encode m.itdl test.csv":      {scored.Samples, 40},
		"reconstruct m.itdl test.csv": {scored.Samples, 64},
		"export m.itdl":               {40, 64},
	} {
		for _, file := range []string{"out.npy", "out.npz", "out.csv"} {
			s.run(line + " -o " + file)
			if got := s.ask("inspect --label none " + file); got.Samples != want[0] || got.Features != want[1] {
				t.Errorf("%s -o %s wrote %d × %d", line, file, got.Samples, got.Features)
			}
		}
	}
	s.run("export m.itdl -o atoms.csv")
	if got := s.ask("train train.csv --test test.csv -o again.itdl --init atoms.csv --mode shared --iterations 0 --c 1 --baselines=false"); got.Accuracy < 0.9 {
		t.Errorf("from exported atoms: %+v", got)
	}
}

func TestInspectGivesTheFlagsThatRepeatARun(t *testing.T) {
	s := withFewDigits(t)
	for _, flags := range []string{
		"--preset paper --atoms 40 --sparsity 2 --iterations 0 --baselines=false",
		"--mode shared --sparsity 3 --features hog:cells=2 --weights 1,2,0.5 --objective nca --batch 99 --iterations 5 --anneal --classifier knn --seed 4",
	} {
		s.run("train train.csv -o m.itdl --threads 1 " + flags)
		s.run("train train.csv -o again.itdl --threads 3 " + s.ask("inspect m.itdl").Flags)
		if s.read("m.itdl") != s.read("again.itdl") {
			t.Errorf("%s was not repeated by %s", flags, s.ask("inspect m.itdl").Flags)
		}
	}
}

func TestLabelsStayText(t *testing.T) {
	s := withTable(t)
	s.run("train table.csv -o m.itdl")
	s.write("new.csv", "height,width\n11,1\n0,12\n") // the columns in another order
	if got, want := s.run("predict m.itdl new.csv"), "sample,predicted\n1,'=1+1\n2,<script>\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	for _, file := range []string{"table.csv", "m.itdl"} {
		if got := s.ask("inspect " + file); got.Samples != 24 || got.Features != 2 || !strings.Contains(string(got.Classes), `"=1+1":12`) {
			t.Errorf("inspect %s: %+v, classes %s", file, got, got.Classes)
		}
	}
}

func TestCrossValidation(t *testing.T) {
	if got := withTable(t).ask("crossval table.csv --folds 3"); got.Accuracy != 1 || len(got.Folds) != 3 || got.Samples != 24 {
		t.Errorf("got %+v", got)
	}
}

func TestDoubtfulDataIsFlagged(t *testing.T) {
	s := withTable(t)
	s.run("train table.csv -o m.itdl")
	s.write("holed.csv", "width,height\n1,11\n12,\n")
	if _, stderr := s.exit(1, "predict m.itdl holed.csv"); !strings.Contains(stderr, "--missing") {
		t.Errorf("got %q", stderr)
	}
	if got := s.run("predict m.itdl holed.csv --missing"); !strings.HasSuffix(got, "2,<script>\n") {
		t.Errorf("got %q", got)
	}
	if _, stderr := s.exit(0, "train table.csv --test table.csv -o m.itdl"); !strings.Contains(stderr, "holds the training samples") {
		t.Errorf("got %q", stderr)
	}
	s.write("large.csv", "width,height\n1000,11000\n")
	if _, stderr := s.exit(0, "predict m.itdl large.csv"); !strings.Contains(stderr, "are the units the same?") {
		t.Errorf("got %q", stderr)
	}
}

func TestAnOrdinaryRowIsInNoOtherUnits(t *testing.T) {
	s := newShell(t)
	s.write("train.csv", lines("a,b,label", "{x},{pet}")+"90000,1,cat\n,2,dog\n")
	s.run("train train.csv --missing -o m.itdl")
	for row, wantsNote := range map[string]bool{"1.5,5.5": false, "0.015,0.055": true} {
		s.write("one.csv", "a,b\n"+row+"\n")
		if _, stderr := s.exit(0, "predict m.itdl one.csv"); strings.Contains(stderr, "units") != wantsNote {
			t.Errorf("for %s, predict says %s", row, stderr)
		}
	}
}

func TestInspectDescribesAFileWithGaps(t *testing.T) {
	s := newShell(t)
	s.write("gaps.csv", lines("a,b,label", "{x},{pet}")+",2,dog\n1,2,\n")
	if said := s.run("inspect gaps.csv"); !strings.Contains(said, "needs --missing") || !strings.Contains(said, "--unlabeled-as ''") {
		t.Errorf("inspect says %s", said)
	}
}

func TestAZeroBasedTestFileMayLackFeatureZero(t *testing.T) {
	s := newShell(t)
	s.write("train.svm", strings.Repeat("+1 0:1 1:5\n-1 0:1 2:5\n+1 1:4\n-1 2:6\n", 4))
	s.write("test.svm", "1 1:5\n-1 2:5\n")
	if s.ask("train train.svm --test test.svm -o m.itdl").Accuracy != 1 || s.ask("eval m.itdl test.svm").Accuracy != 1 {
		t.Error("the test file's columns moved")
	}
	if s.ask("inspect test.svm --zero-based").Features != 3 {
		t.Error("--zero-based did not add feature 0")
	}
}

func TestMistakesHaveTheirExitCodeAndCause(t *testing.T) {
	s := withTable(t)
	s.run("train table.csv -o m.itdl")
	model, table := s.read("m.itdl"), s.read("table.csv")
	s.write("cut.itdl", model[:len(model)/2])
	s.write("wide.csv", "1,2,3,4\n5,6,7,8\n")
	s.write("header.csv", "a,b,class\n")
	s.write("one.csv", "a,b,class\n1,2,x\n3,4,x\n")
	for _, c := range []struct {
		code       int
		line, want string
	}{
		{2, "fly", "unknown command"},
		{2, "train table.csv", "output"},
		{2, "train -o m.itdl", "arg"},
		{2, "train table.csv -o m.itdl --sparsity 0", "--sparsity must be positive"},
		{2, "train table.csv -o m.itdl --sparsity 3", "more than the 2 features"},
		{2, "train table.csv -o m.itdl --preset paper", "more than the 2 features"},
		{2, "train table.csv -o m.itdl --preset paper", "comes from --preset paper"},
		{2, "train table.csv -o m.itdl --objective qni", "choose from qmi"},
		{2, "train table.csv -o m.itdl --iterations -1", "--iterations"},
		{2, "train table.csv -o m.itdl --threads 0", "--threads"},
		{2, "train table.csv -o m.itdl --image-size 3", "32x32"},
		{2, "train table.csv -o m.itdl --init kvsd", "not a file"},
		{2, "train table.csv -o table.csv", "overwrite the input"},
		{2, "split table.csv --train s.csv --test ../" + filepath.Base(s.folder) + "/s.csv", "one file"},
		{1, "train table.csv -o absent/m.itdl", "cannot write absent/m.itdl"},
		{1, "train table.csv -o m.itdl --test absent.csv", "absent.csv"},
		{1, "train header.csv -o m.itdl", "header.csv"},
		{1, "train one.csv -o m.itdl", "one.csv: every sample has the label"},
		{1, "predict cut.itdl table.csv", "cut.itdl: the file is truncated"},
		{1, "inspect cut.itdl", "cut.itdl: the file is truncated"},
		{1, "eval table.csv m.itdl", "table.csv: wrong kind of file"},
		{1, "predict m.itdl wide.csv", "wide.csv"},
		{1, "encode m.itdl table.csv -o codes.txt", ".npz"},
	} {
		stdout, stderr := s.exit(c.code, c.line)
		if stdout != "" || !strings.Contains(stderr, c.want) || strings.Contains(stderr, "dictionary  ") {
			t.Errorf("itdl %s printed %q and %q; want %q before any training", c.line, stdout, stderr, c.want)
		}
	}
	if s.read("m.itdl") != model || s.read("table.csv") != table {
		t.Error("a failed command changed a file")
	}
}

func TestGradcheck(t *testing.T) {
	s := newShell(t)
	if text := s.run("gradcheck --dot graph.dot"); strings.Count(text, " ok\n") != 3 || !strings.Contains(text, "differs, as expected") || !strings.HasPrefix(s.read("graph.dot"), "digraph") {
		t.Errorf("gradcheck printed\n%s", text)
	}
	// Two samples at distance d = 3: I_Q = (1 − k)/4 with k = exp(−d²/4σ²), and ∂/∂φ = k·d·Δy/8σ².
	s.write("two.csv", "a,b,class\n0,0,x\n1,2,y\n")
	s.write("phi.csv", "1\n1\n")
	got, k := s.ask("gradcheck two.csv --phi phi.csv --sigma 2"), math.Exp(-9.0/16)
	if !got.OK || math.Abs(got.Value-(1-k)/4) > 1e-14 || math.Abs(got.Gradient[1][0]-k*3*2/32) > 1e-14 {
		t.Errorf("got %+v", got)
	}
	names := s.ask("objectives").Objectives
	if !slices.Equal(names, objectives.Names()) {
		t.Errorf("objectives: %v", names)
	}
	s = withTable(t)
	mixed := "a,b,c,class\n"
	for i := range 24 {
		mixed += fmt.Sprintf("%.3f,%.3f,%.3f,%d\n", math.Sin(float64(i)), math.Cos(float64(i*i)), math.Sqrt(float64(i)), i%2)
	}
	s.write("mixed.csv", mixed)
	for _, name := range names {
		if !s.ask("gradcheck mixed.csv --objective " + name).OK {
			t.Errorf("%s fails", name)
		}
	}
	// These classes lie so far apart that nca is flat.
	s.refuses(1, "gradcheck table.csv --objective nca", "could not decide")
}

func TestTheTraceHasARowForEachStepAndAColumnForEachTerm(t *testing.T) {
	s := withFewDigits(t)
	s.run("train train.csv -o m.itdl --sparsity 2 --iterations 3 --objective qmi+0.1*reconstruction --baselines=false")
	s.run("export m.itdl --part trace -o trace.csv")
	lines := strings.Split(strings.TrimSpace(s.read("trace.csv")), "\n")
	var step, value, sigma, qmi, reconstruction float64
	_, err := fmt.Sscanf(lines[4], "%g,%g,%g,%g,%g", &step, &value, &sigma, &qmi, &reconstruction)
	if lines[0] != "step,objective,sigma,qmi,reconstruction,label" || len(lines) != 41 || err != nil ||
		step != 3 || math.Abs(qmi+0.1*reconstruction-value) > 1e-15 {
		t.Errorf("the trace begins %q: %v", lines[:5], err)
	}
	s.run("report m.itdl test.csv -o report.html")
	if !strings.Contains(s.read("report.html"), ">reconstruction<") {
		t.Error("the report has no chart of the term")
	}
}

func TestInterruptAndResume(t *testing.T) {
	testkit.SkipIfShort(t)
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent Ctrl-C")
	}
	s := withFewDigits(t)
	const line = "train train.csv --sparsity 4 --iterations 60 --tolerance 1e-300 --baselines=false -o "
	command := s.command(s.itdl(), strings.Fields(line+"m.itdl")...)
	stderr, err := command.StderrPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	var said string
	for lines := bufio.NewScanner(stderr); lines.Scan(); said += lines.Text() {
		if strings.HasPrefix(lines.Text(), "selection") && strings.HasSuffix(lines.Text(), " s") {
			_ = command.Process.Signal(os.Interrupt)
		}
	}
	if _ = command.Wait(); command.ProcessState.ExitCode() != 1 || !strings.Contains(said, "--resume") || s.exists("m.itdl") {
		t.Fatalf("%v: %s", command.ProcessState, said)
	}
	_, said = s.exit(0, line+"m.itdl --resume")
	s.run(line + "unbroken.itdl")
	if !strings.Contains(said, "resuming") || s.read("m.itdl") != s.read("unbroken.itdl") || s.exists("m.itdl.checkpoint") {
		t.Errorf("the resumed run differs, or left its checkpoint: %s", said)
	}
}

func TestAModelStoresNoMatrixTwice(t *testing.T) {
	s := withFewDigits(t)
	s.run("train train.csv --preset quick --features none -o m.itdl")
	seen := map[string]bool{}
	for _, data := range regexp.MustCompile(`"data":"[^"]{1000,}"`).FindAllString(s.read("m.itdl"), -1) {
		if seen[data] {
			t.Errorf("a matrix of %d bytes is stored again", len(data))
		}
		seen[data] = true
	}

	var inspection struct{ Bytes map[string]int }
	if err := json.Unmarshal([]byte(s.run("inspect m.itdl --json")), &inspection); err != nil {
		t.Fatal(err)
	}
	total := 0
	for _, bytes := range inspection.Bytes {
		total += bytes
	}
	if total != len(s.read("m.itdl")) || 4*inspection.Bytes["baselines"] < total || len(seen) < 4 {
		t.Errorf("the file's %d bytes, with %d matrices, are said to be %v", len(s.read("m.itdl")), len(seen), inspection.Bytes)
	}
}
