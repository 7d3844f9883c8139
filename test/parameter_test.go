package test

import (
	"testing"

	"github.com/itdl-go/itdl/classifiers"
	"github.com/itdl-go/itdl/encoders"
	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/objectives"
	"github.com/itdl-go/itdl/selection"
)

// apidiff does not follow an alias into another package, so this holds the parameters to the release.
func TestParametersAreAsReleased(t *testing.T) {
	type released struct {
		Name              string
		Default, Min, Max float64
		Whole             bool
		Words             []string
	}
	kernel := released{Name: "kernel", Default: 1, Words: []string{"gauss", "student"}}
	if got := objectives.Parameter(kernel).String(); got != "kernel=student" {
		t.Errorf("the parameter is spelt %q", got)
	}
	_ = features.Parameter(kernel)
}

func TestNamesIgnoreCaseAndSurroundingSpaces(t *testing.T) {
	expect := func(got, want string, err error) {
		t.Helper()
		if err != nil || got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	classifier, err := classifiers.Parse(" RBF ")
	expect(classifier.Name(), "rbf", err)
	encoder, err := encoders.Parse(" Threshold : Noise = 1 ")
	expect(encoder.Name(), "threshold:noise=1", err)
	steps, err := features.Parse(" Log , HOG:Signed=No ")
	expect(steps.String(), "log,hog:signed=no", err)
	steps, err = features.Parse(" None ")
	expect(steps.String(), "", err)
	selector, err := selection.Named(" SOMP ")
	expect(selector.Name, "somp", err)
	objective, err := objectives.Parse(" NCA:Kernel=Student ")
	if err != nil {
		t.Fatal(err)
	}
	expect(objective.Name(), "nca:kernel=student", nil)
}
