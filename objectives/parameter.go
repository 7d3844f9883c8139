package objectives

import (
	"fmt"
	"slices"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/parameter"
)

// Parameter is a setting of an objective: a number from Min to Max, or else one of Words, whose value is its index.
// It also has a Name and a Default, and Whole refuses fractions.
// Its String spells the default, as in "temperature=0.1".
// The user fixes it. What the update trains comes from [graph.Graph.Learned].
type Parameter = parameter.Parameter

// Values gives a formula the value of each of its parameters, by name.
type Values func(name string) float64

// Tunable names a formula that has parameters. They start at their defaults; [With] and [Parse] change them.
func Tunable(name string, parameters []Parameter, formula func(g *graph.Graph, value Values) graph.Expr) Objective {
	return tunable{Tuning: parameter.Tuning{Base: name, Declared: slices.Clone(parameters)}, formula: formula}
}

// supervised is Tunable for a built-in formula of the labelled samples alone.
func supervised(name string, parameters []Parameter, formula func(g *graph.Graph, value Values) graph.Expr) Objective {
	onLabeled := func(g *graph.Graph, value Values) graph.Expr {
		return graph.OnLabeled(func(g *graph.Graph) graph.Expr { return formula(g, value) })(g)
	}
	return tunable{Tuning: parameter.Tuning{Base: name, Declared: parameters}, formula: onLabeled, isBuiltIn: true}
}

type tunable struct {
	parameter.Tuning
	formula   func(g *graph.Graph, value Values) graph.Expr
	isBuiltIn bool // Its name then settles its formula.
}

func (t tunable) Build(g *graph.Graph) graph.Expr {
	var unknown error
	result := t.formula(g, t.Values(&unknown))
	if unknown != nil {
		return g.Wrap(nil, unknown)
	}
	return result
}

func tuningOf(objective Objective) parameter.Tuning {
	switch o := objective.(type) {
	case declared:
		return tuningOf(o.Objective)
	case tunable:
		return o.Tuning
	case nil:
		return parameter.Tuning{}
	}
	return parameter.Tuning{Base: objective.Name()}
}

// Parameters lists what [With] can change in an objective.
func Parameters(objective Objective) []Parameter {
	return slices.Clone(tuningOf(objective).Declared)
}

// With returns the objective with one parameter changed, as in With(SupCon(), "temperature", 0.05) or With(NCA(),
// "kernel", "student").
func With[T float64 | int | string](objective Objective, name string, value T) (Objective, error) {
	if objective == nil {
		return nil, errNil
	}
	return withFields(objective, []string{fmt.Sprint(name, "=", value)})
}

// withFields sets parameters from fields such as "margin=2".
func withFields(objective Objective, fields []string) (Objective, error) {
	if o, ok := objective.(declared); ok {
		inner, err := withFields(o.Objective, fields)
		if err != nil {
			return nil, err
		}
		return Declare(inner, o.needs), nil
	}
	tuning, err := tuningOf(objective).With(fields)
	if err != nil {
		return nil, fmt.Errorf("objective %s: %w", objective.Name(), err)
	}
	t, ok := objective.(tunable)
	if !ok {
		return objective, nil // There were no fields.
	}
	t.Tuning = tuning
	return t, nil
}
