package objectives

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/itdl-go/itdl/graph"
)

func power(name string, parameters ...Parameter) Objective {
	return Tunable(name, parameters, func(g *graph.Graph, value Values) graph.Expr { return g.Codes().Pow(value("power")).Mean() })
}

func TestARegisteredObjectiveIsLikeABuiltInOne(t *testing.T) {
	defer func() { registry = newRegistry() }()
	Register(Declare(power("qmi-2nd", Parameter{Name: "power", Default: 2, Min: 1, Max: 9, Whole: true}), Needs{FreePhi: true}))
	if !slices.Contains(Names(), "qmi-2nd") {
		t.Errorf("the names are %v", Names())
	}
	objective, err := Parse("qmi-2*qmi-2nd:4-nca")
	if err != nil || objective.Name() != "qmi - 2*qmi-2nd:power=4 - nca" || !NeedsOf(objective).FreePhi {
		t.Fatalf("got %v, %v", objective, err)
	}
	if unchanged, _ := Parse("qmi-2nd"); unchanged.Name() != "qmi-2nd" {
		t.Errorf("a parameter stuck: %s", unchanged.Name())
	}
	if _, err := Parse("qmi-2nd:power=2.5"); !strings.Contains(fmt.Sprint(err), "whole number from 1 to 9") {
		t.Errorf("got %v", err)
	}
}

func TestRegisterRefusesMistakes(t *testing.T) {
	for want, objective := range map[string]Objective{
		"is nil":             nil,
		`"qmi" is taken`:     power("qmi"),
		`"myLoss" cannot`:    power("myLoss"),
		`"2*nca" cannot`:     Sum(Term{2, NCA()}),
		`"a b" cannot`:       power("mine", Parameter{Name: "a b"}),
		"default of power":   power("mine", Parameter{Name: "power", Default: 2}),
		"number from 0 to 1": power("mine", Parameter{Name: "power", Default: 2, Words: []string{"no", "yes"}}),
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got %s, want %q", got, want)
				}
			}()
			Register(objective)
		}()
	}
}

func TestWith(t *testing.T) {
	wide, _ := With(Student(), "width", 0.5)
	if both, err := With(wide, "freedom", 3); err != nil || both.Name() != "student:width=0.5:freedom=3" || wide.Name() != "student:width=0.5" {
		t.Errorf("got %v, %v", both, err)
	}
	if _, err := With(NCA(), "kernel", "box"); !strings.Contains(fmt.Sprint(err), "gaussian or laplacian or student") {
		t.Errorf("got %v", err)
	}
	if err := Check(power("undeclared")); !strings.Contains(fmt.Sprint(err), `asks for "power"`) {
		t.Errorf("got %v", err)
	}
}

// A released program may have registered any name but those that were built in then.
func TestAProgramKeepsItsObjectiveOfANameThatWasBuiltInLater(t *testing.T) {
	defer func() { registry = newRegistry() }()
	const first = "qmi balanced-qmi cs-qmi shannon nca student supcon contrastive triplet multi-similarity " +
		"softmax proxy-nca cka mcr2 lda fisher reconstruction incoherence"
	names := Names()
	for _, name := range names {
		if slices.Contains(strings.Fields(first), name) {
			continue
		}
		Register(power(name, Parameter{Name: "power", Default: 2, Min: 1, Max: 9}))
		if _, err := Parse(name + ":power=3"); err != nil || len(Names()) != len(names) {
			t.Errorf("%s is still the built-in one: %v", name, err)
		}
	}
	defer func() {
		if recover() == nil {
			t.Error("a name was registered twice")
		}
	}()
	Register(power("circle"))
}
