// Package parameter reads the settings that follow a name on the command line, as in hog:cells=5:bins=12.
package parameter

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Parameter is a number from Min to Max, or else one of Words, whose value is its index.
// Public packages have it under an alias, so its fields and exported methods are public too.
type Parameter struct {
	Name              string
	Default, Min, Max float64
	// Whole refuses fractions.
	Whole bool
	Words []string
}

// String spells the default, as in "temperature=0.1".
func (p Parameter) String() string { return p.Name + "=" + Format(p, p.Default) }

// Format writes a value of the parameter as [Read] reads it.
func Format(p Parameter, value float64) string {
	if p.Words != nil {
		return p.Words[int(value)]
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

func (p Parameter) parse(text string) (float64, error) {
	if p.Words != nil {
		at := slices.Index(p.Words, text)
		if at < 0 {
			return 0, fmt.Errorf("%s is %q: it must be %s", p.Name, text, strings.Join(p.Words, " or "))
		}
		return float64(at), nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err == nil && value >= p.Min && value <= p.Max && (!p.Whole || value == math.Trunc(value)) {
		return value, nil
	}
	noun := "number"
	if p.Whole {
		noun = "whole number"
	}
	return 0, fmt.Errorf("%s is %q: it must be a %s from %s to %s",
		p.Name, text, noun, Format(p, p.Min), Format(p, p.Max))
}

// Read returns the values of fields of the form name=value. The first may be a bare value, of the first parameter.
func Read(parameters []Parameter, fields []string) (map[string]float64, error) {
	names := make([]string, len(parameters))
	for i, p := range parameters {
		names[i] = p.Name
	}
	values := map[string]float64{}
	for i, field := range fields {
		if len(parameters) == 0 {
			return nil, fmt.Errorf("%q: it has no parameters", field)
		}
		name, text, named := strings.Cut(field, "=")
		if !named && i == 0 {
			name, text = names[0], field
		}
		name = strings.TrimSpace(name)
		at := slices.Index(names, name)
		if at < 0 {
			return nil, fmt.Errorf("unknown parameter %q: write name=value, where the names are %s",
				name, strings.Join(names, ", "))
		}
		if _, given := values[name]; given {
			return nil, fmt.Errorf("%s is given twice", name)
		}
		value, err := parameters[at].parse(strings.TrimSpace(text))
		if err != nil {
			return nil, err
		}
		values[name] = value
	}
	return values, nil
}
