package test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/internal/testkit"
)

func TestTheDocsClassifierAndFeatureStepInAnotherModule(t *testing.T) {
	testkit.SkipIfShort(t)
	s := withDigits(t)
	classifier, step := goBlocks(t, "docs/classifiers.md"), goBlocks(t, "docs/features.md")
	if len(classifier) != 3 || len(step) != 1 {
		t.Fatalf("want a classifier, its test and a program, and a step; got %d and %d files", len(classifier), len(step))
	}
	for _, file := range []string{classifier[0], step[0]} {
		_, body, _ := strings.Cut(file, ")\n\n") // after the imports
		if lines := strings.Count(body, "\n"); lines > 25 {
			t.Errorf("%d lines are too many:\n%s", lines, body)
		}
	}
	s.userTest("TestCentroid")
	mine := s.userProgram("classifiers")

	const flags = " --features above-mean --mode shared --iterations 3 --baselines=false"
	trained := mine("train train.csv --test test.csv -o m.itdl --classifier centroid:power=1" + flags)
	accuracy := regexp.MustCompile(`accuracy +[89]\d\.\d+%`).FindString(trained)
	if accuracy == "" || !strings.Contains(mine("eval m.itdl test.csv"), accuracy) {
		t.Errorf("train printed\n%s", trained)
	}
	if got := mine("predict m.itdl test.csv --probabilities"); !strings.Contains(got, "p_9") {
		t.Errorf("predict printed %.80q", got)
	}
	table := mine("compare train.csv --folds 2 --vary classifier=centroid --vary classifier=knn" + flags)
	if !regexp.MustCompile(`classifier=centroid +[89]\d\.`).MatchString(table) {
		t.Errorf("compare printed\n%s", table)
	}
	if help := mine("train --help"); !strings.Contains(help, "centroid") || !strings.Contains(help, "above-mean") {
		t.Errorf("the help lacks them:\n%s", help)
	}
	if _, stderr := s.exit(1, "eval m.itdl test.csv"); !strings.Contains(stderr, ".Register") {
		t.Errorf("the stock program says %q", stderr)
	}
}
