package test

import (
	"fmt"
	"strings"
	"testing"
)

// withFewLabels writes all.csv, in which most labels are -1, and its two parts few.csv and rest.csv.
func withFewLabels(t *testing.T) shell {
	s := newShell(t)
	const header = "site,age,a,b,c"
	all, few, rest := header+",class\n", header+",class\n", header+"\n"
	for i := range 60 {
		row := fmt.Sprintf("s%d,%d,%d,%d,%d", i/2, 20+i%7, 9*(i%2)+i%3, i*i%11, i%5)
		if i < 16 {
			few += fmt.Sprintf("%s,%d\n", row, i%2)
			all += fmt.Sprintf("%s,%d\n", row, i%2)
		} else {
			rest += row + "\n"
			all += row + ",-1\n"
		}
	}
	s.write("all.csv", all)
	s.write("few.csv", few)
	s.write("rest.csv", rest)
	return s
}

func TestUnlabeledSamplesComeFromAFileOrAMark(t *testing.T) {
	s := withFewLabels(t)
	const flags = " --group site --side age --mode shared --sparsity 2 --objective nca+infomax --iterations 3"
	s.run("train all.csv -o marked.itdl --unlabeled-as -1" + flags)
	s.run("train few.csv -o apart.itdl --unlabeled rest.csv" + flags)
	if s.run("predict marked.itdl rest.csv --scores") != s.run("predict apart.itdl rest.csv --scores") {
		t.Error("the two ways give different models")
	}
	if got := s.run("inspect apart.itdl --json"); !strings.Contains(got, `"unlabeled":44`) || !strings.Contains(got, "--unlabeled FILE") {
		t.Errorf("inspect printed %s", got)
	}
	for _, line := range []string{"eval marked.itdl all.csv", "crossval all.csv --folds 2 --unlabeled-as -1" + flags} {
		if got := s.ask(line); got.Samples != 16 || got.Accuracy < 0.9 {
			t.Errorf("%s: %+v", line, got)
		}
	}
	if got := s.ask("inspect all.csv --ignore site"); !strings.Contains(string(got.Classes), `"-1":44`) {
		t.Errorf("-1 is no class unless it is named: %s", got.Classes)
	}
	s.write("bare.csv", "a,b,c\n1,2,3\n9,1,2\n")
	s.run("train few.csv -o m.itdl --unlabeled bare.csv --group site --ignore age --iterations 1")
	s.run("train few.csv -o searched.itdl --unlabeled rest.csv --ignore site --preset auto")
}

func TestAModelThatOnlyEncodes(t *testing.T) {
	s := withFewLabels(t)
	const training = "train rest.csv -o m.itdl --label none --ignore site --classifier none --sparsity 2"
	if _, stderr := s.exit(2, training); !strings.Contains(stderr, "needs labels") {
		t.Errorf("got %q", stderr)
	}
	s.run(training + " --objective reconstruction")
	for part, want := range map[string]int{"codes": 2, "responses": 4} {
		s.run("encode m.itdl rest.csv -o out.npy --part " + part)
		if got := s.ask("inspect out.npy --label none"); got.Features != want {
			t.Errorf("the %s have %d columns", part, got.Features)
		}
	}
	s.exit(2, "encode m.itdl rest.csv -o out.npy --part atoms")
	s.run("inspect m.itdl")
	for code, line := range map[int]string{1: "predict m.itdl rest.csv", 2: "crossval few.csv --ignore site --classifier none"} {
		if _, stderr := s.exit(code, line); !strings.Contains(stderr, "--classifier none") {
			t.Errorf("%s: %q", line, stderr)
		}
	}
}
