package objectives

import (
	"fmt"
	"maps"
	"slices"

	"github.com/itdl-go/itdl/graph"
	"github.com/itdl-go/itdl/internal/parameter"
)

// Parameter is a setting of an objective: a number from Min to Max, or else one of Words, whose value is its index.
type Parameter struct {
	Name              string
	Default, Min, Max float64
	// Whole refuses fractions.
	Whole bool
	Words []string
}

// String spells the default as [Parse] reads it, as in "temperature=0.1".
func (p Parameter) String() string { return p.Name + "=" + p.spec().Format(p.Default) }

func (p Parameter) spec() parameter.Spec {
	return parameter.Spec{Name: p.Name, Low: p.Min, High: p.Max, Fractional: !p.Whole, Words: p.Words}
}

// Values gives a formula the value of each of its parameters, by name.
type Values func(name string) float64

// Tunable names a formula that has parameters. They start at their defaults; [With] and [Parse] change them.
func Tunable(name string, parameters []Parameter, formula func(g *graph.Graph, value Values) graph.Expr) Objective {
	return tunable{name, slices.Clone(parameters), map[string]float64{}, formula}
}

type tunable struct {
	name       string
	parameters []Parameter
	changed    map[string]float64
	formula    func(g *graph.Graph, value Values) graph.Expr
}

// Name spells the parameters that are not at their defaults, in their declared order.
func (t tunable) Name() string {
	name := t.name
	for _, p := range t.parameters {
		if value, changed := t.changed[p.Name]; changed && value != p.Default {
			name += ":" + p.Name + "=" + p.spec().Format(value)
		}
	}
	return name
}

func (t tunable) Build(g *graph.Graph) graph.Expr {
	var unknown error
	result := t.formula(g, func(name string) float64 {
		if value, changed := t.changed[name]; changed {
			return value
		}
		if at := slices.IndexFunc(t.parameters, func(p Parameter) bool { return p.Name == name }); at >= 0 {
			return t.parameters[at].Default
		}
		unknown = fmt.Errorf("the formula asks for %q, which is not among its parameters", name)
		return 1
	})
	if unknown != nil {
		return g.Wrap(nil, unknown)
	}
	return result
}

// Parameters lists what [With] can change in an objective.
func Parameters(objective Objective) []Parameter {
	switch o := objective.(type) {
	case declared:
		return Parameters(o.Objective)
	case tunable:
		return slices.Clone(o.parameters)
	}
	return nil
}

// With returns the objective with one parameter changed, as in With(SupCon(), "temperature", 0.05) or With(NCA(), "kernel", "student").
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
	var specs []parameter.Spec
	for _, p := range Parameters(objective) {
		specs = append(specs, p.spec())
	}
	values, err := parameter.Read(specs, fields)
	if err != nil {
		return nil, fmt.Errorf("objective %s: %w", objective.Name(), err)
	}
	t, ok := objective.(tunable)
	if !ok {
		return objective, nil // There were no fields.
	}
	t.changed = maps.Clone(t.changed)
	maps.Copy(t.changed, values)
	return t, nil
}
