package test

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

var recordRelease = flag.String("record-release", "", "write today's flags and JSON keys to testdata/released/`NAME`.txt")

var (
	helpCommand = regexp.MustCompile(`(?m)^  ([a-z]+) {2,}\S`)
	helpFlag    = regexp.MustCompile(`(?m)^ +(-\w, )?(--[\w-]+)((?: \S+)*)  .*?(\(default [^ ]+\))?$`)
)

// flagSurface lists each command's flags: their short forms, whether they take a value, and their literal defaults.
func flagSurface(s shell) (lines []string) {
	_, commands, _ := strings.Cut(s.run("--help"), "Available Commands:")
	for _, command := range helpCommand.FindAllStringSubmatch(commands, -1) {
		for _, flag := range helpFlag.FindAllStringSubmatch(s.run(command[1]+" --help"), -1) {
			name := command[1] + " " + flag[2]
			if flag[3] != "" {
				name += " VALUE"
			}
			lines = append(lines, name, strings.TrimSpace(name+" "+strings.TrimSuffix(flag[1], ", ")), strings.TrimSpace(name+" "+flag[4]))
		}
	}
	return lines
}

func keySurface(t *testing.T) (lines []string) {
	s := withStandIns(t)
	lines = testkit.KeyPaths("reproduce ", json.RawMessage(s.once(reproduceDigits)))
	s.write("t.csv", "a,b,class\n"+strings.Repeat("1,9,x\n2,7,x\n8,1,y\n9,3,y\n", 4))
	s.write("unseen.csv", "a,b,class\n1,9,x\n5,5,z\n")
	commands := []string{
		"train t.csv -o m.itdl --holdout 0.25", "crossval t.csv --folds 2", "eval m.itdl unseen.csv",
		"predict m.itdl t.csv", "predict m.itdl t.csv -o p.csv", "encode m.itdl t.csv -o x.csv",
		"reconstruct m.itdl t.csv -o x.csv", "export m.itdl -o x.csv",
		"inspect t.csv", "inspect m.itdl", "inspect CroppedYale",
		"convert t.csv -o x.npz", "split t.csv --train a.csv --test b.csv",
		"gradcheck t.csv", "objectives", "report m.itdl t.csv -o r.html",
		"compare t.csv --folds 2 --vary objective=qmi --vary objective=nca", "predict m.itdl t.csv --probabilities --scores",
		"train t.csv -o best.itdl --preset best --holdout 0.25", "inspect best.itdl",
		"train t.csv -o q.itdl --preset quick --holdout 0.25 --metric auc", "eval q.itdl t.csv --metric auc",
		"crossval t.csv --folds 2 --metric auc", "compare t.csv --folds 2 --vary objective=qmi --vary objective=nca --metric auc",
		"train CroppedYale -o faces.itdl --sparsity 2", "predict faces.itdl CroppedYale",
	}
	if *recordRelease != "" {
		commands = append(commands, "demo")
	}
	for _, line := range commands {
		command, _, _ := strings.Cut(line, " ")
		lines = append(lines, testkit.KeyPaths(command+" ", json.RawMessage(s.run(line+" --json")))...)
	}
	// Which stages run, and why an ascent ends, depend on the run.
	return slices.DeleteFunc(lines, regexp.MustCompile(`^(train \.seconds|inspect \.stops)\.`).MatchString)
}

func TestReleasedFlagsAndKeysRemain(t *testing.T) {
	testkit.SkipIfShort(t)
	surface := slices.Compact(slices.Sorted(slices.Values(append(flagSurface(newShell(t)), keySurface(t)...))))
	if *recordRelease != "" {
		if err := os.WriteFile("testdata/released/"+*recordRelease+".txt", []byte(strings.Join(surface, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	releases, _ := filepath.Glob("testdata/released/*.txt")
	if len(releases) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, release := range releases {
		for line := range strings.Lines(shell{t, "."}.read(release)) {
			isDemoKey := strings.HasPrefix(line, "demo .") // Package cli tests those.
			if !isDemoKey && !slices.Contains(surface, strings.TrimSpace(line)) {
				t.Errorf("%s promises %q", release, strings.TrimSpace(line))
			}
		}
	}
}
