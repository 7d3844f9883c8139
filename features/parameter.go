package features

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// parameter is a number in [low, high], or one of a few words, whose value is the word's index.
type parameter struct {
	name       string
	low, high  float64
	fractional bool
	words      []string
}

func (p parameter) parse(text string) (float64, error) {
	if p.words != nil {
		at := slices.Index(p.words, text)
		if at < 0 {
			return 0, fmt.Errorf("%s is %q: it must be %s", p.name, text, strings.Join(p.words, " or "))
		}
		return float64(at), nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err == nil && value >= p.low && value <= p.high && (p.fractional || value == math.Trunc(value)) {
		return value, nil
	}
	noun := "whole number"
	if p.fractional {
		noun = "number"
	}
	return 0, fmt.Errorf("%s is %q: it must be a %s from %s to %s", p.name, text, noun, p.format(p.low), p.format(p.high))
}

func (p parameter) format(value float64) string {
	if p.words != nil {
		return p.words[int(value)]
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// set reads one name=value. The first field of a step may be a bare value.
func (s *step) set(field string, first bool) error {
	if len(s.parameters) == 0 {
		return fmt.Errorf("%q: this step has no parameters", field)
	}
	name, text, named := strings.Cut(field, "=")
	if !named && first {
		name, text = s.parameters[0].name, field
	}
	name = strings.TrimSpace(name)
	at := slices.IndexFunc(s.parameters, func(p parameter) bool { return p.name == name })
	if at < 0 {
		return fmt.Errorf("unknown parameter %q: write name=value, where the names are %s",
			name, list(s.parameters, func(p parameter) string { return p.name }))
	}
	if _, given := s.values[name]; given {
		return fmt.Errorf("%s is given twice", name)
	}
	value, err := s.parameters[at].parse(strings.TrimSpace(text))
	s.values[name] = value
	return err
}

// settle returns a parameter's value, which becomes fallback if none was given.
func settle[T int | float64](s *step, name string, fallback T) T {
	if _, given := s.values[name]; !given {
		s.values[name] = float64(fallback)
	}
	return T(s.values[name])
}

func (s *step) whole(name string) int { return int(s.values[name]) }

// String writes the parameters that have values, in their declared order. A leading size needs no name.
func (s *step) String() string {
	text := s.name
	for i, p := range s.parameters {
		if value, given := s.values[p.name]; given && i == 0 && p.name == sizeParameter.name {
			text += ":" + p.format(value)
		} else if given {
			text += ":" + p.name + "=" + p.format(value)
		}
	}
	return text
}
