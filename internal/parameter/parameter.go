// Package parameter reads the settings that follow a name on the command line, as in hog:cells=5:bins=12.
package parameter

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Spec describes a number in [Low, High], or one of a few words, whose value is the word's index.
type Spec struct {
	Name       string
	Low, High  float64
	Fractional bool
	Words      []string
}

// Parse reads one value.
func (s Spec) Parse(text string) (float64, error) {
	if s.Words != nil {
		at := slices.Index(s.Words, text)
		if at < 0 {
			return 0, fmt.Errorf("%s is %q: it must be %s", s.Name, text, strings.Join(s.Words, " or "))
		}
		return float64(at), nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err == nil && value >= s.Low && value <= s.High && (s.Fractional || value == math.Trunc(value)) {
		return value, nil
	}
	noun := "whole number"
	if s.Fractional {
		noun = "number"
	}
	return 0, fmt.Errorf("%s is %q: it must be a %s from %s to %s", s.Name, text, noun, s.Format(s.Low), s.Format(s.High))
}

// Format writes a value as Parse reads it.
func (s Spec) Format(value float64) string {
	if s.Words != nil {
		return s.Words[int(value)]
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// Read returns the values of fields of the form name=value. The first may be a bare value, of the first parameter.
func Read(specs []Spec, fields []string) (map[string]float64, error) {
	names := make([]string, len(specs))
	for i, spec := range specs {
		names[i] = spec.Name
	}
	values := map[string]float64{}
	for i, field := range fields {
		if len(specs) == 0 {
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
		value, err := specs[at].Parse(strings.TrimSpace(text))
		if err != nil {
			return nil, err
		}
		values[name] = value
	}
	return values, nil
}
