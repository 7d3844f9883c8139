package selection_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/itdl-go/itdl/selection"
)

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %v, want one with %q", err, part)
	}
}

func TestBadProblems(t *testing.T) {
	type problem = selection.Problem
	for want, spoil := range map[string]func(p *problem){
		"signals: the matrix is empty":      func(p *problem) { p.Signals = nil },
		"atoms: row 2, column 3 is NaN":     func(p *problem) { p.Atoms.(*mat.Dense).Set(1, 2, math.NaN()) },
		"atoms: the largest magnitude is 0": func(p *problem) { p.Atoms = mat.NewDense(5, 3, nil) },
		"largest magnitude is 1e+200":       func(p *problem) { p.Signals.(*mat.Dense).Set(0, 0, 1e200) },
		"3 features but atoms have 5":       func(p *problem) { p.Atoms = p.Atoms.T() },
		"the codes are 4×5":                 func(p *problem) { p.Atoms = gaussian(6, 3, 1) },
		"0 labels for 4 signals":            func(p *problem) { p.Labels = nil },
		"signal 2 has the label -1":         func(p *problem) { p.Labels[1] = -1 },
		"signal 1 has the label 7":          func(p *problem) { p.Labels[0] = 7 },
		"no signal has the label 1":         func(p *problem) { p.Labels = []int{0, 0, 2, 2} },
	} {
		p := clusters(3, 5, 2, 2)
		spoil(&p)
		_, err := selection.Dedicated(t.Context(), p, selection.Settings{})
		wantError(t, err, want)
	}
}

func TestBadSelectors(t *testing.T) {
	for want, selector := range map[string]selection.Selector{
		`unknown selector "best"; choose from itds`: {Name: "best"},
		`unknown weighting "even"`:                  {Weighting: "even"},
		"0 weights for 3 criteria":                  {Weighting: selection.Explicit},
		"2 weights for 3 criteria":                  {Weights: []float64{1, 2}},
		"the paper weighting sets its own":          {Weighting: selection.Paper, Weights: []float64{1, 2, 3}},
		"the weights are [0 0 0]":                   {Weights: []float64{0, 0, 0}},
		"the weights are [1 -1 0]":                  {Weights: []float64{1, -1, 0}},
		"the weights are [1 NaN 0]":                 {Weights: []float64{1, math.NaN(), 0}},
		"criterion 2 is nil":                        using(fixed{}, nil),
	} {
		wantError(t, selector.Validate(), want)
		_, err := selection.Shared(t.Context(), clusters(3, 5, 2, 2), selection.Settings{Selector: selector})
		wantError(t, err, want)
	}
}

// starter is a criterion that starts as it is told to.
type starter struct {
	scorer selection.Scorer
	err    error
}

func (starter) Name() string                                      { return "mine" }
func (s starter) Start(*selection.Task) (selection.Scorer, error) { return s.scorer, s.err }

func TestBadSettingsAndCriteria(t *testing.T) {
	failure := errors.New("broken")
	failing := func(context.Context, []int, []float64) error { return failure }
	for want, settings := range map[string]selection.Settings{
		"count is -1":                      {Count: -1},
		"probes -1":                        {Probes: -1},
		"the bandwidth is -1":              {Selector: using(selection.Projection{Bandwidth: -1})},
		"the bandwidth is NaN":             {Selector: using(selection.Discrimination{Bandwidth: math.NaN()})},
		`"fixed", step 1: gains[1] is NaN`: {Selector: using(fixed{0, math.NaN()})},
		"the weighted gains overflow":      {Selector: selection.Selector{Criteria: []selection.Criterion{fixed{1}, fixed{1e300}}, Weighting: selection.Paper}},
		`"mine": broken`:                   {Selector: using(starter{err: failure})},
		`"mine", step 1: broken`:           {Selector: using(starter{scorer: failing})},
		"Start returned no scorer":         {Selector: using(starter{})},
	} {
		_, err := selection.Shared(t.Context(), clusters(3, 5, 2, 2), settings)
		wantError(t, err, want)
	}
}
