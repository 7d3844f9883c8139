package test

import (
	"testing"

	"github.com/itdl-go/itdl/features"
	"github.com/itdl-go/itdl/objectives"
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
